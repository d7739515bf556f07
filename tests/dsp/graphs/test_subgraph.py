import networkx as nx
import numpy as np
import pytest
from networkx.algorithms.isomorphism import DiGraphMatcher

from dsp.graphs.subgraph import find_isomorphisms


def random_graph(rng, size, density):
    matrix = (rng.random((size, size)) < density).astype(int)
    np.fill_diagonal(matrix, rng.choice([0, 2], size))
    return matrix


def networkx_isomorphisms(pattern, target):
    graphs = []
    for matrix in (target, pattern):
        graph = nx.DiGraph()
        graph.add_nodes_from((i, {"label": label}) for i, label in enumerate(np.diag(matrix)))
        graph.add_edges_from((i, j) for i, j in np.argwhere(matrix).tolist() if i != j)
        graphs.append(graph)
    matcher = DiGraphMatcher(*graphs, node_match=lambda x, y: x == y)
    return sorted(tuple(sorted(m, key=m.get)) for m in matcher.subgraph_monomorphisms_iter())


def test_finds_exactly_what_networkx_finds():
    rng, counts = np.random.default_rng(1), []
    for _ in range(150):
        pattern = random_graph(rng, rng.integers(1, 6), 0.35)
        target = random_graph(rng, rng.integers(1, 9), 0.55)
        search = find_isomorphisms(pattern, target)
        assert search.complete
        assert sorted(search.isomorphisms) == networkx_isomorphisms(pattern, target)
        counts.append(len(search.isomorphisms))
    assert counts.count(0) > 20 and sum(count > 1 for count in counts) > 20


def test_seven_rising_nodes_fit_among_twelve_in_792_ways():
    search = find_isomorphisms(np.triu(np.ones((7, 7), int)), np.triu(np.ones((12, 12), int)))
    assert len(set(search.isomorphisms)) == 792


@pytest.mark.parametrize("steps", [0, 50])
def test_a_huge_search_stops_and_says_so(steps):
    search = find_isomorphisms(np.zeros((15, 15), int), np.zeros((30, 30), int), max_steps=steps)
    assert not search.complete
    assert len(search.isomorphisms) <= steps


def test_forbidden_pairs_are_never_used():
    blank = np.zeros((2, 2), int)
    assert find_isomorphisms(blank, blank, allowed=~np.eye(2, dtype=bool)).isomorphisms == ((1, 0),)
