"""Kernels for sources that repeat: which other frames each frame is compared with."""

from itertools import combinations_with_replacement

import numpy as np
import scipy

from dsp.graphs.hubness import hubness_curve
from dsp.graphs.neighbours import squared_distances
from dsp.graphs.selection import nearest_of_many
from dsp.threads import parallel_map

# The most neighbours that are chosen automatically. With more, the median costs much and changes
# little.
MOST_AUTOMATIC_K = 200
# The most repetitions of a period that enter one median. Further ones may lie where the
# accompaniment has changed.
MOST_REPEATS = 9
TILE = 512  # The side, in frames, of the square tiles in which distances are computed.


def frame_distances(frames: np.ndarray, radius: int = 0) -> np.ndarray:
    """Mean squared distances between groups of 2 × radius + 1 frames (Fano Yela, 2020, eq. 25)."""
    single = _mutual_distances(frames)
    if not radius:
        return single
    # A running sum along the diagonals costs the same for any radius.
    count, span = len(frames), 2 * radius + 1
    padded = np.pad(single, radius, "symmetric")
    for row in range(1, len(padded)):
        padded[row, 1:] += padded[row - 1, :-1]
    single[:] = padded[span - 1 :, span - 1 :]
    single[1:, 1:] -= padded[: count - 1, : count - 1]
    single /= span
    return single


def _mutual_distances(frames: np.ndarray) -> np.ndarray:
    """Each pair is computed once, in tiles that stay in the cache."""
    out = np.empty((len(frames), len(frames)), frames.dtype)

    def fill(starts: tuple[int, int]) -> None:
        rows, columns = (slice(start, start + TILE) for start in starts)
        tile = squared_distances(frames[rows], frames[columns])
        out[rows, columns], out[columns, rows] = tile, tile.T

    parallel_map(fill, combinations_with_replacement(range(0, len(frames), TILE), 2))
    return out


def hubness_k(distances: np.ndarray, most: int = MOST_AUTOMATIC_K) -> int:
    """The k, up to `most`, whose neighbour graph has the most excess hubness (section 5.3)."""
    return hubness_curve(distances, most=most).chosen


def neighbour_rows(frames: np.ndarray, k: int = 0, radius: int = 0, apart: int = 0) -> np.ndarray:
    """Each frame's `k` nearest, at least `apart` frames away. A `k` of 0 is chosen by hubness."""
    distances = frame_distances(frames, radius)
    k = k or hubness_k(distances)
    apart = min(apart, len(frames) // 4)
    for row in range(len(frames) if apart else 0):
        distances[row, max(0, row - apart + 1) : row + apart] = np.inf
    return nearest_of_many(distances, min(k, len(frames) - max(0, 2 * apart - 1)))


def find_period(frames: np.ndarray, shortest: int, longest: int) -> int:
    """The lag, in frames, whose multiples stand out most in the beat spectrum."""
    count = len(frames)
    longest = min(longest, count // 3)
    if longest <= shortest:
        return max(1, longest)
    size = scipy.fft.next_fast_len(2 * count, real=True)
    power = np.abs(scipy.fft.rfft(frames - frames.mean(axis=0), size, axis=0)) ** 2
    beat = scipy.fft.irfft(power.sum(axis=1), size)[:count] / np.arange(count, 0, -1)
    peaks = (beat - scipy.ndimage.uniform_filter1d(beat, 2 * shortest + 1))[: 3 * count // 4]
    lags = np.arange(shortest, longest + 1)
    # Dividing by the root of their number favours a period over its own multiples.
    scores = [peaks[lag::lag].sum() / np.sqrt(len(peaks[lag::lag])) for lag in lags]
    return int(lags[np.argmax(scores)])


def periodic_rows(count: int, period: float) -> np.ndarray:
    """For each of `count` frames, the closest frames a whole number of periods away."""
    repeats = int(np.clip(count // period, 1, MOST_REPEATS))
    frames = np.arange(count)
    before, after = frames // period, (count - 1 - frames) // period
    first = np.maximum(-before, np.minimum(-(repeats // 2), after - repeats + 1))
    rows = frames[:, None] + (first[:, None] + np.arange(repeats)) * period
    return np.clip(np.rint(rows), 0, count - 1).astype(np.int64)
