"""Applause, from a few pairs of hands to a full hall."""

import numpy as np
import soxr

from training.material import effects
from training.material.effects import convolved, faded, rms
from training.material.library import Library, pick, read

KINDS_OF_HANDS = 5  # The crowd shares this many different claps.
SHORTEST_CROWD_S = 9.0  # A longer clip of clapping is a crowd, and a shorter one a single clap.


def applause(
    library: Library, length: int, room: np.ndarray, rate: int, rng: np.random.Generator
) -> np.ndarray:
    """Samples × channels at level 1, which swell and die away."""
    clips = [read(name) for name in library.noises["clapping"]]
    crowds = [clip for clip in clips if len(clip[0]) > SHORTEST_CROWD_S * clip[1]]
    if crowds and rng.random() < 0.4:
        crowd, own_rate = pick(crowds, rng)
        crowd = crowd[own_rate : -2 * own_rate, :1].astype(np.float32)
        crowd = soxr.resample(crowd, own_rate * 2 ** rng.uniform(-0.6, 0.4), rate, "MQ")
        dry = np.resize(np.roll(crowd, rng.integers(len(crowd))), (length, 1))
    else:
        people = round(2 ** rng.uniform(0.3, 5))
        dry = np.sum([_clapping(length, people, rate, rng) for _ in range(KINDS_OF_HANDS)], axis=0)
    dry = faded(dry, round(rate * rng.uniform(0.01, 1)), round(length * rng.uniform(0.05, 0.7)))
    dry = convolved(dry, effects.colour(rate, 3.5, rng))
    wet = convolved(dry, room) if rng.random() < 0.85 else dry * np.ones(room.shape[1], "f4")
    return faded(wet[: length + rate // 2] / rms(wet), 1, rate // 2)


def _clapping(length: int, people: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """People whose hands sound alike, each at their own pace and distance."""
    beats = np.zeros((length, 1), np.float32)
    for _ in range(people):
        gaps_s = rng.uniform(0.18, 0.42) * rng.lognormal(0, 0.07, 6 * length // rate + 2)
        places = ((np.cumsum(gaps_s) + rng.uniform(-0.18, 0.4)) * rate).astype(int)
        places = places[(places >= 0) & (places < length * rng.uniform(0.7, 1.3))]
        beats[places[places < length]] += rng.lognormal(0, 0.6)
    beats *= rng.uniform(0.6, 1, beats.shape).astype(np.float32)
    times = np.arange(rate // 25) / rate
    spectrum = np.fft.rfft(rng.normal(size=len(times)) * np.exp(-times / rng.uniform(0.002, 0.007)))
    detuning = np.fft.rfftfreq(len(times), 1 / rate) / 2 ** rng.uniform(9.3, 11.4) - 1
    clap = np.fft.irfft(spectrum / (1 + 1j * detuning * rng.uniform(1.5, 5)), len(times))
    return convolved(beats, clap[:, None] / rms(clap))[:length]
