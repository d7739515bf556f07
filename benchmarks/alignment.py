"""Alignment against its peers: speed from audio, full DTW, and memory for two one-hour takes.

Run `python benchmarks/alignment.py [speed] [dtw] [hour]`. Times are CPU seconds after a warm-up.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
import soxr
from material import DATA, concert, read
from peers import peer_python

from dsp import ArrayAudio
from dsp.compare.align import align
from dsp.compare.dtw import dtw
from dsp.transforms.chroma import chromagram

RATE, HOUR_S = 22050, 3600
FASTER_THAN_TOOLBOX, FASTER_THAN_LIBROSA, SHARE_OF_LIBROSA_MEMORY, HOUR_MB = 5, 3, 0.25, 1000


def cpu_seconds(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


def peak_mb(job: Callable[[], object]) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def speed() -> bool:
    pairs = [truth.parent for truth in sorted(DATA.glob("takes/*/truth.csv"))]
    peer = [
        peer_python("synctoolbox", ["synctoolbox"]),
        Path(__file__).with_name("sync_toolbox.py"),
    ]
    output = subprocess.run([*peer, *pairs], stdout=subprocess.PIPE, check=True).stdout
    theirs = json.loads(output.splitlines()[-1])
    align(*(ArrayAudio(concert(10, RATE, 1), RATE) for _ in range(2)))
    ours = []
    for pair, (peer_s, peer_within) in zip(pairs, theirs, strict=True):
        a, b = (ArrayAudio(*soundfile.read(pair / name)) for name in ("a.ogg", "b.ogg"))
        ours.append(cpu_seconds(partial(align, a, b)))
        truth = np.loadtxt(pair / "truth.csv", delimiter=",", skiprows=1)
        within = np.mean(np.abs(align(a, b).to_b(truth[:, 0]) - truth[:, 1]) <= 0.05)
        print(
            f"{pair.name:22} {ours[-1]:.2f} s, {within:.3f} within 50 ms; "
            f"Sync Toolbox {peer_s:.2f} s, {peer_within:.3f}"
        )
    ratio = sum(seconds for seconds, _ in theirs) / sum(ours)
    print(f"{ratio:.1f} times as fast as Sync Toolbox (target {FASTER_THAN_TOOLBOX})")
    return ratio >= FASTER_THAN_TOOLBOX


def full_dtw() -> bool:
    import librosa

    x, y = (
        chromagram(ArrayAudio(read(f"takes/chopin-op38/{name}.ogg", RATE, 1), RATE))
        for name in "ab"
    )
    jobs = partial(dtw, x, y), partial(librosa.sequence.dtw, x.T, y.T, metric="cosine")
    ours, theirs = (min(cpu_seconds(job) for _ in range(4)) for job in jobs)
    our_mb, their_mb = map(peak_mb, jobs)
    print(
        f"Full DTW of {len(x)} × {len(y)}: {ours:.3f} s and {our_mb:.0f} MB; librosa "
        f"{theirs:.3f} s and {their_mb:.0f} MB: {theirs / ours:.1f} times as fast "
        f"(target {FASTER_THAN_LIBROSA}) in {our_mb / their_mb:.2f} of the memory "
        f"(target {SHARE_OF_LIBROSA_MEMORY})"
    )
    return theirs / ours >= FASTER_THAN_LIBROSA and our_mb / their_mb <= SHARE_OF_LIBROSA_MEMORY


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
    if not DATA.is_dir():
        sys.exit("The benchmarks need the evaluation recordings in ../shared/data.")
    # The hour goes first: a child's peak memory starts from that of its parent.
    parts = {"hour": hour, "speed": speed, "dtw": full_dtw}
    met = [job() for name, job in parts.items() if name in (sys.argv[1:] or parts)]
    sys.exit(0 if met and all(met) else 1)
