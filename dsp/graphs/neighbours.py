"""Nearest neighbours between sets of frames. Frames are rows."""

import numpy as np


def unit_rows(frames: np.ndarray) -> np.ndarray:
    """Rows scaled to length 1, so that their products are cosines. Silent rows stay 0."""
    lengths = np.sqrt(np.einsum("ij,ij->i", frames, frames))
    return frames / np.maximum(lengths, 1e-20)[:, None]


def squared_distances(queries: np.ndarray, candidates: np.ndarray) -> np.ndarray:
    """Squared Euclidean distances, queries × candidates."""
    distances = queries @ candidates.T
    distances *= -2
    distances += np.einsum("ij,ij->i", queries, queries)[:, None]
    distances += np.einsum("ij,ij->i", candidates, candidates)
    return np.maximum(distances, 0, out=distances)


def nearest(distances: np.ndarray, k: int) -> np.ndarray:
    """For each row, the columns of its `k` smallest distances, nearest first."""
    k = min(k, distances.shape[1])
    found = np.argpartition(distances, k - 1, axis=1)[:, :k]
    order = np.argsort(np.take_along_axis(distances, found, axis=1), axis=1, kind="stable")
    return np.take_along_axis(found, order, axis=1)


def shared_nearest(distances: np.ndarray, count: int) -> np.ndarray:
    """Up to `count` columns: every row's nearest, then every row's second nearest, and so on."""
    by_rank = nearest(distances, count).T.ravel()
    return by_rank[np.sort(np.unique(by_rank, return_index=True)[1])][:count]
