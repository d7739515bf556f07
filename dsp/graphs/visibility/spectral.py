"""Natural visibility degrees of every frame of a spectrogram (Fano Yela et al., 2019)."""

import numpy as np
from numba import njit

from dsp.errors import StillroomError
from dsp.threads import parallel_map

# The number of values given to a thread at once, which is a few milliseconds of work.
BLOCK_VALUES = 1 << 17


def spectral_degrees(magnitudes: np.ndarray) -> np.ndarray:
    """How many bins of its own frame each bin sees: int32, frames × bins."""
    magnitudes = np.asarray(magnitudes)
    if magnitudes.ndim != 2 or magnitudes.dtype.kind not in "biuf":
        raise StillroomError("Visibility degrees need real magnitudes, frames × bins.")
    degrees = np.zeros(magnitudes.shape, np.int32)
    step = max(1, BLOCK_VALUES // max(1, magnitudes.shape[1]))

    def count(start: int) -> None:
        block = np.array(magnitudes[start : start + step], np.float64, order="C")
        if not np.isfinite(block).all():
            raise StillroomError("The spectrogram holds values that are not finite numbers.")
        _count_links(block, degrees[start : start + step])

    if len(magnitudes) <= step:
        count(0)
    else:
        parallel_map(count, range(0, len(magnitudes), step))
    return degrees


def degree_distributions(degrees: np.ndarray, largest: int) -> np.ndarray:
    """The share of each frame's bins with each degree: float32, frames × (largest + 1).

    Degrees above `largest` count as `largest`, so every row sums to one.
    """
    if degrees.ndim != 2 or largest < 0:
        raise StillroomError("Degree distributions need frames × bins and a limit of 0 or more.")
    shares = np.empty((len(degrees), largest + 1), np.float32)
    for share, frame in zip(shares, degrees, strict=True):
        share[:] = np.bincount(np.minimum(frame, largest, dtype=np.intp), minlength=largest + 1)
    shares /= max(1, degrees.shape[1])
    return shares


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"nnan", "nsz"})
def _count_links(frames: np.ndarray, degrees: np.ndarray) -> None:
    """Divide and conquer without the search for maxima: each bin looks out as far as a wall.

    A link is counted from its higher end (the left one of equals), which sees nothing lower
    beyond the first bin as high as itself. Unsigned indices spare the test for negative ones.
    """
    bins, one = np.uint64(frames.shape[1]), np.uint64(1)
    for frame in range(len(frames)):
        heights, counts = frames[frame], degrees[frame]
        for peak in range(bins):
            top, links = heights[peak], 0
            other, distance, horizon = np.uint64(peak) + one, 1.0, -np.inf
            while other < bins and heights[other] < top:
                slope = (heights[other] - top) / distance
                seen = slope > horizon
                horizon = max(horizon, slope)
                counts[other] += seen
                links += seen
                other += one
                distance += 1.0
            if other < bins and heights[other] == top:
                counts[other] += 1
                links += 1
            other, distance, horizon = np.uint64(peak), 1.0, -np.inf
            while other and heights[other - one] < top:
                other -= one
                slope = (heights[other] - top) / distance
                seen = slope > horizon
                horizon = max(horizon, slope)
                counts[other] += seen
                links += seen
                distance += 1.0
            counts[peak] += links
