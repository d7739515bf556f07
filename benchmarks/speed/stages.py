"""The whole-track stages on 48 kHz stereo, in CPU time, since FFmpeg spreads over the cores."""

import resource
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.material import concert
from benchmarks.scorers import measures
from benchmarks.scorers.faults import FAULTS
from benchmarks.speed.row import Cost, Row, against
from dsp import ArrayAudio, StageSettings, apply_stages
from dsp.audio.source import Audio
from dsp.stages import STAGES

RATE = 48000


def _damaged(name: str, seconds: float) -> tuple[np.ndarray, np.ndarray]:
    clean = np.pad(concert(seconds - 2), ((2 * RATE, 0), (0, 0)))
    return clean, FAULTS[name](clean, RATE, np.random.default_rng(0)).astype(np.float32)


def _ours(name: str, damaged: np.ndarray) -> Cost:
    def job(samples: np.ndarray) -> np.ndarray:
        staged = apply_stages(ArrayAudio(samples, RATE), [StageSettings(name)])
        return staged.read(0, len(samples))

    job(damaged[: 6 * RATE])
    start = time.process_time()
    result = job(damaged)
    return Cost(time.process_time() - start, 0, result)


def _ffmpeg(name: str, damaged: np.ndarray) -> Cost:
    if not shutil.which("ffmpeg"):
        sys.exit("This row needs the ffmpeg program.")
    with tempfile.TemporaryDirectory() as folder:
        given, made = Path(folder, "given.wav"), Path(folder, "made.wav")
        soundfile.write(given, damaged, RATE, "FLOAT")
        start = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        words = ["ffmpeg", "-v", "error", "-i", given, "-af", name, "-c:a", "pcm_f32le", made]
        subprocess.run(words, check=True)
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - start
        return Cost(seconds, 0, soundfile.read(made)[0][: len(damaged)])


def _row(name: str, seconds: float, peer: str = "") -> Row:
    clean, damaged = _damaged(name, seconds)
    ours, work = _ours(name, damaged), f"`--{name}`, 48 kHz stereo"
    theirs = _ffmpeg(peer, damaged) if peer else Cost(seconds, 0, damaged)
    before, own, other = (measures.sdr(clean, x) for x in (damaged, ours.result, theirs.result))
    note = f"Gains {own - before:.1f} dB" + (f", against {other - before:.1f}" if peer else "")
    beside, target = (f"FFmpeg `{peer}`", 3) if peer else ("real time", 100)
    return replace(against(work, beside, ours, theirs, target, own > other, note), memory="")


def declip() -> Row:
    return _row("declip", 22, "adeclip")


def declick() -> Row:
    return _row("declick", 42, "adeclick")


def dehum() -> Row:
    return _row("dehum", 96)


def denoise() -> Row:
    return _row("denoise", 96)


class _Looped(Audio):
    """Three hours, made of one stretch again and again."""

    def __init__(self, samples: np.ndarray) -> None:
        self._samples, self.rate, self.channels, self.length = samples, RATE, 2, 3 * 3600 * RATE

    def read(self, start: int, stop: int) -> np.ndarray:
        return self._samples.take(np.arange(start, stop) % len(self._samples), axis=0)


def staged_start() -> Row:
    damaged, rng = _damaged("dehum", 40)[1], np.random.default_rng(1)
    for name in ("denoise", "declick", "declip"):
        damaged = FAULTS[name](damaged, RATE, rng).astype(np.float32)
    staged: Audio = apply_stages(_Looped(damaged), map(StageSettings, STAGES))
    waits = []
    for start in rng.integers(staged.length - RATE, size=6).tolist():
        began = time.process_time()
        staged.read(start, start + RATE // 4)
        waits.append(time.process_time() - began)
    tracemalloc.start()
    staged.read(RATE * 999, RATE * 1000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    work = "First sound anywhere in 3 hours, with all four faults and stages"
    result = f"{np.median(waits):.2f} s, at worst {max(waits):.2f}"
    return Row(work, "", result, "1 s", max(waits) < 1, f"{peak / 1e6:.0f} MB")
