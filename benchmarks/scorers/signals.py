"""Small signal tools for the cases in asked_cases.py. Sound is samples × channels."""

from collections.abc import Iterable

import numpy as np
from scipy import interpolate, signal


def rms(sound: np.ndarray) -> float:
    return np.sqrt(np.mean(sound**2)) + 1e-12


def level_db(sound: np.ndarray, reference: np.ndarray) -> float:
    return 20 * np.log10(rms(sound) / rms(reference))


def uncapped_sdr(clean: np.ndarray, estimate: np.ndarray, where: slice) -> float:
    return level_db(clean[where], (estimate - clean)[where])


def span(start_s: float, end_s: float, rate: int) -> slice:
    return slice(round(start_s * rate), round(end_s * rate))


def times_s(seconds: float, rate: int) -> np.ndarray:
    return np.arange(round(seconds * rate)) / rate


def with_noise(
    clean: np.ndarray, noise: np.ndarray, at_s: float, rate: int, above_db: float = 0
) -> tuple[np.ndarray, slice]:
    """The mixture, with the noise `above_db` over the sound under it, and where the noise is."""
    where = slice(round(at_s * rate), round(at_s * rate) + len(noise))
    mix, gain = clean.copy(), rms(clean[where]) / rms(noise) * 10 ** (above_db / 20)
    mix[where] += gain * noise.reshape(len(noise), -1)
    return mix, where


def late(sound: np.ndarray, seconds: float, rate: int) -> np.ndarray:
    return np.pad(sound, ((round(seconds * rate), 0), (0, 0)))


def with_hiss(sound: np.ndarray, above_db: float) -> np.ndarray:
    hiss = np.random.default_rng(0).normal(size=sound.shape)
    return sound + hiss * rms(sound) * 10 ** (above_db / 20)


def notched(sound: np.ndarray, rate: int, at_hz: Iterable[float], width_hz: float) -> np.ndarray:
    for hz in at_hz:
        sound = signal.filtfilt(*signal.iirnotch(hz, hz / width_hz, rate), sound, axis=0)
    return sound


def splined(sound: np.ndarray, bad: np.ndarray) -> np.ndarray:
    """Draws a cubic spline across the samples that `bad` marks."""
    drawn = sound.copy()
    drawn[bad] = interpolate.CubicSpline(np.flatnonzero(~bad), sound[~bad])(np.flatnonzero(bad))
    return drawn
