"""A note's spectrum at the peak of attack, as labelled graphs (Lysaght and Timoney, section 5)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from dsp.morph.harmonics import Harmonics
from dsp.morph.note import Note

MAXIMUM = 2  # This is added to the label of a peak that is above both its neighbours.
LOUD = 5  # This is added to the label of a peak that is above two-thirds of the highest.
# The number of strongest harmonics that become nodes. With more, an exact match is rarer and slower
# to find.
_SIGNIFICANT = 20
_LOW = 12  # How many of those make the graph of the low harmonics. The rest make the high one.
# The weakest harmonic that becomes a node, as a share of the highest peak's amplitude.
_FAINTEST = 1e-3


@dataclass(frozen=True)
class Node:
    harmonic: int
    partial: int  # An index into the note's partials.
    label: int


# A graph is its nodes in rising order. Each node has an edge to every later one.
Graph = tuple[Node, ...]


def timbre_graphs(note: Note, harmonics: Harmonics) -> tuple[Graph, Graph]:
    """The graphs of the low and of the high harmonics, among the most significant ones."""
    peaks = {n: note.partials[index].peak_amplitude for n, index in harmonics.strongest.items()}
    highest = max(peaks.values(), default=0.0)
    nodes = []
    for number in sorted(sorted(peaks, key=lambda n: -peaks[n])[:_SIGNIFICANT]):
        peak = peaks[number]
        if peak >= _FAINTEST * highest:
            maximum = peak > max(peaks.get(number - 1, 0), peaks.get(number + 1, 0))
            label = MAXIMUM * maximum + LOUD * (peak > 2 / 3 * highest)
            nodes.append(Node(number, harmonics.strongest[number], label))
    return tuple(nodes[:_LOW]), tuple(nodes[_LOW:])


def adjacency(graph: Graph) -> np.ndarray:
    """The paper's matrix: edges above the diagonal, and labels on it."""
    matrix = np.triu(np.ones((len(graph), len(graph)), int))
    np.fill_diagonal(matrix, [node.label for node in graph])
    return matrix


def edges(graph: Graph) -> tuple[tuple[int, int], ...]:
    """Every edge, as indices into the note's partials."""
    return tuple((low.partial, high.partial) for low, high in combinations(graph, 2))
