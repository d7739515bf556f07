"""Compiled linear prediction for one channel: fitting, residuals, and solving for bad samples.

Janssen, Veldhuis and Vries (1986), "Adaptive interpolation of discrete-time signals that can be
modeled as autoregressive processes".
"""

import numpy as np
from numba import njit

compiled = njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
TINY = 1e-30


@compiled
def dot(a: np.ndarray, b: np.ndarray) -> float:
    """Over the length of `a`, in its precision."""
    total = a.dtype.type(0)
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@compiled
def _autocorrelation(samples: np.ndarray, order: int) -> np.ndarray:
    padded, lags = np.zeros(len(samples) + order + 4, samples.dtype), np.empty(order + 4)
    for n in range(len(samples)):
        padded[n] = samples[n]
    for lag in range(0, order + 1, 4):  # Four sums share each load.
        a = b = c = d = samples.dtype.type(0)
        later = padded[lag:]
        for n in range(len(samples)):
            a += samples[n] * later[n]
            b += samples[n] * later[n + 1]
            c += samples[n] * later[n + 2]
            d += samples[n] * later[n + 3]
        lags[lag], lags[lag + 1], lags[lag + 2], lags[lag + 3] = a, b, c, d
    return lags[: order + 1]


@compiled
def fit(windowed: np.ndarray, order: int, floor: float) -> tuple[np.ndarray, float]:
    """The error filter [1, a1, ...] and the energy of its error, by Levinson's recursion.

    `floor` is white noise that is assumed too, as a share of the power.
    """
    lags = _autocorrelation(windowed, order)[::-1].copy()
    taps, error = np.zeros(order + 1), lags[order] * (1 + floor) + TINY
    taps[0] = 1
    for m in range(1, order + 1):
        reflection = -dot(taps[:m], lags[order - m :]) / error
        for i in range(m // 2 + 1):
            low, high = taps[i], taps[m - i]
            taps[i], taps[m - i] = low + reflection * high, high + reflection * low
        error *= 1 - reflection * reflection
    return taps, error


@compiled
def filtered(samples: np.ndarray, taps: np.ndarray) -> np.ndarray:
    """The correlation of `samples` with `taps`, wherever they overlap fully."""
    out = np.zeros(len(samples) - len(taps) + 1)
    for lag in range(0, len(taps) - 2, 3):
        a, b, c, later = taps[lag], taps[lag + 1], taps[lag + 2], samples[lag:]
        for n in range(len(out)):
            out[n] += a * later[n] + b * later[n + 1] + c * later[n + 2]
    for lag in range(len(taps) // 3 * 3, len(taps)):
        a, later = taps[lag], samples[lag:]
        for n in range(len(out)):
            out[n] += a * later[n]
    return out


@compiled
def coupling(taps: np.ndarray) -> np.ndarray:
    """The autocorrelation of an error filter, with lag 0 in the middle."""
    order = len(taps) - 1
    both = np.empty(2 * order + 1)
    for lag in range(order + 1):
        both[order + lag] = both[order - lag] = dot(taps[lag:], taps)
    return both


@compiled
def pulls(samples: np.ndarray, places: np.ndarray, coupled: np.ndarray) -> np.ndarray:
    """The slope of the squared error at each of `places`, halved."""
    order, out = len(coupled) // 2, np.empty(len(places))
    for i in range(len(places)):
        out[i] = dot(coupled, samples[places[i] - order :])
    return out


@compiled
def solve(
    places: np.ndarray, coupled: np.ndarray, stiffness: np.ndarray, pull: np.ndarray
) -> np.ndarray:
    """What to subtract at the rising `places` for the least error plus Σ stiffness × change².

    Only places within the filter's order are coupled, so Cholesky's factor is kept as a skyline.
    """
    count, order = len(places), len(coupled) // 2
    first, rows = np.empty(count, np.int64), np.zeros(count + 1, np.int64)
    j = 0
    for i in range(count):
        while places[i] - places[j] > order:
            j += 1
        first[i], rows[i + 1] = j, rows[i] + i - j + 1
    factor, out = np.empty(rows[count]), pull.copy()
    for i in range(count):
        row, width = factor[rows[i] : rows[i + 1]], i - first[i]
        for k in range(width):
            j = first[i] + k
            known = dot(row[:k], factor[rows[j + 1] - 1 - k :])
            row[k] = (coupled[order + places[i] - places[j]] - known) * factor[rows[j + 1] - 1]
        pivot = coupled[order] + stiffness[i] - dot(row[:width], row)
        row[width] = 1 / np.sqrt(max(pivot, 1e-12 * coupled[order]))
        out[i] = (out[i] - dot(row[:width], out[first[i] :])) * row[width]
    for i in range(count - 1, -1, -1):
        row, earlier = factor[rows[i] : rows[i + 1]], out[first[i] : i]
        out[i] *= row[-1]
        for k in range(len(earlier)):
            earlier[k] -= row[k] * out[i]
    return out
