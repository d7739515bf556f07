"""Recordings for the benchmarks, from the evaluation data beside the checkout."""

import importlib
import sys
from pathlib import Path
from types import ModuleType

import numpy as np
import soundfile
import soxr

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATA = SHARED / "data"


def read(name: str, rate: int, channels: int = 2) -> np.ndarray:
    """A recording as float32, samples × channels."""
    if not DATA.is_dir():
        sys.exit("The benchmarks need the evaluation recordings in ../shared/data.")
    samples, native = soundfile.read(DATA / name, dtype="float32", always_2d=True)
    samples = soxr.resample(samples, native, rate)
    if samples.shape[1] == channels:
        return samples
    return np.repeat(samples.mean(axis=1, keepdims=True), channels, axis=1)


def concert(seconds: float, rate: int = 48000, channels: int = 2) -> np.ndarray:
    """Several pieces in a row, repeated to any length."""
    names = ("strings.ogg", "celesta.ogg", "song.ogg", "jazz.ogg", "piano.wav")
    pieces = np.concatenate([read(f"music/{name}", rate, channels) for name in names])
    return 0.5 * np.resize(pieces, (round(seconds * rate), channels))


def _scorer_module(name: str) -> ModuleType:
    if str(SHARED / "tools") not in sys.path:
        sys.path.append(str(SHARED / "tools"))
    return importlib.import_module(name)


def measures() -> ModuleType:
    """The scorer's own measures."""
    return _scorer_module("measures")


def cases() -> ModuleType:
    """The scorer's own mixtures."""
    return _scorer_module("cases")


def faults() -> ModuleType:
    """The scorer's own hum, hiss, clipping and crackle."""
    return _scorer_module("track")


def scenes() -> ModuleType:
    """The scorer's own field scenes."""
    return _scorer_module("scenes")
