"""Noises of which there are too few recordings. Each is one dry channel: samples × 1."""

import numpy as np
import scipy

from training.material import effects
from training.material.effects import add, convolved, faded, rms


def thump(rate: int, rng: np.random.Generator) -> np.ndarray:
    """A footfall, or a pop of the microphone."""
    times = _times(0.06, 0.8, rate, rng)
    pitch_hz = rng.uniform(30, 140) * np.exp(-times * rng.uniform(0, 4))
    sound = np.sin(2 * np.pi * np.cumsum(pitch_hz) / rate)
    rumble = scipy.signal.lfilter([1], [1, -1.97, 0.9704], rng.normal(size=len(times)))
    sound += rumble / rms(rumble) * rng.uniform(0, 1) ** 2
    sound *= np.exp(-times / rng.uniform(0.015, 0.15))
    return faded(sound[:, None], round(rate * rng.uniform(0.001, 0.02)), rate // 60)


def click(rate: int, rng: np.random.Generator) -> np.ndarray:
    """One to three taps of something small and hard."""
    times, out = _times(0.12, 0.121, rate, rng), np.zeros((rate // 2, 1), np.float32)
    tap = rng.normal(size=len(times)) * np.exp(-times / 10 ** rng.uniform(-3.3, -1.8))
    for hertz in 2 ** rng.uniform(7.5, 12.8, rng.integers(0, 7)):
        ring = np.exp(-times / 10 ** rng.uniform(-2.8, -1.6)) * rng.uniform(0, 0.7)
        tap += np.sin(2 * np.pi * hertz * times) * ring
    for number in range(rng.choice([1, 1, 1, 2, 3])):
        start = int(rng.integers(rate // 3)) * (number > 0)
        add(out, tap[:, None] * rng.uniform(0.2, 1) ** (number > 0), start + rate // 100)
    return out


def creak(rate: int, rng: np.random.Generator) -> np.ndarray:
    """A seat that sticks and slips: a train of ticks whose pace wanders."""
    length = len(_times(0.15, 0.9, rate, rng))
    pace_hz = 2 ** (rng.uniform(3.3, 8) + 0.4 * effects.wandering(length, rate / 6, rng))
    ticks = np.diff(np.cumsum(pace_hz / rate, axis=0) // 1, axis=0) * rng.uniform(
        0.3, 1, (length - 1, 1)
    )
    ticks[0] = 1
    return convolved(ticks, click(rate, rng)[rate // 100 : rate // 30])


def rustle(rate: int, rng: np.random.Generator) -> np.ndarray:
    """Cloth, paper or a shoe: grainy noise that swells and fades."""
    length = len(_times(0.08, 0.8, rate, rng))
    grain = effects.wandering(length, rate * 10 ** rng.uniform(-3, -1.3), rng) * rng.uniform(0, 1.4)
    sound = rng.normal(size=(length, 1)) * np.exp(grain)
    sound = faded(sound, round(length * rng.uniform(0, 0.7) ** 2), round(length * 0.6))
    return convolved(sound, effects.colour(rate, 5, rng))


def breath(rate: int, rng: np.random.Generator) -> np.ndarray:
    """Air through the mouth or the nose: soft-edged noise with broad formants."""
    length = len(_times(0.2, 0.7, rate, rng))
    freqs_hz = np.fft.rfftfreq(length, 1 / rate)
    formants_hz = np.array([700, 1600, 2700, 3900, 5500, 8000]) * rng.lognormal(0, 0.16, 6)
    widths = 0.02 + rng.uniform(0.02, 0.2, 6)
    heights = 10 ** ((rng.normal(0, 6, 6) - np.arange(6) * rng.uniform(-1, 6)) / 20)
    shape = 1 / np.hypot(1, (freqs_hz[:, None] / formants_hz - 1) / widths) @ heights
    shape *= freqs_hz / (freqs_hz + rng.uniform(50, 900))
    sound = np.fft.irfft(np.fft.rfft(rng.normal(size=length)) * shape, length)[:, None]
    sound *= np.exp(effects.wandering(length, rate / 25, rng) * rng.uniform(0, 0.35))
    rise, fall = (length * rng.uniform(0.12, 0.6, 2)).astype(int)
    return faded(sound / rms(sound), rise, fall)


def consonant(pitch_hz: float, rate: int, rng: np.random.Generator) -> np.ndarray:
    """An s, a sh or a t of several singers, at level 1."""
    length, draw = len(_times(0.1, 0.4, rate, rng)), rng.random()
    centre_hz = min(pitch_hz * (0.55 if draw < 0.25 else rng.uniform(0.9, 1.1)), 0.3 * rate)
    band = scipy.signal.butter(2, (0.7 * centre_hz, 1.5 * centre_hz), "band", output="sos", fs=rate)
    hiss = scipy.signal.sosfilt(band, rng.normal(size=length))[:, None]
    hiss *= np.exp(effects.wandering(length, rate / 50, rng) * rng.uniform(0, 0.4))
    return faded(hiss / rms(hiss), length // (6 if draw > 0.8 else 2), length // 2)


def _times(shortest_s: float, longest_s: float, rate: int, rng: np.random.Generator) -> np.ndarray:
    return np.arange(round(rate * rng.uniform(shortest_s, longest_s))) / rate


# By the keyword that each stands for.
SYNTHETIC = {"mic-bump": thump, "click": click, "chair-creak": creak, "cloth-velcro": rustle}
