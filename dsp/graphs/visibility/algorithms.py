"""The test of whether two points see each other, and three ways to apply it to a series.

Every link is judged by `look` from its higher end, or from the earlier of two equal ends, so all
the algorithms round alike. Compiled functions that call each other stay in this file, because
numba's cache does not notice changes in another.
"""

import numpy as np
from numba import njit

NONE = -1  # The index that stands for a missing child in a tree.


@njit(cache=True, nogil=True, error_model="numpy")
def look(
    times: np.ndarray, values: np.ndarray, horizontal: bool, peak: int, stop: int, links: list[int]
) -> None:
    """Add the links from `peak` to the points that it outranks, on the way to `stop`."""
    step = 1 if stop > peak else -1
    top, horizon = values[peak], -np.inf
    for other in range(peak + step, stop, step):
        value = values[other]
        rise = value if horizontal else (value - top) / abs(times[other] - times[peak])
        if rise > horizon:
            horizon = rise
            if value < top or (value == top and other > peak):
                links.append(min(peak, other))
                links.append(max(peak, other))
            if horizontal and value >= top:
                return


@njit(cache=True, nogil=True)
def naive(times: np.ndarray, values: np.ndarray, horizontal: bool) -> np.ndarray:
    """The basic method of Fano Yela (2020): every point looks at every other."""
    links = [0][:0]  # This makes an empty list whose type numba can tell.
    for peak in range(len(values)):
        look(times, values, horizontal, peak, -1, links)
        look(times, values, horizontal, peak, len(values), links)
    return np.array(links).reshape(-1, 2)


@njit(cache=True, nogil=True)
def divide_and_conquer(times: np.ndarray, values: np.ndarray, horizontal: bool) -> np.ndarray:
    """The highest point looks both ways, and is then a wall between two smaller problems."""
    links = [0][:0]
    spans = [(0, len(values))]
    while spans:
        start, stop = spans.pop()
        if stop - start < 2:
            continue
        peak = start
        for other in range(start + 1, stop):
            if values[other] > values[peak]:
                peak = other
        look(times, values, horizontal, peak, start - 1, links)
        look(times, values, horizontal, peak, stop, links)
        spans.append((start, peak))
        spans.append((peak + 1, stop))
    return np.array(links).reshape(-1, 2)


@njit(cache=True, nogil=True)
def decode_natural(
    times: np.ndarray, values: np.ndarray, children: np.ndarray, root: int
) -> np.ndarray:
    """Each node of a tree, numbered in time order, looks over its own subtree."""
    links = [0][:0]
    spans = [(root, 0, len(values))]
    while spans:
        peak, start, stop = spans.pop()
        if peak == NONE:
            continue
        look(times, values, False, peak, start - 1, links)
        look(times, values, False, peak, stop, links)
        spans.append((children[peak, 0], start, peak))
        spans.append((children[peak, 1], peak + 1, stop))
    return np.array(links).reshape(-1, 2)


@njit(cache=True, nogil=True)
def decode_horizontal(values: np.ndarray, children: np.ndarray) -> np.ndarray:
    """Each node of a tree, numbered in time order, sees the near branch of both subtrees."""
    links = [0][:0]
    for peak in range(len(values)):
        node = children[peak, 0]
        while node != NONE:
            nearer = children[node, 1]
            # An equal value in between would hide it.
            if nearer == NONE or values[nearer] < values[node]:
                links.append(node)
                links.append(peak)
            node = nearer
        node = children[peak, 1]
        while node != NONE:
            links.append(peak)
            links.append(node)
            node = children[node, 0]
    return np.array(links).reshape(-1, 2)
