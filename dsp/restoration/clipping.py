"""Rebuilds clipped peaks in two ways, whose errors differ and so partly cancel in their mean.

Prediction suits voices and short peaks; a sparse spectrum suits chords, and uses both channels.
"""

import numpy as np
import scipy

from dsp.restoration.ceilings import find_clipped, unwrapped
from dsp.transforms.stft import Stft, hann

WINDOW_S = 0.088  # The window of the spectrogram that is shrunk.
# The time that the linear predictor looks back over, and its highest order in samples.
ORDER_S, HIGHEST_ORDER = 0.0065, 384
PREDICTIONS = 4  # The number of times that the predictor is fitted.
# The number of rounds of shrinkage, and the share of each round's step that the next one keeps.
ROUNDS, MOMENTUM = 22, 0.88
# The level below which the spectrogram is shrunk in the first and the last round, relative to the
# ceiling.
NOISE_DB = (-3, -40)


def margin(rate: int) -> int:
    """How many samples at each end of a stretch serve only as context."""
    return Stft.lasting(WINDOW_S, rate).size


def find_overloads(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`samples` (samples × channels) unwrapped, and the signs of those that are clipped."""
    rows = [unwrapped(row) for row in np.ascontiguousarray(samples.T, float)]
    return np.stack(rows, axis=1), np.stack([find_clipped(row) for row in rows], axis=1)


def declipped(samples: np.ndarray, signs: np.ndarray, rate: int) -> np.ndarray:
    """`samples` with new peaks wherever `signs` is not 0. All others stay as they are."""
    # This is imported late, because it loads numba.
    from dsp.restoration.peaks import predict_peaks

    size, order = margin(rate), min(max(round(ORDER_S * rate), 8), HIGHEST_ORDER)
    padding = ((0, 0), (0, -len(samples) % (size // 2)))
    rows, marks = (np.ascontiguousarray(np.pad(x.T, padding)) for x in (samples, signs))
    out = rows.copy()
    for first in range(0, len(rows), 2):
        pair = slice(first, first + 2)
        if marks[pair].any():
            predicted = [
                predict_peaks(row, mark, hann(size), order, PREDICTIONS)
                for row, mark in zip(rows[pair], marks[pair], strict=True)
            ]
            mean = (_sparse_peaks(rows[pair], marks[pair], size) + predicted) / 2
            out[pair] = np.where(marks[pair], mean, rows[pair])
    return out.T[: len(samples)]


def _sparse_peaks(rows: np.ndarray, signs: np.ndarray, size: int) -> np.ndarray:
    """Denoises ever more gently, and each time puts back what is known."""
    from dsp.restoration.peaks import advance, shrink

    ceiling, window = np.abs(rows[signs != 0]).mean(), np.sqrt(hann(size))
    known = (rows / ceiling).astype(np.float32)
    guess = known.copy()
    cut = np.lib.stride_tricks.sliding_window_view(known, size, axis=1)[:, :: size // 2] * window
    shrunk = np.empty((*cut.shape[:2], size // 2 + 1), np.complex64)
    for noise_db in np.linspace(*NOISE_DB, ROUNDS):
        shrink(scipy.fft.rfft(cut), shrunk, size / 2 * 10 ** (noise_db / 10))
        for row, frames in enumerate(scipy.fft.irfft(shrunk, size)):
            advance(frames, window, known[row], signs[row], guess[row], cut[row], MOMENTUM)
    return guess * ceiling
