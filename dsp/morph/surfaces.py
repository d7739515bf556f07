"""The two time-frequency pictures in which partials are sought, and their peaks."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from dsp.progress import Progress, no_progress
from dsp.transforms.wigner import analytic, smoothed_pseudo_wigner

_FLOOR = 1e-20  # The smallest power, which keeps logarithms finite.
_AROUND = np.array([[-1], [0], [1]])  # The offsets of a bin and its two neighbours.
# The share of a frame's highest power below which there are only sidelobes and rounding errors.
_WIGNER_RANGE = 1e-6


@dataclass(frozen=True)
class Peaks:
    """The peaks of one frame, in rising order of frequency."""

    freqs_hz: np.ndarray
    amplitudes: np.ndarray


def stft_surface(
    samples: np.ndarray, size: int, hop: int, progress: Progress = no_progress
) -> np.ndarray:
    """Squared amplitude, frames × bins up to half the rate. Frame m is centred on m × hop."""
    progress(0.0)
    window = np.kaiser(size, 11).astype(np.float32)
    count = -(-len(samples) // hop) + 1
    frames = sliding_window_view(np.pad(samples, (size // 2, size + hop)), size)[::hop][:count]
    spectra = scipy.fft.rfft(
        frames * (2 * window / window.sum()), 2 * scipy.fft.next_fast_len(size)
    )
    return np.asarray(np.abs(spectra[:, :-1]) ** 2)


def wigner_surface(
    samples: np.ndarray, size: int, hop: int, progress: Progress = no_progress
) -> np.ndarray:
    """Like `stft_surface`, from the Wigner distribution, resolving about as finely."""
    lags = size // 3
    # The distribution is linear in power, so sidelobes count double: hence the steep windows.
    lag_window = np.kaiser(2 * lags + 1, 16)[lags:]
    time_window = np.kaiser(size // 2 * 2 + 1, 16)
    time_window /= 2 * time_window.sum() * (2 * lag_window.sum() - 1)
    bins = scipy.fft.next_fast_len(4 * lags)
    power = smoothed_pseudo_wigner(analytic(samples), lag_window, time_window, hop, bins, progress)
    return np.asarray(np.maximum(power, _WIGNER_RANGE * power.max(axis=1, keepdims=True)))


def find_peaks(surface: np.ndarray, rate: float, range_db: float, most: int) -> list[Peaks]:
    """For each frame, its `most` highest maxima within `range_db` of the surface's top."""
    bin_hz = rate / 2 / surface.shape[1]
    floor = surface.max() * 10 ** (-range_db / 10)
    found = []
    for row in surface:
        inner = row[1:-1]
        at = 1 + np.flatnonzero((inner > row[:-2]) & (inner >= row[2:]) & (inner > floor))
        if len(at) > most:
            at = np.sort(at[np.argpartition(row[at], -most)[-most:]])
        left, top, right = np.log(np.maximum(row[at + _AROUND], _FLOOR), dtype=float)
        shift = (right - left) / np.maximum(2 * (2 * top - left - right), _FLOOR)
        found.append(Peaks((at + shift) * bin_hz, np.exp(top / 2)))
    return found
