"""Medians over a kernel for every cell of a spectrogram (frames × bins), by sorting networks.

A network compares the same pairs whatever the data, so one pass serves a whole run of bins with
vector instructions and no branches.
"""

from functools import lru_cache

import numba
import numpy as np

LANES = 128  # bins sorted side by side; few enough to stay in the first cache


def kernel_median(
    frames: np.ndarray, rows: np.ndarray, shifts: np.ndarray | None = None
) -> np.ndarray:
    """Cell (t, f) is the median over i of frames[rows[t, i], f + shifts[i]], mirrored at edges."""
    count, bins = rows.shape[1], frames.shape[1]
    shifts = np.zeros(count, np.int64) if shifts is None else shifts
    reach = int(np.abs(shifts).max())
    if reach:
        frames = np.pad(frames, ((0, 0), (reach, reach)), "symmetric")
    out = np.empty((len(rows), bins), np.float32)
    _medians(
        np.ascontiguousarray(frames, np.float32),
        np.ascontiguousarray(rows, np.int64),
        (shifts + reach).astype(np.int64),
        _network(count),
        out,
    )
    return out


def cross_median(frames: np.ndarray, frame_reach: int, bin_reach: int) -> np.ndarray:
    """The median over a cross. With one reach of 0 it is a line along time or frequency."""
    steps = np.arange(-frame_reach, frame_reach + 1)
    up = np.arange(1, bin_reach + 1)
    rows = np.arange(len(frames))[:, None] + np.r_[steps, np.zeros(2 * bin_reach, int)]
    rows %= 2 * len(frames)
    mirrored = np.minimum(rows, 2 * len(frames) - 1 - rows)
    return kernel_median(frames, mirrored, np.r_[np.zeros_like(steps), up, -up])


@lru_cache(maxsize=32)
def _network(count: int) -> np.ndarray:
    """The pairs of Batcher's merge exchange sort that the middle values depend on."""
    pairs: list[tuple[int, int]] = []
    top = stride = (1 << (count - 1).bit_length()) // 2
    while stride:
        merge, side, distance = top, 0, stride
        while distance:
            pairs += [(i, i + distance) for i in range(count - distance) if i & stride == side]
            merge, side, distance = merge // 2, stride, merge - stride
        stride //= 2
    needed, kept = {(count - 1) // 2, count // 2}, []
    for pair in reversed(pairs):
        if needed.intersection(pair):
            needed.update(pair)
            kept.append(pair)
    return np.array(kept[::-1], np.uint32).reshape(-1, 2)


@numba.njit(cache=True, nogil=True)
def _medians(
    frames: np.ndarray, rows: np.ndarray, shifts: np.ndarray, pairs: np.ndarray, out: np.ndarray
) -> None:
    count, bins = rows.shape[1], out.shape[1]
    spare = np.zeros(count * LANES + 16, np.float32)
    aligned = (64 - np.int64(spare.ctypes.data) % 64) // 4
    work = spare[aligned : aligned + count * LANES]
    lanes = np.uint64(LANES)  # unsigned indices need no check for negatives, so loops vectorise
    lower, upper = np.uint64((count - 1) // 2 * LANES), np.uint64(count // 2 * LANES)
    for first in range(0, bins, LANES):
        width = np.uint64(min(LANES, bins - first))
        for t in range(len(rows)):
            for i in range(count):
                row, start, into = rows[t, i], np.uint64(first + shifts[i]), np.uint64(i * LANES)
                for lane in range(width):
                    work[into + lane] = frames[row, start + lane]
            for pair in range(len(pairs)):
                low, high = pairs[pair, 0] * lanes, pairs[pair, 1] * lanes
                for lane in range(width):
                    a, b = work[low + lane], work[high + lane]
                    work[low + lane] = a if a < b else b
                    work[high + lane] = a if a > b else b
            for lane in range(width):
                middle = work[lower + lane] + work[upper + lane]
                out[t, np.uint64(first) + lane] = middle * np.float32(0.5)
