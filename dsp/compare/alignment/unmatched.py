"""Time warping within a band, which may leave stretches of either recording unmatched.

The path is in one of two states. While matched, it earns the similarity of its frames, less a
threshold, for each frame that it passes. While unmatched it earns nothing. Changing state has a
price, so a wrong note or a cough is bridged and a chance resemblance is not worth taking.
"""

from typing import NamedTuple

import numba
import numpy as np

# One byte for each cell: the step into its matched state, and two flags for its unmatched one.
DIAGONAL, ALONG_B, ALONG_A, ENTERED = 0, 1, 2, 3
SKIPPED_A, LEFT = 4, 8


class Band(NamedTuple):
    """For each frame of A, the first frame of B to consider and the one after the last."""

    low: np.ndarray
    high: np.ndarray


class Warp(NamedTuple):
    """A path from corner to corner."""

    cells: np.ndarray  # Each row is a frame of A and a frame of B.
    matched: np.ndarray
    score: float

    def runs(self) -> list[np.ndarray]:
        """The cells of each matched stretch."""
        edges = np.flatnonzero(np.diff(self.matched, prepend=False, append=False))
        return [self.cells[start:stop] for start, stop in edges.reshape(-1, 2)]


def warp(
    a: np.ndarray,
    b: np.ndarray,
    band: Band | None,
    *,
    threshold: float,
    bend: float | np.ndarray,
    switch: float | np.ndarray,
    held: tuple[bool, bool] = (False, False),
) -> Warp:
    """The path that earns most, through frames × features whose dot product is a similarity.

    `bend` is the price of a step in one recording alone. `switch` is that of changing state;
    where it is infinite, the path must be matched. Both hold for all frames of A, or for each.
    `held` says whether the first and last cells must be matched.
    """
    low, high = band or (np.zeros(len(a), np.int64), np.full(len(a), len(b), np.int64))
    offsets = np.concatenate([[0], np.cumsum(high - low)])
    a, b = np.ascontiguousarray(a, np.float32), np.ascontiguousarray(b, np.float32)
    prices = np.full(len(a), bend, float), np.full(len(a), switch, float)
    steps, matched, unmatched = _accumulate(a, b, low, high, offsets, threshold, *prices, held[0])
    ends_matched = held[1] or matched > unmatched
    path = _walk_back(steps, low, offsets, len(b), ends_matched)
    return Warp(path[:, :2], path[:, 2] == 1, matched if ends_matched else unmatched)


@numba.njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def _accumulate(
    a: np.ndarray,
    b: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    offsets: np.ndarray,
    threshold: float,
    bends: np.ndarray,
    switch: np.ndarray,
    held: bool,
) -> tuple[np.ndarray, float, float]:
    steps = np.empty(offsets[-1], np.uint8)
    # The latest row of each state, moved one column to the right.
    ons, offs = np.full(len(b) + 1, -np.inf), np.full(len(b) + 1, -np.inf)
    ons[0] = 0.0
    for i in range(len(a)):
        corner, on, off, price = ons[low[i]], -np.inf, -np.inf, switch[i]
        ons[low[i]], bend = -np.inf, bends[i]
        if i == 0 and not held:
            off = 0.0
        row, out = a[i], steps[offsets[i] : offsets[i + 1]]
        for at in range(high[i] - low[i]):
            j = np.uint64(low[i] + at)
            after = j + np.uint64(1)
            similarity = np.float32(0)
            for k in range(len(row)):
                similarity += row[k] * b[j, k]
            gain = similarity - threshold
            above, skipped = ons[after], offs[after]
            flags = SKIPPED_A if skipped > off else 0
            off = max(off, skipped) if price < np.inf else -np.inf
            best, step = corner + 2 * gain, DIAGONAL
            if on + gain - bend > best:
                best, step = on + gain - bend, ALONG_B
            if above + gain - bend > best:
                best, step = above + gain - bend, ALONG_A
            if off + 2 * gain - price > best:
                best, step = off + 2 * gain - price, ENTERED
            on, corner = best, above
            if on - price > off:
                off, flags = on - price, flags | LEFT
            ons[after], offs[after], out[at] = on, off, step | flags
    return steps, ons[-1], offs[-1]


@numba.njit(cache=True, nogil=True)
def _walk_back(
    steps: np.ndarray, low: np.ndarray, offsets: np.ndarray, columns: int, matched: bool
) -> np.ndarray:
    i, j = len(low) - 1, columns - 1
    path = np.empty((i + j + 1, 3), np.int64)
    at = len(path)
    while i >= 0 and j >= low[i]:
        code = steps[offsets[i] + j - low[i]]
        matched = matched or (code & LEFT) != 0
        at -= 1
        path[at, 0], path[at, 1], path[at, 2] = i, j, matched
        step = code & 3
        if not matched or step == ENTERED:
            matched, step = False, ALONG_A if code & SKIPPED_A else ALONG_B
        i -= int(step != ALONG_B)
        j -= int(step != ALONG_A)
    return path[at:]
