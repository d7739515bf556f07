"""Random pieces for many kinds of ensemble, and free performances of them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

# General MIDI programs, each with its lowest comfortable key.
BOWED = {40: 55, 41: 48, 42: 36, 43: 31, 110: 55}
BLOWN = {56: 55, 57: 40, 58: 31, 59: 55, 60: 41, 64: 56, 65: 49, 66: 44, 67: 37, 68: 58, 69: 52}
BLOWN |= {70: 36, 71: 50, 72: 72, 73: 60, 74: 62, 75: 60, 22: 58}
MASSED = {48: 43, 44: 48, 52: 48, 53: 48, 19: 40, 20: 43, 21: 48, 16: 43, 61: 48}
STRUCK = {0: 40, 1: 45, 4: 43, 6: 43, 8: 60, 11: 53, 12: 48, 24: 40, 25: 40, 26: 40, 27: 40}
STRUCK |= {28: 40, 29: 40, 30: 40, 45: 43, 46: 40, 105: 48, 80: 48, 81: 48, 7: 43}
BASSES = dict.fromkeys(range(32, 40), 28)
DRUMS, VOICE, SLURRED = 128, 129, 130  # the last two are played by `legato.py`
ENSEMBLES = {
    "solo": 0.2, "slurred": 0.14, "struck": 0.14, "song": 0.17, "consort": 0.17, "band": 0.18,
}  # fmt: skip
SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11))


class Part(NamedTuple):
    program: int
    notes: np.ndarray  # rows of start, length, key and velocity; in beats, or once played, seconds
    is_line: bool = False  # one held note at a time, which may have vibrato and slurs


class Piece(NamedTuple):
    parts: list[Part]
    beat_s: float
    beats: int
    freedom: float  # of the tempo


def compose(ensemble: str, seconds: float, rng: np.random.Generator) -> Piece:
    beat_s = rng.uniform(0.36, 0.75 if ensemble == "band" else 1.0)
    writer = _Writer(int(seconds / beat_s), beat_s, rng)

    def one(*families: dict[int, int]) -> tuple[int, int]:
        family = families[rng.integers(len(families))]
        return list(family.items())[rng.integers(len(family))]

    def tune() -> Part:
        return writer.line(*one(BOWED, BLOWN, {VOICE: int(rng.integers(43, 60))}))

    if ensemble == "solo":
        parts = [writer.line(*one(BOWED, BLOWN))]
    elif ensemble == "slurred":
        parts = [writer.line(SLURRED if rng.random() < 0.8 else VOICE, int(rng.integers(36, 62)))]
    elif ensemble == "struck":
        program, low = one(STRUCK, STRUCK, {0: 36}, BASSES)
        parts = [writer.line(program, low + 7 * (low > 28), held=False)]
        parts += [writer.chords(program, low)] * (low > 28 and rng.random() < 0.7)
    elif ensemble == "song":
        singer = writer.line(VOICE, int(rng.integers(43, 60)), slow=True)
        parts = [singer if rng.random() < 0.6 else tune(), writer.chords(0, 43)]
        parts.append(writer.line(0, 31, held=False, slow=True))
    elif ensemble == "consort":
        parts = [writer.line(*one(BOWED, BOWED, BLOWN, MASSED), slow=n > 0) for n in range(3)]
        parts = [*parts[: rng.integers(1, 4)], writer.chords(*one(MASSED, BOWED))]
    else:
        parts = [writer.line(*one(BASSES), held=False, slow=True), writer.chords(*one(STRUCK))]
        parts = [writer.drums(), *parts, tune()][: rng.choice([1, 2, 3, 3, 4, 4, 4, 4])]
    return Piece(parts, beat_s, writer.beats, 0.01 if ensemble == "band" else 0.1)


def perform(piece: Piece, rng: np.random.Generator) -> tuple[list[Part], np.ndarray]:
    """The parts in seconds, with rubato, dynamics and loose ensemble, and each beat's time."""
    count = piece.beats + 12
    sway = np.interp(np.arange(count) / 4, np.arange(count), rng.normal(size=count))
    lengths = piece.beat_s * np.exp(piece.freedom * (1.3 * sway + 0.6 * rng.normal(size=count)))
    beats_s = rng.uniform(0.3, 0.8) + np.cumsum(np.r_[0, lengths])
    swell = rng.normal(0, 12, count)
    played = []
    for part in piece.parts:
        start, length, key, velocity = part.notes.T
        start_s, end_s = (
            np.interp(at, np.arange(count + 1), beats_s) for at in (start, start + length)
        )
        late_s = rng.normal(0, rng.uniform(0.002, 0.011), len(start))
        if part.is_line:  # a slurred note ends where the next begins
            end_s += np.append(late_s[1:], 0)
        force = velocity + np.interp(start / 5, np.arange(count), swell)
        force = np.clip(force + rng.normal(0, 6, len(key)), 35, 125)
        lasting_s = np.maximum(end_s - start_s - late_s, 0.03)
        played.append(part._replace(notes=np.c_[start_s + late_s, lasting_s, key, force]))
    return played, beats_s[: piece.beats]


