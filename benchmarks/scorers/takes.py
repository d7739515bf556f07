"""Scores `takes` on long recordings of many partial takes, with talk between them.

In each pair of performances, one is the reference, and the other is cut up into the takes. The
pairs are the rendered pianos and the real singers. The last line printed is JSON.
"""

import csv
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy import signal

from benchmarks.data import DATA, require
from benchmarks.scorers.command import (
    Tally,
    in_scratch_folder,
    means,
    print_figures,
    scorer_parser,
)
from benchmarks.scorers.mixtures import read, read_mono

TAKES = 8  # The number of takes in each long recording.
COMPLETE_TAKE = 2  # The one that plays the whole piece, counted from 0.
TAKE_S = (5.0, 25.0)  # The shortest and the longest of the others.
# A take counts as found when more than this share of its notes are placed within CLOSE_S.
FOUND_SHARE = 0.8
CLOSE_S = 0.25


def long_recording(
    pair: Path, talker: Path, rng: np.random.Generator
) -> tuple[np.ndarray, int, list[np.ndarray]]:
    """The sound, its rate, and each take's true path, as rows of (reference, recording) seconds."""
    performance, rate = read(pair / "b.ogg")
    performance = performance.mean(1)
    truth = np.loadtxt(pair / "truth.csv", delimiter=",", skiprows=1)
    talk = read_mono(talker, rate)
    talk *= 0.3 * performance.std() / talk.std()
    parts, paths = [], []
    for number in range(TAKES):
        path = truth if number == COMPLETE_TAKE else _passage(truth, rng)
        said = np.roll(talk, rng.integers(len(talk)))[: int(rng.uniform(2, 5) * rate)]
        # Every third take is a restart, with no talk before it.
        parts.append(np.pad(said if number % 3 else said[:0], rate // 2))
        start_s, end_s = max(0, path[0, 1] - 0.05), path[-1, 1] + 0.4
        # No two takes are copies of each other: each is up to 0.5% slower or faster.
        length = int(rng.integers(398, 403))
        played = performance[int(start_s * rate) : int(end_s * rate)]
        played = signal.resample_poly(played, length, 400)
        played[-(rate // 5) :] *= np.linspace(1, 0, rate // 5)
        placed_s = (path[:, 1] - start_s) * length / 400 + sum(map(len, parts)) / rate
        paths.append(np.column_stack([path[:, 0], placed_s]))
        parts.append(played * rng.uniform(0.7, 1))
    sound = np.concatenate([*parts, np.zeros(rate)])
    hiss = rng.normal(size=len(sound)) * performance.std() * 10 ** (-50 / 20)
    return sound + hiss, rate, paths


def _passage(truth: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Consecutive rows of `truth` that last as long as a take."""
    first, last = 0, len(truth) - 1
    while not TAKE_S[0] < truth[last, 1] - truth[first, 1] < TAKE_S[1]:
        first, last = sorted(rng.integers(len(truth), size=2))
    return truth[first : last + 1]


def read_paths(table: Path) -> list[np.ndarray]:
    points = defaultdict(list)
    with table.open(encoding="utf-8-sig", newline="") as text:
        for row in csv.DictReader(text):
            points[row["take"]].append((float(row["reference_s"]), float(row["session_s"])))
    return [np.array(path) for path in points.values()]


def judge(found: Sequence[np.ndarray], truth: Sequence[np.ndarray]) -> dict[str, float]:
    """Each true take is judged by the found path that fits it best; `other_paths` are the rest."""
    exact, whole, used = [], [], set()
    for reference_s, recording_s in (path.T for path in truth):
        errors_s = [np.abs(np.interp(recording_s, p[:, 1], p[:, 0]) - reference_s) for p in found]
        errors_s = errors_s or [np.full(len(reference_s), np.inf)]
        best = int(np.argmax([np.sum(errors < CLOSE_S) for errors in errors_s]))
        exact.append(np.mean(errors_s[best] < 0.05))
        whole.append(np.mean(errors_s[best] < CLOSE_S) > FOUND_SHARE)
        if whole[-1]:
            used.add(best)
    return {
        "within_50ms": float(np.mean(exact)),
        "takes_found": float(np.mean(whole)),
        "other_paths": len(found) - len(used),
    }


def main() -> None:
    parser = scorer_parser("takes", __doc__, DATA)
    parser.add_argument("--seed", type=int, default=0, help="another one cuts other takes")
    options = parser.parse_args()
    talker = require(options.data / "music/speech.ogg")
    folders = options.data / "takes", options.data / "field/takes"
    pairs = [truth.parent for folder in folders for truth in sorted(folder.glob("*/truth.csv"))]
    if not pairs:
        parser.error("no pair of performances has a truth.csv. See benchmarks/README.md")
    tally: Tally = defaultdict(list)
    for number, pair in enumerate(pairs):
        rng = np.random.default_rng([options.seed, number])
        sound, rate, truth = long_recording(pair, talker, rng)
        with in_scratch_folder(options.command) as command:
            source = command.write(f"{pair.name}.wav", sound, rate)
            command.run("takes", pair / "a.ogg", source, "-o", "takes.csv")
            figures = judge(read_paths(command.folder / "takes.csv"), truth)
        print(
            f"{pair.name:24}", *(f"{key} {value:.2f}" for key, value in figures.items()), sep="  "
        )
        for key, value in figures.items():
            tally[key].append(value)
    print_figures(means(tally))


if __name__ == "__main__":
    main()
