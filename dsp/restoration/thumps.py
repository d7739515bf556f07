"""Subtracts the low thump with which a pickup swings on after a deep scratch.

The thump is fitted as a few damped sinusoids that start at the click. The fit gives least weight to
the frequencies that the music holds on both sides, so notes under the thump stay.
"""

from functools import cache

import numpy as np
import scipy

from dsp.audio.spans import Span
from dsp.restoration.dropouts import find_dropouts
from dsp.restoration.treble import beside
from dsp.transforms.stft import hann

# How long the click, the thump and each side of music may last, in seconds.
CLICK_S, THUMP_S, SIDE_S = 0.005, 0.25, 0.15
# A deep scratch is this many times steeper than anything else in the thump and the side before it.
STEEPER, STEEPER_UNDER_PAINT = 4.0, 2.0
# The thump is fitted at about this rate, in Hz.
FITTING_HZ = 1000
# The frequencies and decay times of the sinusoids that are tried, and how many are used at most.
FREQUENCIES_HZ = np.append(0, np.geomspace(8, 220, 60))
DECAYS_S = np.geomspace(0.008, 0.09, 9)
MOST_SINUSOIDS = 6
# Each sinusoid must explain this share of what is still unexplained, and all together this share.
FURTHER_EXPLAINED, LEAST_EXPLAINED = 0.12, 0.5
# The first fifth of a thump is at least this many times as unlike the music as its second half.
FRONT_HEAVY = 3.0


def remove_thumps(samples: np.ndarray, rate: int, within: Span | None = None) -> list[Span]:
    """Mend `samples` in place, and return the spans that have changed. The clicks stay."""
    step = max(rate // FITTING_HZ, 1)
    click, length, side = (round(seconds * rate / step) for seconds in (CLICK_S, THUMP_S, SIDE_S))
    slopes = np.abs(np.diff(samples))
    steepest = np.maximum.reduceat(slopes, np.arange(0, len(slopes), step))
    others = np.maximum(
        beside(steepest, -click, -side, np.maximum),
        beside(steepest, click, length + side, np.maximum),
    )
    steeper = STEEPER_UNDER_PAINT if within else STEEPER
    mended: list[Span] = []
    for cell in np.flatnonzero(steepest > steeper * others).tolist():
        start = (
            cell * step
            + int(np.argmax(slopes[cell * step :][:step] > steepest[cell] / steeper))
            + 1
        )
        if (mended and start < mended[-1][1]) or (within and not within[0] <= start < within[1]):
            continue
        around = samples[start - side * step :][: (2 * side + length) * step]
        edges = np.ravel(find_dropouts(around, rate))
        if np.any(np.abs(edges - side * step) < step):
            continue  # The edge of a dropout is as steep, and the missing notes look like a swing.
        thump = _thump(around, rate, step)
        # A bass drum is louder than the sharp part of its attack.
        sharp = np.ptp(samples[cell * step : (cell + 2) * step].reshape(2, -1), axis=1).max()
        if thump.any() and (within or np.abs(thump).max() < sharp):
            samples[start : start + len(thump)] -= thump
            mended.append((start, start + len(thump)))
    return mended


def _thump(samples: np.ndarray, rate: int, step: int) -> np.ndarray:
    """The thump between the two sides of `samples`, or silence."""
    click, length, side = (round(seconds * rate / step) for seconds in (CLICK_S, THUMP_S, SIDE_S))
    low = np.lib.stride_tricks.sliding_window_view(samples, 4 * step)[::step] @ _smoothing(step)
    sides = low[: side - click], low[side + length :]
    offset = np.concatenate(sides).mean()
    heard = low[side + click : side + length] - offset
    tapered = [(each - offset) * hann(len(each)) for each in sides]
    spectrum = sum(np.abs(np.fft.rfft(each, 4 * length)) ** 2 for each in tapered)
    lags = np.fft.irfft(spectrum + 1e-3 * np.mean(spectrum) + 1e-5 * heard @ heard + 1e-30)
    factor = np.linalg.cholesky(scipy.linalg.toeplitz(lags[: len(heard)]))
    whitened = scipy.linalg.solve_triangular(factor, heard, lower=True)
    if np.mean(whitened[: length // 5] ** 2) <= FRONT_HEAVY * np.mean(whitened[length // 2 :] ** 2):
        return np.zeros(length * step)
    poles, waves = _sinusoids(rate, step, range(click, length))
    waves = scipy.linalg.solve_triangular(factor, waves, lower=True)
    chosen, amplitudes = _pursued(whitened, waves.reshape(len(heard), 2, -1))
    times = np.arange(length * step)
    fade = np.minimum(4 - 4 * times / len(times), 1)
    return fade * (np.exp(times[:, None] * poles[chosen]) @ amplitudes).real


def _smoothing(step: int) -> np.ndarray:
    """The low-pass filter that comes before keeping every `step`th sample."""
    return hann(4 * step).astype(float) / (2 * step)


@cache
def _sinusoids(rate: int, step: int, points: range) -> tuple[np.ndarray, np.ndarray]:
    """The poles that are tried, and their cosines and then their sines, as the fit sees them."""
    poles = (2j * np.pi * FREQUENCIES_HZ[:, None] - 1 / DECAYS_S).ravel() / rate
    waves = np.exp(np.array(points)[:, None] * step * poles)
    waves *= _smoothing(step) @ np.exp(np.arange(4 * step)[:, None] * poles)
    return poles, np.c_[waves.real, waves.imag]


def _pursued(heard: np.ndarray, waves: np.ndarray) -> tuple[list[int], np.ndarray]:
    """Matching pursuit: which `waves` (samples × cosine and sine × waves) make up `heard`.

    It returns their numbers and their complex amplitudes.
    """
    grams = np.einsum("taw,tbw->wab", waves, waves)
    inverses = np.linalg.pinv(grams, 1e-6, hermitian=True)
    chosen: list[int] = []
    left, weights = heard, np.zeros(0)
    while len(chosen) < MOST_SINUSOIDS:
        products = np.tensordot(left, waves, 1)
        explained = np.einsum("aw,wab,bw->w", products, inverses, products)
        if explained.max() <= FURTHER_EXPLAINED * (left @ left):
            break
        chosen.append(int(explained.argmax()))
        basis = waves[:, :, chosen].reshape(len(heard), -1)
        weights = np.linalg.lstsq(basis, heard, 1e-3)[0]
        left = heard - basis @ weights
    weights *= left @ left < (1 - LEAST_EXPLAINED) * (heard @ heard)
    return chosen, weights[: len(chosen)] - 1j * weights[len(chosen) :]
