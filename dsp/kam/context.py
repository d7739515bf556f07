"""The kernel with temporal context (Fano Yela, 2020, section 4.2)."""

import numpy as np

from dsp.graphs.neighbours import squared_distances


def context_distances(
    queries: np.ndarray, candidates: np.ndarray, candidate_numbers: np.ndarray, radius: int
) -> np.ndarray:
    """Squared distances between groups of 2 × radius + 1 frames (eq. 25): queries × candidates.

    Queries are consecutive frames, and their context stops at the first and last. Candidates
    are runs of consecutive `candidate_numbers`; beyond its run, the frame at the edge stands in.
    """
    single = squared_distances(queries, candidates)
    total = single.copy()
    count = len(queries)
    first, last = _run_edges(candidate_numbers)
    columns = np.arange(len(candidates))
    for step in range(1, min(radius, count - 1) + 1):
        total[:-step] += single[step:].take(np.minimum(columns + step, last), axis=1)
        total[step:] += single[:-step].take(np.maximum(columns - step, first), axis=1)
    return total


def _run_edges(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each position, the first and last position of its run of consecutive numbers."""
    cuts = np.concatenate([[0], np.flatnonzero(np.diff(numbers) != 1) + 1, [len(numbers)]])
    lengths = np.diff(cuts)
    return np.repeat(cuts[:-1], lengths), np.repeat(cuts[1:] - 1, lengths)
