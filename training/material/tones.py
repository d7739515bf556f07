"""Ring tones, beeps, whistles and squeals: noises that look like music."""

import numpy as np

from training.material.effects import convolved, faded, rms


def tone(
    room: np.ndarray, rate: int, rng: np.random.Generator, longest_s: float = 2.2
) -> tuple[np.ndarray, float, float]:
    """Samples × channels at level 1, and the lowest and highest frequency of the fundamental."""
    times = np.arange(round(rate * rng.uniform(0.15, longest_s))) / rate
    octaves, on, draw = np.zeros(len(times)), np.ones(len(times)), rng.random()
    steps = (times / rng.uniform(0.04, min(0.35 * longest_s / 2.2, 0.7))).astype(int)
    if draw < 0.2:  # a tune or a trill
        octaves = rng.choice(rng.integers(0, 10, rng.integers(2, 6)), steps[-1] + 1)[steps] / 12
    elif draw < 0.4:  # a whistle or a hinge
        turns = 2 * np.pi * rng.uniform(0.3, 7) * times
        octaves = np.sin(turns) * rng.uniform(0, 0.05) + times * rng.normal(0, 0.08)
    elif draw < 0.55:
        on = np.convolve(steps % 2 == 0, np.hanning(rate // 200), "same")
    elif draw < 0.7:  # feedback swells, and a chime dies away
        on = np.exp(times * rng.uniform(-4, 3) * (2.2 / longest_s) ** 2)
    pitch_hz = np.minimum(2 ** (rng.uniform(8.3, 13) + octaves), 0.45 * rate)
    phase = 2 * np.pi * np.cumsum(pitch_hz) / rate
    sound = np.sin(phase)
    for order in range(2, rng.choice([2, int(rng.integers(3, 8))])):
        if order * pitch_hz.max() < rate / 2:
            sound += np.sin(order * phase) * rng.uniform(0, 1) ** 2 / order
    rise, fall = (rate * rng.uniform(0.002, 0.06, 2)).astype(int)
    dry = faded((sound * on)[:, None], rise, fall)
    if rng.random() < 0.5:
        wet = dry * rng.uniform(0.4, 1, room.shape[1])
    else:
        wet = faded(convolved(dry, room)[: len(dry) + rate // 4], rise, rate // 8)
    return (wet / rms(wet)).astype(np.float32), float(pitch_hz.min()), float(pitch_hz.max())


def siren(length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """A wail, a yelp or two tones in turn: samples × 1, at level 1."""
    turns = 2 * np.pi * 2 ** rng.uniform(-2.7, 2.3) * np.arange(length) / rate + rng.uniform(0, 7)
    sweep = np.tanh(np.sin(turns) * rng.choice([1, 1, 30])) * rng.uniform(0.15, 0.7)
    pitch_hz = 2 ** (rng.uniform(9, 10.5) + sweep)
    phase = (2 * np.pi * np.cumsum(pitch_hz) / rate % (2 * np.pi)).astype(np.float32)
    orders = [order for order in range(1, 6) if order * pitch_hz.max() < rate / 2]
    sound = np.sum([np.sin(k * phase) * rng.uniform(0.1, 1) / k**1.5 for k in orders], axis=0)
    return (sound[:, None] / rms(sound)).astype(np.float32)
