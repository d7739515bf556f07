"""The visibility graph of one series."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dsp.errors import StillroomError
from dsp.graphs.visibility import algorithms
from dsp.graphs.visibility.series import checked_series
from dsp.graphs.visibility.tree import VisibilityTree

ALGORITHMS = ("naive", "divide", "tree")


@dataclass(frozen=True, eq=False)
class VisibilityGraph:
    """`edges` is links × 2: positions in the series, the earlier first, in no set order."""

    size: int
    edges: np.ndarray

    @property
    def degrees(self) -> np.ndarray:
        """How many others each point sees."""
        return np.bincount(self.edges.ravel(), minlength=self.size)

    @property
    def degree_distribution(self) -> np.ndarray:
        """The share of points with degree 0, 1, 2… up to the largest."""
        return np.bincount(self.degrees) / max(1, self.size)


def visibility_graph(
    series: ArrayLike,
    times: ArrayLike | None = None,
    *,
    horizontal: bool = False,
    algorithm: str = "tree",
) -> VisibilityGraph:
    """The natural or horizontal visibility graph. Every algorithm gives the same one."""
    if algorithm not in ALGORITHMS:
        raise StillroomError(f"Unknown algorithm {algorithm!r}: use {', '.join(ALGORITHMS)}.")
    if algorithm == "tree":
        tree = VisibilityTree(series, times)
        return VisibilityGraph(len(tree), tree.edges(horizontal=horizontal))
    moments, values = checked_series(series, times)
    find = algorithms.naive if algorithm == "naive" else algorithms.divide_and_conquer
    return VisibilityGraph(len(values), find(moments, values, horizontal))


def visible_from(series: ArrayLike, index: int, *, horizontal: bool = False) -> np.ndarray:
    """The positions that the point at `index` sees, in rising order."""
    graph = visibility_graph(series, horizontal=horizontal)
    if not 0 <= index < graph.size:
        raise StillroomError(f"A series of {graph.size} points has no point {index}.")
    return np.sort(graph.edges[:, ::-1][graph.edges == index])
