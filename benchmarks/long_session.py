"""Time, memory and precision of `stillroom takes` on three hours against a 15-minute reference.

Times are CPU seconds. They are compared with `detect` on the same file, which `--detect-from` takes
from another checkout, such as that of the release 57f17d0.
"""

import argparse
import csv
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.data import DATA, require
from benchmarks.length import cost
from benchmarks.material import read

RATE, REFERENCE_S = 22050, 900
MOST_MB, MOST_RATIO = 1000, 2.0
FROM_CHECKOUT = (
    "import sys; sys.path.insert(0, sys.argv.pop(1)); import stillroom.cli as c; c.main()"
)


def two_performances() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Two pianists in the same pieces, each time in a new key, and their true path."""
    pairs = [DATA / "takes" / name for name in ("mozart-k331-1st-mov", "schubert-d783-no15")]
    sounds: tuple[list, list] = [], []
    truths, ends_s = [], np.zeros(2)
    for number in range(24):
        pair, pace = pairs[number % 2], 2 ** (((7 * (number // 2)) % 12 - 5) / 12)
        truths.append(np.loadtxt(pair / "truth.csv", delimiter=",", skiprows=1) / pace + ends_s)
        for side, name in zip(sounds, ("a.ogg", "b.ogg"), strict=True):
            samples, rate = soundfile.read(pair / name, dtype="float32")
            side.append(soxr.resample(samples, rate * pace, RATE))
        if (ends_s := np.array([sum(map(len, side)) for side in sounds]) / RATE)[0] > REFERENCE_S:
            break
    return np.concatenate(sounds[0]), np.concatenate(sounds[1]), np.concatenate(truths)


def write_session(path: Path, played: np.ndarray, truth: np.ndarray, minutes: float) -> list:
    """Takes of 15 to 100 seconds with talk between. Returns each take's true path."""
    rng, takes = np.random.default_rng(0), []
    talk = read("music/speech.ogg", RATE, 1)[:, 0]
    talk *= 0.3 * played.std() / talk.std()
    with soundfile.SoundFile(path, "w", RATE, 1, "PCM_24") as file:
        while file.frames < minutes * 60 * RATE:
            file.write(np.pad(talk[: round(rng.uniform(0, 8) * RATE)], RATE))
            start_s = truth[rng.integers(len(truth) - 100), 1] - 0.05
            points = truth[(truth[:, 1] > start_s) & (truth[:, 1] < start_s + rng.uniform(15, 100))]
            takes.append(points + np.array([0, file.frames / RATE - start_s]))
            file.write(played[round(start_s * RATE) : round((points[-1, 1] + 0.4) * RATE)])
    return takes


def share_within_50_ms(table: Path, takes: list) -> float:
    """Each true point counts if any path that was found passes it, as the music repeats."""
    paths = defaultdict(list)
    with table.open(newline="", encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            paths[row["take"]].append((float(row["session_s"]), float(row["reference_s"])))
    truth = np.concatenate(takes)
    near = np.zeros(len(truth), bool)
    for path in paths.values():
        found = np.interp(truth[:, 1], *np.transpose(path), left=np.inf, right=np.inf)
        near |= np.abs(found - truth[:, 0]) < 0.05
    return float(near.mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=180)
    parser.add_argument("--detect-from", type=Path, default=Path(), metavar="CHECKOUT")
    options = parser.parse_args()
    require(DATA / "takes/mozart-k331-1st-mov")
    reference, played, truth = two_performances()
    with tempfile.TemporaryDirectory() as scratch:
        a, b, table, labels = (Path(scratch, n) for n in ("a.wav", "b.wav", "t.csv", "l.txt"))
        soundfile.write(a, reference, RATE, "PCM_24")
        takes = write_session(b, played, truth, options.minutes)
        seconds, megabytes = cost("-m", "stillroom", "takes", a, b, "-o", table)
        detect_s, _ = cost("-c", FROM_CHECKOUT, options.detect_from, "detect", b, "-o", labels)
        within = share_within_50_ms(table, takes)
    print(
        f"{len(takes)} takes in {options.minutes:g} minutes: {seconds:.1f} s, which is "
        f"{seconds / detect_s:.2f} times detect (target {MOST_RATIO:g}); peak {megabytes:.0f} MB "
        f"(target {MOST_MB}); {within:.3f} within 50 ms"
    )
    sys.exit(seconds > MOST_RATIO * detect_s or megabytes > MOST_MB)


if __name__ == "__main__":
    main()
