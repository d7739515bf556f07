"""The Wiener filter for any number of sources in stereo, fused so that it can be iterated.

Source j has a power v (frames × bins) and, for each bin, a spatial covariance R of trace 2, stored
as (left power, right power, real and imaginary cross term). Its image is v R (Σ v R)⁻¹ x.
`dsp.kam.wiener` is the two-source form for any number of channels, which repairs use.
"""

import numba
import numpy as np
import scipy

DIFFUSE_SHARE = 0.02  # of every covariance, so that each can be inverted
SMOOTHING_BINS = 9


def covariances(pair: np.ndarray, shares: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Sources × 4 × bins, from the cells of 2 × frames × bins that each source dominates.

    A source marked in `points` gets its one strongest direction for all bins.
    """
    sums = scipy.ndimage.uniform_filter1d(_outer_sums(pair, shares), SMOOTHING_BINS, axis=2)
    for j in np.flatnonzero(points):
        left, right, re, im = sums[j].sum(axis=1, dtype=float)
        weaker = (left + right) / 2 - np.hypot((left - right) / 2, np.hypot(re, im))
        sums[j] = np.array([left - weaker, right - weaker, re, im])[:, None]
    sums[:, :2] = np.maximum(sums[:, :2], 0) + 1e-9
    sums *= 2 * (1 - DIFFUSE_SHARE) / (sums[:, :1] + sums[:, 1:2])
    sums[:, :2] += DIFFUSE_SHARE
    return sums


@numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _outer_sums(pair: np.ndarray, shares: np.ndarray) -> np.ndarray:
    sources, frames, bins = shares.shape
    sums = np.zeros((sources, 4, bins), np.float32)
    outer = np.empty((4, bins), np.float32)
    for t in range(frames):
        for f in range(bins):
            left, right = pair[0, t, f], pair[1, t, f]
            cross = left * np.conj(right)
            on_left = left.real * left.real + left.imag * left.imag
            on_right = right.real * right.real + right.imag * right.imag
            # Weighed by magnitude, not power, so that a few loud cells do not decide.
            scale = np.float32(1) / np.sqrt(on_left + on_right + np.float32(1e-20))
            outer[0, f], outer[1, f] = on_left * scale, on_right * scale
            outer[2, f], outer[3, f] = cross.real * scale, cross.imag * scale
        for j in range(sources):
            for term in range(4):
                for f in range(bins):
                    sums[j, term, f] += shares[j, t, f] * shares[j, t, f] * outer[term, f]
    return sums


@numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def filter_pair(
    pair: np.ndarray, shares: np.ndarray, spatial: np.ndarray, groups: np.ndarray
) -> np.ndarray:
    """The images of groups of sources: groups × 2 × frames × bins.

    `shares` are the powers, summing to 1 in each cell. `groups` is true where a group (row) has
    a source (column).
    """
    sources, frames, bins = shares.shape
    out = np.empty((len(groups), 2, frames, bins), np.complex64)
    mixed, solved = np.empty((4, bins), np.float32), np.empty((2, bins), np.complex64)
    everyone = np.ones(sources, np.bool_)
    for t in range(frames):
        _mix(shares, spatial, everyone, t, mixed)
        for f in range(bins):
            a, d, re, im = mixed[0, f], mixed[1, f], mixed[2, f], mixed[3, f]
            scale = np.float32(1) / (a * d - re * re - im * im)
            solved[0, f], solved[1, f] = _times(
                d * scale, a * scale, -re * scale, -im * scale, pair[0, t, f], pair[1, t, f]
            )
        for group in range(len(groups)):
            _mix(shares, spatial, groups[group], t, mixed)
            for f in range(bins):
                out[group, 0, t, f], out[group, 1, t, f] = _times(
                    mixed[0, f], mixed[1, f], mixed[2, f], mixed[3, f], solved[0, f], solved[1, f]
                )
    return out


@numba.njit(cache=True, nogil=True, fastmath=True)
def _mix(
    shares: np.ndarray, spatial: np.ndarray, chosen: np.ndarray, t: int, out: np.ndarray
) -> None:
    out[:] = 0
    for j in range(len(chosen)):
        for term in range(4 if chosen[j] else 0):
            for f in range(out.shape[1]):
                out[term, f] += shares[j, t, f] * spatial[j, term, f]


@numba.njit(cache=True, nogil=True, fastmath=True, inline="always")
def _times(
    a: float, d: float, re: float, im: float, x: complex, y: complex
) -> tuple[complex, complex]:
    """The Hermitian matrix [[a, re + i im], [re - i im, d]] times the vector (x, y)."""
    return (
        complex(a * x.real + re * y.real - im * y.imag, a * x.imag + re * y.imag + im * y.real),
        complex(d * y.real + re * x.real + im * x.imag, d * y.imag + re * x.imag - im * x.real),
    )
