"""The smoothed pseudo Wigner distribution (Lysaght and Timoney, equation 1)."""

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from dsp.progress import Progress, no_progress

# The number of samples handled at once, few enough for one lag's products to stay in the cache.
_BLOCK_SAMPLES = 16384


def analytic(samples: np.ndarray) -> np.ndarray:
    """The signal without negative frequencies, which would alias in the distribution."""
    size = scipy.fft.next_fast_len(2 * len(samples), real=True)
    spectrum = scipy.fft.rfft(samples, size)
    spectrum[1 : (size + 1) // 2] *= 2
    return np.asarray(scipy.fft.ifft(spectrum, size)[: len(samples)])


def smoothed_pseudo_wigner(
    signal: np.ndarray,
    lag_window: np.ndarray,
    time_window: np.ndarray,
    hop: int,
    bins: int,
    progress: Progress = no_progress,
) -> np.ndarray:
    """Power of an analytic signal, frames × bins. It can be negative between components.

    Frame m is centred on sample m × hop, and bin b lies at b / (2 × bins) of the rate.
    `lag_window` weighs the lags 0, 1, … (at most bins / 2 of them) and smooths over frequency.
    `time_window` is centred on its sample len // 2; it cancels the cross-terms of components
    that beat faster than it can follow.
    """
    frames, reach = -(-len(signal) // hop) + 1, len(lag_window) - 1
    pieces = -(-len(time_window) // hop)
    weights = np.pad(time_window, (0, pieces * hop - len(time_window))).astype(signal.dtype)
    weights = weights.reshape(pieces, hop).T
    padded = np.pad(signal, (reach + len(time_window) // 2, reach + (pieces + 2) * hop))
    conjugate = padded.conj()
    power = np.empty((frames, bins), signal.real.dtype)
    block = max(_BLOCK_SAMPLES // hop, pieces)
    for first in range(0, frames, block):
        progress(first / frames)
        count = min(block, frames - first)
        rows = count + pieces - 1
        start, stop = reach + first * hop, reach + (first + rows) * hop
        sums = np.empty((reach + 1, rows, pieces), signal.dtype)
        for lag in range(reach + 1):
            products = padded[start + lag : stop + lag] * conjugate[start - lag : stop - lag]
            sums[lag] = products.reshape(rows, hop) @ weights
        # A frame adds piece p of the window over row p, for each p.
        correlation = np.einsum("lmpp->ml", sliding_window_view(sums, pieces, axis=1))
        power[first : first + count] = 2 * scipy.fft.hfft(correlation * lag_window, bins)
    return power
