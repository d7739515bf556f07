"""Memory and precision of the whole `align` command on two one-hour takes."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.data import DATA, require

RATE, HOUR_S = 22050, 3600
HOUR_MB = 1000  # The most memory that the alignment should need.


def hour() -> bool:
    """The whole command, on files in which two pianists play the same pieces in ever new keys."""
    pairs = [truth.parent for truth in sorted(DATA.glob("takes/*/truth.csv"))]
    rng, truths, ends = np.random.default_rng(0), [], np.zeros(2)
    with tempfile.TemporaryDirectory() as folder:
        a, b, path = (Path(folder) / name for name in ("a.wav", "b.wav", "path.csv"))
        with (
            soundfile.SoundFile(a, "w", RATE, 1) as one,
            soundfile.SoundFile(b, "w", RATE, 1) as two,
        ):
            # The pairs whose second take is at the pitch of the first.
            level = [pair for pair in pairs if not pair.name.startswith("chopin")]
            while ends.min() < HOUR_S:
                pair, pace = level[rng.integers(len(level))], 2 ** (rng.integers(-5, 7) / 12)
                truths.append(
                    np.loadtxt(pair / "truth.csv", delimiter=",", skiprows=1) / pace + ends
                )
                for file, name in ((one, "a.ogg"), (two, "b.ogg")):
                    samples, rate = soundfile.read(pair / name, dtype="float32")
                    file.write(soxr.resample(samples, rate * pace, RATE))
                ends = np.array([one.frames, two.frames]) / RATE
        command = subprocess.Popen([sys.executable, "-m", "stillroom", "align", a, b, "-o", path])
        usage = os.wait4(command.pid, 0)[2]
        found, truth = np.loadtxt(path, delimiter=",", skiprows=1), np.concatenate(truths)
    within = np.mean(np.abs(np.interp(truth[:, 0], *found.T) - truth[:, 1]) <= 0.05)
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(
        f"{ends[0] / 60:.0f} and {ends[1] / 60:.0f} minutes: {usage.ru_utime + usage.ru_stime:.1f} "
        f"s, {within:.3f} within 50 ms, peak {megabytes:.0f} MB (target {HOUR_MB})"
    )
    return megabytes <= HOUR_MB


if __name__ == "__main__":
    require(DATA / "takes/chopin-op38")
    sys.exit(not hour())
