"""Seeded scenes with two noises that last for seconds: one as loud as the music, one quieter."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import signal

from benchmarks.scorers.mixtures import read, read_mono
from benchmarks.scorers.scenes import (
    EXCERPT_S,
    LEVELS_DB,
    Event,
    Scene,
    at_music_level,
    loosely_painted,
    pick,
    pick_room,
    with_room_tone,
)

# The kinds, which take turns. "talk" is one of the speech recordings; the rest are in noise/.
KINDS = ("siren", "phone", "talk", "cough", "alarm-beep", "birds", "laughter", "bell", "clapping")
LENGTH_S = (4.0, 10.0)  # The shortest and the longest noise.


def long_scenes(data: Path, rounds: int = 1, seed: int = 0) -> Iterator[Scene]:
    paths = sorted((data / "programme").iterdir())
    for number, path in enumerate(paths):
        whole, rate = read(path)
        talkers = [other for other in paths if other.name.startswith("speech") and other != path]
        for round_ in range(rounds):
            rng = np.random.default_rng([seed, number, round_, 1])
            clean = with_room_tone(at_music_level(whole[: int(EXCERPT_S * rate)]), rate, rng)
            room = pick_room(data, rate, clean.shape[1], rng)
            mix, events, half = clean.copy(), [], len(clean) // 2
            for slot, level in enumerate(map(str, rng.permutation(["level", "quiet"]))):
                kind = KINDS[(2 * number + slot + round_) % len(KINDS)]
                if kind == "talk":
                    clip = talkers[number % len(talkers)]
                else:
                    clip = pick(data / "noise" / kind, rng)
                length = min(int(rng.uniform(*LENGTH_S) * rate), half // 2)
                noise = prolonged(read_mono(clip, rate), length, room, rate, rng)
                start = slot * half + int(rng.integers(rate, half - length - rate))
                span = slice(start, start + length)
                gain = 10 ** ((LEVELS_DB[level] or 0) / 20)
                mix[span] += noise * clean[span].std() / noise.std() * gain
                events.append(Event(level, kind, span, loosely_painted(span, rate, rng)))
            yield Scene(f"{path.stem}-{round_}", path.stem.split("-")[0], rate, clean, mix, events)


def prolonged(
    clip: np.ndarray, length: int, room: np.ndarray, rate: int, rng: np.random.Generator
) -> np.ndarray:
    """`length` samples of the clip in the room, repeated at slightly varied speeds and levels."""
    energy = np.cumsum(clip**2)
    first, last = np.searchsorted(energy, energy[-1] * np.array([0.001, 0.999]))
    trimmed = clip[first:last] * signal.windows.tukey(last - first, 0.05)
    repeats: list[np.ndarray] = []
    while sum(map(len, repeats)) < length:
        varied = signal.resample_poly(trimmed, 200, int(rng.integers(194, 207)))
        varied *= rng.uniform(0.6, 1)
        repeats.append(np.pad(varied, (0, int(rng.uniform(0, 0.3) * rate))))
    # The source stops 0.4 s before the end, which leaves the room time to die away.
    left_s = np.linspace(length, 0, length) / rate
    dry = np.concatenate(repeats)[:length] * np.clip(left_s * 5 - 2, 0, 1)
    wet = signal.fftconvolve(dry[:, None], room, axes=0)[:length]
    wet[-(rate // 5) :] *= np.linspace(1, 0, rate // 5)[:, None]
    return wet
