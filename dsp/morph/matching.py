"""Which partial of one note answers to which of another (Lysaght and Timoney, sections 4 to 6)."""

from dataclasses import dataclass

import numpy as np

from dsp.graphs.subgraph import find_isomorphisms
from dsp.morph.graph import Graph, Node, adjacency, edges, timbre_graphs
from dsp.morph.harmonics import sort_harmonics
from dsp.morph.note import Note
from dsp.morph.timbre import Timbre, describe
from dsp.progress import Progress, no_progress

MAX_STEPS = 4000  # The most trial placements of a node in one search for an isomorphism.
# The share of a graph's nodes that is sought in the other. The paper seeks 7 among 12.
_PATTERN_SHARE = 7 / 12
# The largest ratio between two matched harmonic numbers. More distant matches tear the spectrum.
_FARTHEST = 2.0
# What a pair loses in a near match when its labels differ. A pair of equal harmonics is worth 1.
_WRONG_LABEL = 0.4

Pairs = list[tuple[Node, Node]]


@dataclass(frozen=True, eq=False)
class Matching:
    """Two notes, ready to morph. Pairs and edges hold indices into the notes' partials."""

    a: Note
    b: Note
    pairs: tuple[tuple[int, int], ...]
    edges_a: tuple[tuple[int, int], ...]
    edges_b: tuple[tuple[int, int], ...]
    exact: bool  # Whether the low harmonics were matched by an isomorphism.
    # The same pairs as harmonic numbers, in rising order.
    harmonic_pairs: tuple[tuple[int, int], ...]
    timbres: tuple[Timbre, Timbre]


def match_notes(a: Note, b: Note, *, progress: Progress = no_progress) -> Matching:
    """Match the low harmonics of two notes, then the high ones. There is always an answer."""
    harmonics_a, harmonics_b = sort_harmonics(a), sort_harmonics(b)
    progress(0.4)
    low_a, high_a = timbre_graphs(a, harmonics_a)
    low_b, high_b = timbre_graphs(b, harmonics_b)
    pairs, exact = match_graphs(low_a, low_b)
    last_a, last_b = (node.harmonic for node in pairs[-1]) if pairs else (0, 0)
    pairs += match_graphs(
        tuple(node for node in high_a if node.harmonic > last_a),
        tuple(node for node in high_b if node.harmonic > last_b),
    )[0]
    progress(0.7)
    timbres = describe(a, harmonics_a), describe(b, harmonics_b)
    progress(1.0)
    return Matching(
        a,
        b,
        tuple((x.partial, y.partial) for x, y in pairs),
        edges(low_a) + edges(high_a),
        edges(low_b) + edges(high_b),
        exact,
        tuple((x.harmonic, y.harmonic) for x, y in pairs),
        timbres,
    )


def match_graphs(a: Graph, b: Graph, max_steps: int = MAX_STEPS) -> tuple[Pairs, bool]:
    """Rising pairs of nodes, and whether they are an isomorphism.

    The first nodes of each graph are sought in the other. Of the isomorphisms that hold the most
    labelled peaks, the one with the closest harmonic numbers wins.
    """
    if not a or not b:
        return [], False
    size = min(len(a), len(b), round(_PATTERN_SHARE * max(len(a), len(b))))
    found = _isomorphisms(a[:size], b, max_steps)
    found += [[(x, y) for y, x in pairs] for pairs in _isomorphisms(b[:size], a, max_steps)]
    if not found:
        return _near_match(a, b), False
    # A pattern may stop short of its note's formant, and then match all too easily.
    return min(found, key=lambda pairs: (-_marked(pairs), *_distance(pairs))), True


def _marked(pairs: Pairs) -> int:
    return sum(x.label > 0 for x, _ in pairs)


def _distance(pairs: Pairs) -> tuple[int, int]:
    """How far apart the harmonic numbers are. A tie goes to the lower harmonics."""
    apart = sum(abs(x.harmonic - y.harmonic) for x, y in pairs)
    return apart, sum(x.harmonic + y.harmonic for x, y in pairs)


def _closeness(a: Graph, b: Graph) -> np.ndarray:
    """For each pair of nodes: 1 at the same harmonic, and below 0 where they may not match."""
    numbers_a, numbers_b = (np.array([node.harmonic for node in graph]) for graph in (a, b))
    closeness = 1 - abs(np.log(numbers_a[:, None] / numbers_b)) / np.log(_FARTHEST)
    return np.where((numbers_a[:, None] == 1) == (numbers_b == 1), closeness, -1)


def _isomorphisms(pattern: Graph, target: Graph, max_steps: int) -> list[Pairs]:
    search = find_isomorphisms(
        adjacency(pattern),
        adjacency(target),
        allowed=_closeness(pattern, target) >= 0,
        max_steps=max_steps,
    )
    return [
        [(node, target[place]) for node, place in zip(pattern, places, strict=True)]
        for places in search.isomorphisms
    ]


def _near_match(a: Graph, b: Graph) -> Pairs:
    """The best rising pairs when nodes may be left out and labels may differ."""
    worth = _closeness(a, b)
    worth -= _WRONG_LABEL * np.array([[x.label != y.label for y in b] for x in a])
    best = np.zeros((len(a) + 1, len(b) + 1))
    for i, j in np.ndindex(worth.shape):
        best[i + 1, j + 1] = max(best[i, j + 1], best[i + 1, j], best[i, j] + worth[i, j])
    pairs, i, j = [], len(a), len(b)
    while i and j:
        if best[i, j] == best[i - 1, j]:
            i -= 1
        elif best[i, j] == best[i, j - 1]:
            j -= 1
        else:
            i, j = i - 1, j - 1
            pairs.append((a[i], b[j]))
    return pairs[::-1]
