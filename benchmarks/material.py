"""Recordings at the rate, width and length that a benchmark wants."""

import numpy as np
import soundfile
import soxr

from benchmarks.data import DATA, require


def read(name: str, rate: int, channels: int = 2) -> np.ndarray:
    """A recording as float32, samples × channels."""
    samples, native = soundfile.read(require(DATA / name), dtype="float32", always_2d=True)
    samples = soxr.resample(samples, native, rate)
    if samples.shape[1] == channels:
        return samples
    return np.repeat(samples.mean(axis=1, keepdims=True), channels, axis=1)


def concert(seconds: float, rate: int = 48000, channels: int = 2) -> np.ndarray:
    """Several pieces in a row, repeated to any length."""
    names = ("strings.ogg", "celesta.ogg", "song.ogg", "jazz.ogg", "piano.wav")
    pieces = np.concatenate([read(f"music/{name}", rate, channels) for name in names])
    return 0.5 * np.resize(pieces, (round(seconds * rate), channels))
