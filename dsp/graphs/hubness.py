"""Chooses k from the hubness of the nearest-neighbour graph (Fano Yela, 2020, section 5.3)."""

from dataclasses import dataclass

import numpy as np

from dsp.graphs.neighbours import nearest, squared_distances

# The usual range of k, the number of neighbours. Fewer make a poor median, and more rarely hold the
# same notes.
FEWEST, MOST = 5, 20
# The largest k, as a share of all frames. Towards a half, the random graph's hubness vanishes and
# the measure means little.
LARGEST_SHARE = 0.45
# The most frames that make up the graph. The cost grows with the square of this number.
MOST_NODES = 1200


@dataclass(frozen=True)
class HubnessCurve:
    ks: tuple[int, ...]
    hubness: tuple[float, ...]  # For each k, how far the hubness exceeds that of a random graph.
    chosen: int


def choose_k(frames: np.ndarray, *, fewest: int = FEWEST, most: int = MOST) -> HubnessCurve:
    """The k at which the Euclidean neighbour graph of `frames` (rows) has the most hubness."""
    nodes = frames[graph_nodes(len(frames))]
    return hubness_curve(squared_distances(nodes, nodes), fewest=fewest, most=most)


def graph_nodes(count: int) -> np.ndarray:
    """Which of `count` frames make the graph: all, or evenly spread runs if there are many.

    Runs keep each frame beside the ones that it overlaps, which are usually its nearest.
    """
    if count <= MOST_NODES:
        return np.arange(count)
    runs = 12
    length = MOST_NODES // runs
    starts = np.arange(runs) * (count - length) // (runs - 1)
    return (starts[:, None] + np.arange(length)).ravel()


def hubness_curve(distances: np.ndarray, *, fewest: int = FEWEST, most: int = MOST) -> HubnessCurve:
    """Sweep k over the graph of a square matrix of distances (eq. 39 and 40).

    The measured hubness and that of a random graph are each scaled to a maximum of 1.
    """
    count = len(distances)
    most = min(most, int(LARGEST_SHARE * count))
    if most <= fewest:
        only = max(most, 1)
        return HubnessCurve((only,), (0.0,), only)
    others = distances.copy()
    np.fill_diagonal(others, np.inf)
    ranked = nearest(others, most)
    ks = np.arange(fewest, most + 1)
    measured = np.array([hubness(ranked[:, :k]) for k in ks])
    random = (1 - 2 * ks / count) / np.sqrt(ks * (1 - ks / count))
    excess = measured / max(np.abs(measured).max(), 1e-9) - random / random.max()
    return HubnessCurve(tuple(ks.tolist()), tuple(excess.tolist()), int(ks[excess.argmax()]))


def hubness(neighbours: np.ndarray) -> float:
    """The skewness of how often each node is a neighbour. Row i lists the neighbours of node i."""
    degrees = np.bincount(neighbours.ravel(), minlength=len(neighbours)) - neighbours.shape[1]
    variance = np.mean(degrees**2.0)
    return float(np.mean(degrees**3.0) / variance**1.5) if variance else 0.0
