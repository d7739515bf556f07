"""How well Find similar finds the siblings of a noise that are mixed over different music.

Each trial puts one kind of noise once into each of five pieces, selects one, and ranks the rest.
The figure is mean average precision: 1 when the four siblings come first.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import soxr

from benchmarks.data import DATA
from benchmarks.material import read
from dsp import ArrayAudio
from dsp.compare.similarity.measures import DISTANCE, FEATURE
from dsp.compare.similarity.search import find_similar

RATE = 32000
PIECES = ("strings.ogg", "celesta.ogg", "song.ogg", "jazz.ogg", "piano.wav")
EXCERPT = 6 * RATE  # The samples that are used of each piece.
# The number of trials for each kind of noise, with the selection in another piece each time.
TRIALS = 10
LEVELS_DB = (-12, 0)  # The range of the noise's level, relative to the music under it.


def squeak(rng: np.random.Generator) -> np.ndarray:
    """A synthetic gliding tone, because the recordings have no squeak."""
    time = np.linspace(0, 1, int(0.3 * RATE))
    hz = rng.uniform(1200, 2600) * (1 + rng.uniform(-0.2, 0.2) * time + 0.02 * np.sin(20 * time))
    phase = 2 * np.pi * np.cumsum(hz) / RATE
    return sum(np.sin(k * phase) / k for k in (1, 2, 3)) * np.sin(np.pi * time) ** 0.5


def noises(kind: str, rng: np.random.Generator) -> list[np.ndarray]:
    """One for each piece: a ring repeats exactly, the others vary."""
    if kind == "squeak":
        sound = squeak(rng)
        return [soxr.resample(sound, RATE, RATE * rng.uniform(0.985, 1.015)) for _ in PIECES]
    folder = {"ring": "phone"}.get(kind, kind.split()[-1].removesuffix("s"))
    names = sorted(path.name for path in (DATA / "noise/train" / folder).iterdir())
    chosen = rng.permutation(names)[: len(PIECES) if kind.startswith("other") else 1]
    clips = [read(f"noise/train/{folder}/{name}", RATE, 1)[: int(1.5 * RATE), 0] for name in chosen]
    return list(itertools.islice(itertools.cycle(clips), len(PIECES)))


def trials(kind: str, music: list[np.ndarray]) -> Iterator[tuple[ArrayAudio, np.ndarray]]:
    """Mixtures, and the spans of their noises in seconds. The first span is the selection."""
    rng = np.random.default_rng(9)
    for trial in range(TRIALS):
        parts, spans = [], []
        for index, noise in enumerate(noises(kind, rng)):
            piece = music[(index + trial) % len(music)]
            excerpt = piece[rng.integers(len(piece) - EXCERPT) :][:EXCERPT].copy()
            excerpt *= 0.05 / excerpt.std()
            at = rng.integers(RATE, EXCERPT - RATE - len(noise))
            under = excerpt[at : at + len(noise)]
            under += noise * under.std() / noise.std() * 10 ** (rng.uniform(*LEVELS_DB) / 20)
            parts.append(excerpt)
            spans.append((index * EXCERPT + at + np.array([0, len(noise)])) / RATE)
        yield ArrayAudio(np.concatenate(parts), RATE), np.array(spans)


def average_precision(audio: ArrayAudio, spans: np.ndarray, feature: str, distance: str) -> float:
    """A match is a hit if it covers half of a sibling, or half of it lies in one."""
    matches = find_similar(audio, *spans[0], feature=feature, distance=distance)
    missing, precisions = spans[1:].tolist(), []
    for rank, match in enumerate(matches, 1):
        for start_s, end_s in missing:
            shared_s = min(end_s, match.end_s) - max(start_s, match.start_s)
            if shared_s >= min(end_s - start_s, match.end_s - match.start_s) / 2:
                missing.remove([start_s, end_s])
                precisions.append((len(precisions) + 1) / rank)
                break
    return sum(precisions) / (len(spans) - 1)


def main() -> None:
    music = [read(f"music/{name}", RATE, 1)[:, 0] for name in PIECES]
    kinds = ("squeak", "ring", "cough", "knock", "other coughs")
    scores = defaultdict(list)
    for kind in kinds:
        mixtures = list(trials(kind, music))
        for pair in itertools.product(FEATURE.options, DISTANCE.options):
            scores[pair].append(np.mean([average_precision(*m, *pair) for m in mixtures]))
    print(f"{'':24}" + "".join(f"{kind:>14}" for kind in (*kinds, "mean")))
    for pair, row in scores.items():
        print(f"{', '.join(pair):24}" + "".join(f"{x:14.2f}" for x in (*row, np.mean(row))))


if __name__ == "__main__":
    main()
