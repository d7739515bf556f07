"""The binary-search-tree codec (Fano Yela, 2020, section 6.3): in time order, highest value on top.

Nodes are rows of arrays and nothing recurses, since a monotonic series is one long branch.
"""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from dsp.errors import StillroomError
from dsp.graphs.visibility.algorithms import NONE, decode_horizontal, decode_natural
from dsp.graphs.visibility.series import checked_series


class VisibilityTree:
    """A series, encoded so that it takes in new points without starting again."""

    def __init__(self, values: ArrayLike = (), times: ArrayLike | None = None) -> None:
        self._times, self._values = checked_series(values, times)
        self._children, self._root = _encode(self._values)
        self._size = len(self._values)  # The arrays may have spare rows beyond this size.
        self._latest = self._times[-1] if self._size else -np.inf

    def __len__(self) -> int:
        return self._size

    def append(self, values: ArrayLike) -> None:
        """Continue the series, in steps of one."""
        steps, heights = checked_series(values, None)
        self.insert(heights, steps + (self._latest + 1 if self._size else 0))

    def insert(self, values: ArrayLike, times: ArrayLike) -> None:
        """Add points before, between or after those already there."""
        self.merge(VisibilityTree(values, times))

    def merge(self, other: "VisibilityTree") -> None:
        """Take in the points of `other`, which stays as it is."""
        if not other:
            return
        start, stop = self._size, self._size + len(other)
        times, children = other._times[: len(other)], other._children[: len(other)]
        if _holds_any(self._times, self._children, self._root, times[times <= self._latest]):
            raise StillroomError("The series already has a point at one of the new times.")
        if stop > len(self._times):
            self._times, self._values, self._children = (
                _with_rows(array[:start], 2 * stop)
                for array in (self._times, self._values, self._children)
            )
        self._times[start:stop], self._values[start:stop] = times, other._values[: len(other)]
        self._children[start:stop] = np.where(children == NONE, NONE, children + start)
        self._root = _unite(
            self._times, self._values, self._children, self._root, other._root + start
        )
        self._size, self._latest = stop, max(self._latest, other._latest)

    def edges(self, *, horizontal: bool = False) -> np.ndarray:
        """Decode the graph: links × 2, as positions in time order."""
        order = np.argsort(self._times[: self._size], kind="stable")
        position = np.full(self._size + 1, NONE)  # The spare last entry maps NONE to itself.
        position[order] = np.arange(self._size)
        values, children = self._values[order], position[self._children.take(order, axis=0)]
        if horizontal:
            return decode_horizontal(values, children)
        return decode_natural(self._times[order], values, children, position[self._root])


def _with_rows(array: np.ndarray, rows: int) -> np.ndarray:
    grown = np.empty((rows, *array.shape[1:]), array.dtype)
    grown[: len(array)] = array
    return grown


@njit(cache=True, nogil=True)
def _encode(values: np.ndarray) -> tuple[np.ndarray, int]:
    """Children (nodes × 2: earlier, later) and root, in one pass along the rightmost branch."""
    children = np.full((len(values), 2), NONE)
    branch, depth = np.empty(len(values), np.int64), 0
    for node in range(len(values)):
        while depth and values[branch[depth - 1]] < values[node]:
            depth -= 1
            children[node, 0] = branch[depth]
        if depth:
            children[branch[depth - 1], 1] = node
        branch[depth] = node
        depth += 1
    return children, branch[0] if depth else NONE


@njit(cache=True, nogil=True)
def _holds_any(times: np.ndarray, children: np.ndarray, root: int, wanted: np.ndarray) -> bool:
    for time in wanted:
        node = root
        while node != NONE:
            if times[node] == time:
                return True
            node = children[node, int(time > times[node])]
    return False


@njit(cache=True, nogil=True)
def _split(times: np.ndarray, children: np.ndarray, node: int, time: float) -> tuple[int, int]:
    """Cut a tree in two, and return the roots of what comes before `time` and after it."""
    before = after = last_before = first_after = NONE
    while node != NONE:
        if times[node] < time:
            if last_before == NONE:
                before = node
            else:
                children[last_before, 1] = node
            last_before, node = node, children[node, 1]
        else:
            if first_after == NONE:
                after = node
            else:
                children[first_after, 0] = node
            first_after, node = node, children[node, 0]
    if last_before != NONE:
        children[last_before, 1] = NONE
    if first_after != NONE:
        children[first_after, 0] = NONE
    return before, after


@njit(cache=True, nogil=True)
def _unite(times: np.ndarray, values: np.ndarray, children: np.ndarray, a: int, b: int) -> int:
    """Merge two trees: the higher root stays on top, and the other tree is cut at its time."""
    root = NONE
    pending = [(a, b, NONE, 0)]
    while pending:
        top, other, parent, side = pending.pop()
        if top == NONE:
            top = other
        elif other != NONE:
            if (values[other], -times[other]) > (values[top], -times[top]):
                top, other = other, top
            before, after = _split(times, children, other, times[top])
            pending.append((children[top, 0], before, top, 0))
            pending.append((children[top, 1], after, top, 1))
        if parent == NONE:
            root = top
        else:
            children[parent, side] = top
    return root
