"""Medians over a kernel for every cell of a spectrogram (frames × bins), by sorting networks.

A network compares the same pairs whatever the data, so one pass serves a whole run of bins with
vector instructions and no branches.
"""

from functools import lru_cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

# The number of bins that are sorted side by side. They fit in the processor's fastest cache.
LANES = 64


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


def _run(context: Any, builder: Any, kind: Any, array: Any, offset: Any) -> Any:
    """A pointer to LANES floats of an array, as one vector."""
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [offset])
    return builder.bitcast(first, ir.VectorType(ir.FloatType(), LANES).as_pointer())


# Written as vectors by hand: as plain loops within one array, these compile several times slower.
@intrinsic
def _order(typing: Any, work: Any, low: Any, high: Any) -> Any:
    """Lane by lane, put the smaller of two runs at `low` and the larger at `high`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        places = [_run(context, builder, work, args[0], offset) for offset in args[1:]]
        a, b = (builder.load(place, align=4) for place in places)
        for place, test in zip(places, "<>", strict=True):
            builder.store(builder.select(builder.fcmp_ordered(test, a, b), a, b), place, align=4)

    return numba.void(work, low, high), build


@intrinsic
def _copy(typing: Any, source: Any, start: Any, target: Any, into: Any) -> Any:
    """Copy one run between flat positions of two contiguous arrays."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        run = builder.load(_run(context, builder, source, *args[:2]), align=4)
        builder.store(run, _run(context, builder, target, *args[2:]), align=4)

    return numba.void(source, start, target, into), build


@numba.njit(cache=True, nogil=True)
def _medians(
    frames: np.ndarray, rows: np.ndarray, shifts: np.ndarray, pairs: np.ndarray, out: np.ndarray
) -> None:
    count, bins = rows.shape[1], out.shape[1]
    spare = np.zeros(count * LANES + 16, np.float32)
    aligned = (64 - np.int64(spare.ctypes.data) % 64) // 4
    work = spare[aligned : aligned + count * LANES]
    # Unsigned indices need no check for negative values, which lets the loops vectorise.
    lanes = np.uint64(LANES)
    lower, upper = np.uint64((count - 1) // 2 * LANES), np.uint64(count // 2 * LANES)
    for first in range(0, bins, LANES):
        width = np.uint64(min(LANES, bins - first))
        for t in range(len(rows)):
            for i in range(count):
                row, start, into = rows[t, i], np.uint64(first + shifts[i]), np.uint64(i * LANES)
                if width == lanes:
                    _copy(frames, np.uint64(row * frames.shape[1]) + start, work, into)
                else:
                    for lane in range(width):
                        work[into + lane] = frames[row, start + lane]
            for pair in range(len(pairs)):
                _order(work, pairs[pair, 0] * lanes, pairs[pair, 1] * lanes)
            for lane in range(width):
                middle = work[lower + lane] + work[upper + lane]
                out[t, np.uint64(first) + lane] = middle * np.float32(0.5)
