"""The Wiener filter for any number of sources in stereo, fused so that it can be iterated.

Source j has a power v (frames × bins) and, for each bin, a spatial covariance R of trace 2, stored
as (left power, right power, real and imaginary cross term). Its image is v R (Σ v R)⁻¹ x.
`dsp.kam.wiener` is the two-source form for any number of channels, which repairs use.
"""

import numba
import numpy as np
import scipy

# The share of each covariance that comes from all directions alike, so that it can be inverted. A
# smaller share loses a source's reverberation to the other sources.
DIFFUSE_SHARE = 0.02
SMOOTHING_BINS = 9  # The number of neighbouring bins over which a direction is averaged.


def covariances(pair: np.ndarray, shares: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The spatial covariances, as sources × 4 × bins.

    Each is measured in the cells of `pair` (2 × frames × bins) that its source dominates. A source
    marked in `points` gets its one strongest direction for all bins.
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
    _, frames, bins = shares.shape
    out = np.empty((len(groups), 2, frames, bins), np.complex64)
    mixed, solved = np.empty((4, bins), np.float32), np.empty((4, bins), np.float32)
    for t in range(frames):
        _solve(pair, shares, spatial, t, mixed, solved)
        for group in range(len(groups)):
            _mix(shares, spatial, groups[group], t, mixed)
            for f in range(bins):
                a, b, c, d = _times(mixed, solved, f)
                out[group, 0, t, f], out[group, 1, t, f] = complex(a, b), complex(c, d)
    return out


@numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def add_image_powers(
    pair: np.ndarray, shares: np.ndarray, spatial: np.ndarray, powers: np.ndarray
) -> None:
    """Add the power of each source's image to `powers`, without storing the images."""
    sources, frames, bins = shares.shape
    mixed, solved = np.empty((4, bins), np.float32), np.empty((4, bins), np.float32)
    for t in range(frames):
        _solve(pair, shares, spatial, t, mixed, solved)
        for j in range(sources):
            own, share, power = spatial[j], shares[j, t], powers[j, t]
            for f in range(bins):
                a, b, c, d = _times(own, solved, f)
                power[f] += (a * a + b * b + c * c + d * d) * share[f] * share[f]


@numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _solve(
    pair: np.ndarray,
    shares: np.ndarray,
    spatial: np.ndarray,
    t: int,
    mixed: np.ndarray,
    out: np.ndarray,
) -> None:
    """(Σ v R)⁻¹ x for frame `t`, as real and imaginary parts of left, then of right."""
    _mix(shares, spatial, np.ones(len(shares), np.bool_), t, mixed)
    for channel in range(2):
        row, real, imaginary = pair[channel, t], out[2 * channel], out[2 * channel + 1]
        for f in range(len(row)):
            real[f], imaginary[f] = row[f].real, row[f].imag
    for f in range(out.shape[1]):
        a, d, re, im = mixed[0, f], mixed[1, f], mixed[2, f], mixed[3, f]
        scale = np.float32(1) / (a * d - re * re - im * im)
        mixed[0, f], mixed[1, f] = d * scale, a * scale
        mixed[2, f], mixed[3, f] = -re * scale, -im * scale
    for f in range(out.shape[1]):
        out[0, f], out[1, f], out[2, f], out[3, f] = _times(mixed, out, f)


@numba.njit(cache=True, nogil=True, fastmath=True)
def _mix(
    shares: np.ndarray, spatial: np.ndarray, chosen: np.ndarray, t: int, out: np.ndarray
) -> None:
    for term in range(4):
        total = out[term]
        total[:] = 0
        for j in range(len(chosen)):
            share, own = shares[j, t], spatial[j, term]
            for f in range(len(total) if chosen[j] else 0):
                total[f] += share[f] * own[f]


@numba.njit(cache=True, nogil=True, fastmath=True, inline="always")
def _times(matrices: np.ndarray, vectors: np.ndarray, f: int) -> tuple[float, float, float, float]:
    """The Hermitian matrix of bin `f` times its vector."""
    a, d, re, im = matrices[0, f], matrices[1, f], matrices[2, f], matrices[3, f]
    x_re, x_im, y_re, y_im = vectors[0, f], vectors[1, f], vectors[2, f], vectors[3, f]
    return (
        a * x_re + re * y_re - im * y_im,
        a * x_im + re * y_im + im * y_re,
        d * y_re + re * x_re + im * x_im,
        d * y_im + re * x_im - im * x_re,
    )
