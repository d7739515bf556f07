"""Every command at 6 and at 60 minutes, and with `--concert` three hours of 96 kHz stereo.

Times are CPU seconds, and memory is the peak of the whole process. The long concert needs 13 GB
in the temporary folder, and a display for its first picture.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.material import concert, read

# The length of the music that is repeated to fill a recording, and the number of coughs in it.
LOOP_S, COUGHS = 240, 10
PICTURE = "from benchmarks.first_picture import first_picture; first_picture({!r})"


def write_concert(path: Path, minutes: int, rate: int, channels: int, subtype: str) -> Path:
    """The recording, and beside it the labels of its coughs."""
    loop = concert(LOOP_S, rate, channels)
    cough = read("noise/test/cough/cough027.flac", rate, channels)[:rate]
    length = minutes * 60 * rate
    starts = np.linspace(0.03, 0.97, COUGHS) * length // rate
    with soundfile.SoundFile(path, "w", rate, channels, subtype, format="RF64") as file:
        for first in range(0, length, len(loop)):
            file.write(loop[: length - first])
    with soundfile.SoundFile(path, "r+") as file:
        for start in (starts * rate).astype(int):
            file.seek(start)
            noisy = file.read(len(cough), always_2d=True) + 0.3 * cough / np.abs(cough).max()
            file.seek(start)
            file.write(noisy)
    path.with_suffix(".txt").write_text("".join(f"{s}\t{s + 1}\t\n" for s in starts))
    return path


def cost(*arguments: object) -> tuple[float, float]:
    """CPU seconds and peak megabytes of a Python process."""
    # A child's peak starts from its parent's size, so a small process stands in between.
    between = (
        "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True); "
        "u = r.getrusage(r.RUSAGE_CHILDREN); print(u.ru_utime + u.ru_stime, u.ru_maxrss)"
    )
    command = [sys.executable, "-c", between, sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    *said, figures = done.stdout.splitlines()
    print(*said, sep="\n", end="\n" if said else "")
    seconds, peak = map(float, figures.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def commands(path: Path) -> dict[str, list[object]]:
    out = path.parent.with_name("out")
    out.mkdir(exist_ok=True)
    start_s = float(path.with_suffix(".txt").read_text().split()[0])
    labels = ["-o", out / "labels.txt", "--force"]
    return {
        "repair": [path, "-o", out / "out.wav", "--regions", path.with_suffix(".txt")],
        "detect": [path, *labels],
        "similar": [path, "--start", start_s, "--end", start_s + 1, *labels],
        "onsets": [path, *labels],
        "align": [path, path, "-o", out / "path.csv"],
        "separate": [path, "-o", out / "stems"],
        "batch": [path.parent, "-o", out / "batch"],
    }


def measure(minutes: int, form: tuple, names: list[str]) -> dict[str, tuple[float, float]]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["STILLROOM_HOME"] = folder
        (source := Path(folder, "in")).mkdir()
        path = write_concert(source / "concert.wav", minutes, *form)
        jobs = {name: ["-m", "stillroom", name, *rest] for name, rest in commands(path).items()}
        jobs["window"] = ["-c", PICTURE.format(str(path))]
        return {name: cost(*jobs[name]) for name in names}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--concert", action="store_true")
    parser.add_argument("commands", nargs="*", help="default: all")
    options = parser.parse_args()
    if options.concert:
        names = options.commands or ["window", "repair", "detect", "similar"]
        for name, (seconds, megabytes) in measure(180, (96000, 2, "PCM_24"), names).items():
            print(f"{name:9} {seconds:6.1f} s {megabytes:5.0f} MB (target 1000 MB)")
        return
    names = options.commands or [
        "repair",
        "detect",
        "similar",
        "onsets",
        "align",
        "separate",
        "batch",
    ]
    form = (22050, 1, "PCM_16")
    measure(1, form, names)  # This first run compiles the kernels.
    short, long = measure(6, form, names), measure(60, form, names)
    print(f"{'':9} {'6 minutes':>17} {'60 minutes':>17}   time  memory")
    for name in names:
        cells = (
            f"{seconds:6.1f} s {megabytes:5.0f} MB"
            for seconds, megabytes in (short[name], long[name])
        )
        print(
            f"{name:9}",
            *cells,
            *(f"{b / a:6.1f}×" for a, b in zip(short[name], long[name], strict=True)),
        )


if __name__ == "__main__":
    main()
