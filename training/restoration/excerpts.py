"""Short excerpts of real recordings, at any rate."""

import numpy as np
import soxr

from training.material.effects import colour, convolved, rms
from training.material.library import Library, pick, read, weighted

STYLES = {"classical": 0.45, "choir": 0.08, "band": 0.22, "speech": 0.13, "singing": 0.12}
RATES = (16000, 22050, 32000, *[44100] * 7, *[48000] * 5, 96000)


def excerpt(
    library: Library, seconds: float, rng: np.random.Generator, rates: tuple[int, ...] = RATES
) -> tuple[np.ndarray, int]:
    """Samples × channels at level 1, at some speed, colour and rate; and that rate."""
    rate, speed = int(rng.choice(rates)), rng.choice([1, 2 ** rng.uniform(-0.5, 0.5)])
    whole, own_rate = read(pick(library.pieces(weighted(STYLES, rng)), rng))
    length = round(seconds * speed * own_rate)
    first = int(rng.integers(max(1, len(whole) - length - own_rate)))
    samples = np.resize(whole[first : first + length].astype("f4"), (length, whole.shape[1]))
    samples = soxr.resample(samples, own_rate * speed, rate)
    if rng.random() < 0.5:
        samples = convolved(samples, colour(rate, 4, rng))[256 : 256 + len(samples)]
    return samples / rms(samples), rate
