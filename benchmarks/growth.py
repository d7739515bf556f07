"""How batch's time and train's memory grow with ten times as many files in one folder."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

RATE = 16000


def cost(home: Path, *words: object) -> tuple[float, float]:
    """The processor seconds and the peak megabytes of one command."""
    command = [sys.executable, "-m", "stillroom", *map(str, words)]
    environment = os.environ | {"STILLROOM_HOME": str(home)}
    child = subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{words[0]} failed.")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return usage.ru_utime + usage.ru_stime, megabytes


def measure(name: str, files: int) -> tuple[float, float]:
    # A batch gets very short files, so that what it spends on the folder is not hidden.
    length, rng = (RATE // 20 if name == "batch" else 3 * RATE), np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as scratch:
        (clips := Path(scratch, "clips")).mkdir()
        for number in range(files):
            soundfile.write(clips / f"{number}.wav", rng.normal(0, 0.1, length), RATE)
        os.utime(clips, (time.time() - 60,) * 2)  # An archive was not filled a moment ago.
        words = [clips, "-o", Path(scratch, "out")] if name == "batch" else ["x", "--from", clips]
        return cost(Path(scratch), name, *words)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=300, help="in the smaller run")
    files = parser.parse_args().files
    for name, few in (("batch", files), ("train", 2 * files // 3)):
        small, large = measure(name, few), measure(name, 10 * few)
        for count, (seconds, megabytes) in ((few, small), (10 * few, large)):
            print(f"{name} {count:6,} files {seconds:6.1f} s {megabytes:5.0f} MB")
        print(
            f"{name} grows {large[0] / small[0]:.1f}× in time, {large[1] / small[1]:.1f}× in memory"
        )


if __name__ == "__main__":
    main()
