"""Faults that run through a whole recording, by the name of the stage that should mend them."""

import numpy as np
from scipy import signal

from benchmarks.scorers.scenes import room_tone


def hum(clean: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Mains that wander a little, with 10 to 60 harmonics, 15 dB under the sound."""
    time = np.arange(len(clean)) / rate
    hertz = rng.choice([50, 60]) * (1 + rng.uniform(-0.004, 0.004)) + 0.02 * np.sin(time / 3)
    phase, slope = 2 * np.pi * np.cumsum(hertz) / rate, rng.uniform(0.5, 1.2)
    orders = range(1, rng.integers(10, 61))
    tone = np.zeros(len(clean))
    for k in orders:
        tone += rng.uniform(0.2, 1) / k**slope * np.sin(k * phase + rng.uniform(0, 7))
    return clean + tone[:, None] / tone.std() * clean.std() * 10 ** (-15 / 20)


def hiss(clean: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Tape hiss and ventilation, 15 dB under the sound."""
    noise = room_tone(clean.shape, rate, rng) + 0.5 * rng.normal(size=clean.shape)
    return clean + noise / noise.std() * clean.std() * 10 ** (-15 / 20)


def clipping(clean: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """One to five samples in a hundred hit the ceiling."""
    ceiling = np.quantile(np.abs(clean), 1 - rng.uniform(0.01, 0.05))
    return np.clip(clean, -ceiling, ceiling)


def crackle(clean: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Twenty ringing ticks a second, of widely different sizes."""
    ticks = (rng.random(clean.shape) < 20 / rate) * rng.laplace(0, 6 * clean.std(), clean.shape)
    time = np.arange(rate // 1000) / rate
    ring = np.exp(-time / rng.uniform(5e-5, 2e-4)) * np.cos(
        2 * np.pi * rng.uniform(2e3, 6e3) * time
    )
    return clean + signal.lfilter(ring, 1, ticks, axis=0)


FAULTS = {"dehum": hum, "denoise": hiss, "declip": clipping, "declick": crackle}
