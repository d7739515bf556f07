"""Full dynamic time warping with the cosine cost, in one byte for each cell."""

import numba
import numpy as np

from dsp.progress import Progress, no_progress

DIAGONAL, ALONG_B, ALONG_A = 0, 1, 2  # The three steps by which a path can enter a cell.
CELLS_AT_ONCE = 1 << 24  # The number of cells that are computed between two chances to cancel.


def dtw(a: np.ndarray, b: np.ndarray, progress: Progress = no_progress) -> tuple[np.ndarray, float]:
    """The cheapest path from corner to corner, as rows of (i, j), and its cost.

    `a` and `b` are frames × features, each frame of unit length.
    C[i, j] = 1 - a[i]·b[j] + min(C[i-1, j-1], C[i, j-1], C[i-1, j]). Only the latest row of C
    is kept, and for each cell the step that led to it.
    """
    a, columns = np.ascontiguousarray(a, float), np.ascontiguousarray(b.T, float)
    steps = np.empty((len(a), len(b)), np.uint8)
    totals = np.full(len(b) + 1, np.inf)
    totals[0] = 0.0
    rows = max(1, CELLS_AT_ONCE // len(b))
    for first in range(0, len(a), rows):
        progress(first / len(a))
        _accumulate(a[first : first + rows], columns, totals, steps[first : first + rows])
    return _walk_back(steps), float(totals[-1])


@numba.njit(cache=True, nogil=True)
def _accumulate(a: np.ndarray, columns: np.ndarray, totals: np.ndarray, steps: np.ndarray) -> None:
    count = columns.shape[1]
    cost, above = np.empty(count), np.empty(count + 1)
    for i in range(len(a)):
        # Separate passes, so that all but the running minimum use vector instructions.
        cost[:] = 1.0
        for k in range(a.shape[1]):
            weight, column = a[i, k], columns[k]
            for j in range(count):
                cost[j] -= weight * column[j]
        for j in range(count + 1):
            above[j] = totals[j]
        totals[0] = left = np.inf
        for j in range(count):
            left = cost[j] + min(left, min(above[j], above[j + 1]))
            totals[j + 1] = left
        row = steps[i]
        for j in range(count):
            step = ALONG_B if totals[j] < above[j] else DIAGONAL
            row[j] = ALONG_A if above[j + 1] < min(totals[j], above[j]) else step


@numba.njit(cache=True, nogil=True)
def _walk_back(steps: np.ndarray) -> np.ndarray:
    i, j = steps.shape[0] - 1, steps.shape[1] - 1
    path = np.zeros((i + j + 1, 2), np.int64)
    at = i + j
    while i or j:
        path[at, 0], path[at, 1] = i, j
        step = ALONG_B if i == 0 else ALONG_A if j == 0 else steps[i, j]
        i -= int(step != ALONG_B)
        j -= int(step != ALONG_A)
        at -= 1
    return path[at:]