class _Writer:
    def __init__(self, beats: int, beat_s: float, rng: np.random.Generator) -> None:
        self.beats, self._beat_s, self._rng = beats, beat_s, rng
        self._roots = np.repeat(rng.integers(7, size=beats), rng.choice([2, 4]))
        tonic, scale = rng.integers(12), SCALES[rng.integers(2)]
        self._keys = np.array([tonic + 12 * octave + s for octave in range(11) for s in scale])
        self._split, self._calm = rng.choice([2, 2, 2, 3]), rng.choice([1, 1, 1.5, 2, 3])

    def line(self, program: int, low: int, held: bool = True, slow: bool = False) -> Part:
        rng, first = self._rng, np.searchsorted(self._keys, low)
        step, slurs = rng.integers(14), rng.uniform(0.3, 1) if held else 0.3
        notes: list = []
        for start, length in self._rhythm(0.22 if slow or program == VOICE else 0.085):
            step += rng.choice([-1, 1, -1, 1, -1, 1, 0, -2, 2, -2, 2, -3, 3, -4, 5])
            step = 16 - abs(16 - abs(step))
            share = 1 if rng.random() < slurs else rng.uniform(0.55, 0.97 if held else 1.6)
            key = self._keys[first + step] + (rng.random() < 0.06)
            if rng.random() > 0.07 or not notes:
                notes.append((start, length * share, key, rng.normal(85, 6)))
        return Part(program, np.array(notes), held)

    def chords(self, program: int, low: int) -> Part:
        rng, first, notes = self._rng, np.searchsorted(self._keys, low), []
        rings = program in STRUCK
        broken, pedal = rings and rng.random() < 0.5, rng.uniform(0.6, 3 if rings else 1.0)
        for start, length in self._rhythm(0.11 if broken else 0.2 if rings else 0.5):
            root = self._roots[int(start)]
            steps = [s for s in range(first, first + 16) if (s - root) % 7 in (0, 2, 4)]
            for step in rng.choice(steps, 1 if broken else rng.integers(2, 5), replace=False):
                notes.append((start, length * pedal, self._keys[step], rng.normal(72, 6)))
        return Part(program, np.array(notes))

    def drums(self) -> Part:
        rng, each = self._rng, 4 if self._split == 2 else 3
        usual = {36: 0.25, 38: 0.15, int(rng.choice([42, 42, 51, 54, 69, 70])): 0.6, 46: 0.05}
        pattern = {key: rng.random(4 * each) < share for key, share in usual.items()}
        notes = [(0.0, 0.2, 36, 90.0)]
        for step in range(1, each * self.beats):
            keys = [key for key, hits in pattern.items() if hits[step % (4 * each)]]
            keys += [int(rng.choice([37, 39, 41, 45, 48, 49, 57, 62, 64]))] * (rng.random() < 0.07)
            notes += [(step / each, 0.2, key, rng.uniform(60, 120)) for key in keys]
        return Part(DRUMS, np.array(notes))

    def _rhythm(self, shortest_s: float) -> Iterator[tuple[float, float]]:
        """Starts and lengths in beats, in runs of one pace."""
        rng, now, shortest_s = self._rng, 0, shortest_s * self._calm
        splits = [n for n in (1, self._split, 2 * self._split, 8) if self._beat_s / n > shortest_s]
        pace = rng.choice(splits or [1])
        while now < self.beats:
            pace = rng.choice(splits or [1]) if rng.random() < 0.3 else pace
            if not splits or rng.random() < 0.16:
                length = min(rng.choice([1, 2, 2, 3]), self.beats - now)
                yield now, length
                now += length
                continue
            starts = [0, *(n / pace for n in range(1, pace) if rng.random() < 0.85), 1]
            yield from zip(now + np.array(starts[:-1]), np.diff(starts), strict=True)
            now += 1
