"""One noise as a microphone in the room would hear it."""

import numpy as np
import scipy
import soxr

from training.material import effects
from training.material.effects import convolved, rms
from training.material.library import Library, pick, read

THROAT, THROAT_SHARE, SYNTHETIC_SHARE = ["cough", "cough", "throat-clearing", "sneeze"], 0.33, 0.09
SYNTHETIC = "synthetic"


def noise_kind(library: Library, rng: np.random.Generator) -> str:
    draw = rng.random()
    if draw < SYNTHETIC_SHARE:
        return SYNTHETIC
    return pick(THROAT if draw > 1 - THROAT_SHARE else list(library.noises), rng)


def noise(
    library: Library, kind: str, room: np.ndarray, rate: int, rng: np.random.Generator
) -> np.ndarray:
    """Samples × channels, at level 1."""
    dry = _synthetic(rate, rng) if kind == SYNTHETIC else _recorded(library, kind, rate, rng)
    if rng.random() < 0.12:
        second = _recorded(library, pick(list(library.noises), rng), rate, rng)
        second = np.resize(np.pad(second, ((rng.integers(rate // 3), rate), (0, 0))), dry.shape)
        dry = dry + faded(second, rate // 500, rate // 20) * rng.uniform(0.2, 1)
    dry = convolved(dry, effects.colour(rate, 3.5, rng))
    channels, draw = room.shape[1], rng.random()
    if draw < (0.5 if kind == SYNTHETIC else 0.1):
        wet = dry * rng.uniform(0.4, 1, channels)
    else:
        wet = convolved(dry, room if draw > 0.6 else effects.room(library, rate, channels, rng))
        wet *= rng.uniform(0.7, 1, channels)
    energy = np.cumsum(np.square(wet, dtype=float).sum(axis=1))
    first, last = np.searchsorted(energy, energy[-1] * np.array([0.0002, 0.999]))
    fade = round(rate * rng.uniform(0.02, 0.12))
    wet = wet[max(0, first - rate // 100) : last + fade][: round(rate * rng.uniform(1.2, 2.2))]
    wet = faded(wet, rate // 100, fade)
    return (wet / rms(wet)).astype(np.float32)


def _recorded(library: Library, kind: str, rate: int, rng: np.random.Generator) -> np.ndarray:
    clip, own_rate = read(pick(library.noises[kind], rng))
    clip = clip.astype(np.float32).mean(axis=1, keepdims=True)
    step = own_rate // 50
    power = np.square(np.resize(clip, (len(clip) // step + 1, step)), dtype=float).sum(axis=1) ** 2
    peak = step * int(rng.choice(len(power), p=power / power.sum()))
    before, after = (own_rate * rng.uniform(0.15, 0.65, 2)).astype(int)
    part = np.pad(clip, ((0, own_rate), (0, 0)))[max(0, peak - before) : peak + after]
    part = soxr.resample(part, own_rate * 2 ** rng.uniform(-0.55, 0.45), rate, "MQ")
    return faded(part / rms(part), rate // 500, rate // 12)


def _synthetic(rate: int, rng: np.random.Generator) -> np.ndarray:
    """A thump or microphone pop, a beep, or bursts of filtered noise."""
    times = np.arange(round(rate * rng.uniform(0.06, 0.8))) / rate
    draw = rng.random()
    if draw < 0.35:
        pitch_hz = rng.uniform(30, 140) * np.exp(-times * rng.uniform(0, 4))
        sound = np.sin(2 * np.pi * np.cumsum(pitch_hz) / rate)
        rumble = scipy.signal.lfilter([1], [1, -1.97, 0.9704], rng.normal(size=len(times)))
        sound += rumble / rms(rumble) * rng.uniform(0, 1) ** 2
        sound *= np.exp(-times / rng.uniform(0.015, 0.15))
    elif draw < 0.6:
        pitch_hz = 2 ** rng.uniform(9, 12.3) * (1 + rng.choice([0, 0.1]) * (times * 12 % 1 > 0.5))
        turns = 2 * np.pi * np.cumsum(pitch_hz) / rate
        orders = [k for k in range(1, rng.integers(2, 6)) if k * pitch_hz.max() < rate / 2]
        sound = sum(np.sin(k * turns) * rng.uniform(0.2, 1) / k for k in orders)
    else:
        sound = rng.normal(size=len(times))
        sound *= np.exp(-(times % rng.uniform(0.1, 0.8)) / rng.uniform(0.01, 0.3))
        sound = convolved(sound[:, None], effects.colour(rate, 10, rng))[:, 0]
    return faded(sound[:, None] / rms(sound), round(rate * rng.uniform(0.001, 0.02)), rate // 60)


def faded(samples: np.ndarray, rise: int, fall: int) -> np.ndarray:
    places = np.arange(len(samples))[:, None]
    gains = np.minimum(places / rise, 1) * np.minimum(places[::-1] / fall, 1)
    return (samples * gains).astype(np.float32)
