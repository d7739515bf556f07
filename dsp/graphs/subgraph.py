"""Ullmann's subgraph isomorphism (1976), for directed graphs with labelled nodes.

A graph is a square matrix of whole numbers: edges off the diagonal, node labels on it.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Search:
    """Each isomorphism gives, for every node of the pattern, its node in the target."""

    isomorphisms: tuple[tuple[int, ...], ...]
    complete: bool  # This is False if the search ran out of steps.


def find_isomorphisms(
    pattern: np.ndarray,
    target: np.ndarray,
    *,
    allowed: np.ndarray | None = None,
    max_steps: int = 20_000,
) -> Search:
    """The ways to place `pattern` in `target` that keep every label and every edge.

    The target may have edges that the pattern lacks. `allowed` (pattern × target) rules out
    pairs beforehand. A step is one trial placement of one node.
    """
    small, large = _edges(pattern), _edges(target)
    candidates = np.diag(pattern)[:, None] == np.diag(target)
    for axis in (0, 1):
        candidates &= small.sum(axis)[:, None] <= large.sum(axis)
    if allowed is not None:
        candidates &= allowed
    found: list[tuple[int, ...]] = []
    steps = 0

    def place(node: int, options: np.ndarray) -> bool:
        nonlocal steps
        if node == len(small):
            found.append(tuple(np.nonzero(options)[1].tolist()))
            return True
        for choice in np.flatnonzero(options[node]):
            steps += 1
            if steps > max_steps:
                return False
            trial = options.copy()
            trial[node], trial[:, choice] = False, False
            trial[node, choice] = True
            if _refine(trial, small, large) and not place(node + 1, trial):
                return False
        return True

    possible = len(small) <= len(large) and _refine(candidates, small, large)
    complete = not possible or place(0, candidates)
    return Search(tuple(found), complete)


def _edges(graph: np.ndarray) -> np.ndarray:
    return (graph != 0) & ~np.eye(len(graph), dtype=bool)


def _refine(options: np.ndarray, small: np.ndarray, large: np.ndarray) -> bool:
    """Strike out, in place, each pair that leaves a neighbour no place. False at a dead end."""
    while options.any(axis=1).all():
        stranded = (small @ ~(options @ large.T)) | (small.T @ ~(options @ large))
        if not (options & stranded).any():
            return True
        options &= ~stranded
    return False
