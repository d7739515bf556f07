"""The nearest few of very many, in one pass and with no large scratch array."""

import numba
import numpy as np

from dsp.threads import CORES, parallel_map


def nearest_of_many(distances: np.ndarray, k: int) -> np.ndarray:
    """`neighbours.nearest` for large matrices. Of equal distances the first wins."""
    found = np.empty((len(distances), min(k, distances.shape[1])), np.int64)
    blocks = zip(np.array_split(distances, CORES), np.array_split(found, CORES), strict=True)
    parallel_map(lambda block: _select(*block), blocks)
    return found


@numba.njit(cache=True, nogil=True)
def _select(distances: np.ndarray, found: np.ndarray) -> None:
    k = found.shape[1]
    best = np.empty(k, distances.dtype)
    for row in range(len(distances)):
        line, columns = distances[row], found[row]
        for column in range(len(line)):
            distance = line[column]
            if column < k or distance < best[k - 1]:
                place = min(column, k - 1)
                while place and distance < best[place - 1]:
                    best[place], columns[place] = best[place - 1], columns[place - 1]
                    place -= 1
                best[place], columns[place] = distance, column
