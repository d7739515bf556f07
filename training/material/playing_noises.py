"""The small sounds of playing an instrument, which belong to the music and must be kept."""

import numpy as np
import scipy

from training.material.effects import add, convolved, decibels, rms
from training.material.synthetic_noises import click, rustle

STEP_S, LEAST_GAP_S = 0.01, 0.15  # Attacks are looked for in these steps, and lie this far apart.
LONGEST_S = 0.12


def playing_noises(sound: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Plucks, key clicks and finger slides, on or just before the attacks in `sound`."""
    step = round(STEP_S * rate)
    treble = np.diff(sound[: len(sound) // step * step + 1, 0])
    level = np.linalg.norm(treble[: len(treble) // step * step].reshape(-1, step), axis=1) + 1e-6
    rise = np.log(level[3:] / level[:-3])
    attacks = 1 + scipy.signal.find_peaks(rise, 0.35, distance=LEAST_GAP_S / STEP_S)[0]
    makers = [click if rng.random() < 0.5 else rustle for _ in range(4)]
    decay = np.exp(-np.linspace(0, rng.uniform(2, 6), round(LONGEST_S * rate)))[:, None]
    kinds = [np.resize(make(rate, rng), decay.shape) * decay for make in makers]
    kinds = [convolved(kind / rms(kind), rng.normal(size=(3, sound.shape[1]))) for kind in kinds]
    noises, usual_db, share = np.zeros_like(sound), rng.uniform(-42, -22), rng.uniform(0.2, 0.9)
    for attack in attacks[rng.random(len(attacks)) < share] * step:
        early = round(rate * rng.uniform(0.03, 0.15)) * (rng.random() < 0.3)
        gain = rms(sound[attack : attack + rate // 5]) * decibels(usual_db + 4 * rng.normal())
        add(noises, gain * kinds[rng.integers(len(kinds))], max(0, attack - early))
    return noises
