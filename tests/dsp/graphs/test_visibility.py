from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from dsp.errors import StillroomError
from dsp.graphs.visibility import (
    ALGORITHMS,
    VisibilityTree,
    degree_distributions,
    spectral_degrees,
    visibility_graph,
    visible_from,
)

SHAPES = {
    "noise": lambda rng, n: rng.random(n, np.float32),
    "ties": lambda rng, n: rng.integers(0, 3, n),
    "plateaus": lambda rng, n: np.repeat(rng.integers(-4, 4, n), rng.integers(1, 6, n))[:n],
    "collinear": lambda rng, n: np.cumsum(np.repeat(rng.integers(-3, 4, n), 5)[:n]),
    "walk": lambda rng, n: np.cumsum(rng.choice([-1, 1], n)),
    "silence": lambda rng, n: np.zeros(n),
    "rising": lambda rng, n: np.cumsum(rng.integers(0, 4, n)),
    "falling": lambda rng, n: -np.cumsum(rng.integers(0, 4, n)),
    "bowl": lambda rng, n: (np.arange(n) - n // 2) ** 2,
}
every_shape = pytest.mark.parametrize("shape", SHAPES)
both_kinds = pytest.mark.parametrize("horizontal", [False, True])


def examples(shape):
    rng = np.random.default_rng(6)
    for size in [0, 1, 2, 3, *rng.integers(4, 30, 12)]:
        yield rng, SHAPES[shape](rng, size)


def by_definition(values, times=None, horizontal=False):
    """Equations 42 and 43 of the thesis, in exact arithmetic."""
    y = [Fraction(float(value)) for value in values]
    t = range(len(y)) if times is None else [Fraction(float(time)) for time in times]

    def below(a, c, b):
        if horizontal:
            return y[c] < min(y[a], y[b])
        return y[c] < y[a] + (y[b] - y[a]) * (t[c] - t[a]) / (t[b] - t[a])

    pairs = combinations(range(len(y)), 2)
    return [[a, b] for a, b in pairs if all(below(a, c, b) for c in range(a + 1, b))]


def listed(edges):
    return sorted(edges.tolist())


@every_shape
@both_kinds
def test_every_algorithm_follows_the_definition(shape, horizontal):
    for rng, values in examples(shape):
        for times in (None, np.cumsum(rng.integers(1, 4, len(values))) / 4):
            expected = by_definition(values, times, horizontal)
            for algorithm in ALGORITHMS:
                graph = visibility_graph(values, times, horizontal=horizontal, algorithm=algorithm)
                assert listed(graph.edges) == expected, (algorithm, values)


@every_shape
def test_spectral_degrees_and_single_points_follow_the_definition(shape):
    for _, values in examples(shape):
        edges = by_definition(values)
        seen = [sorted(a + b - i for a, b in edges if i in (a, b)) for i in range(len(values))]
        assert spectral_degrees(values[None])[0].tolist() == [len(others) for others in seen]
        assert [visible_from(values, i).tolist() for i in range(len(values))] == seen


@every_shape
@both_kinds
def test_appended_and_inserted_batches_give_the_graph_of_the_whole(shape, horizontal):
    for rng, values in examples(shape):
        appended, inserted = VisibilityTree(), VisibilityTree()
        for batch in np.split(values, np.sort(rng.integers(0, len(values) + 1, 4))):
            appended.append(batch)
        turns = rng.integers(0, 4, len(values))
        for turn in range(4):
            inserted.insert(values[turns == turn], np.flatnonzero(turns == turn))
            times = np.flatnonzero(turns <= turn)
            expected = by_definition(values[times], times, horizontal)
            assert listed(inserted.edges(horizontal=horizontal)) == expected
        assert listed(appended.edges(horizontal=horizontal)) == expected


def test_algorithms_round_alike_on_nearly_collinear_points():
    for values in (np.linspace(0.1, 0.7, 200), np.abs(np.linspace(-1, 1.3, 200))):
        graphs = [visibility_graph(values, algorithm=name) for name in ALGORITHMS]
        assert all(listed(graph.edges) == listed(graphs[0].edges) for graph in graphs)
        assert np.array_equal(spectral_degrees(values[None])[0], graphs[0].degrees)


@pytest.mark.parametrize("slope", [-1, 0, 1])
def test_one_long_branch_overflows_no_stack(slope):
    line = slope * np.arange(300_000)
    tree = VisibilityTree(line[:-2])
    tree.append(line[-2:])
    tree.insert([slope * 0.5], [0.5])
    edges = tree.edges(horizontal=True)
    assert len(edges) == len(line) and (np.diff(edges) == 1).all()
    for algorithm in ALGORITHMS:
        assert len(visibility_graph(line[:8000], algorithm=algorithm).edges) == 7999


def test_a_spectrogram_split_over_threads_equals_its_frames():
    magnitudes = np.random.default_rng(1).rayleigh(size=(513, 700)).astype(np.float32).T
    degrees = spectral_degrees(magnitudes)
    assert degrees.dtype == np.int32
    assert np.array_equal(degrees, [visibility_graph(frame).degrees for frame in magnitudes])
    assert spectral_degrees(magnitudes[:0]).shape == (0, 513)


def test_degree_distributions():
    graph = visibility_graph([3, 1, 2, 2])
    assert graph.degrees.tolist() == [3, 2, 3, 2]
    assert graph.degree_distribution.tolist() == [0, 0, 0.5, 0.5]
    shares = degree_distributions(np.array([[1, 2, 2, 9], [1, 1, 1, 1]]), 3)
    assert shares.dtype == np.float32
    assert shares.tolist() == [[0, 0.25, 0.5, 0.25], [0, 1, 0, 0]]


def test_horizontal_degrees_of_noise_follow_the_known_law():
    graph = visibility_graph(np.random.default_rng(2).random(50_000), horizontal=True)
    law = (2 / 3) ** np.arange(8) / 3  # from degree 2 up (Luque and others, 2009)
    assert graph.degree_distribution[2:10] == pytest.approx(law, abs=0.006)


def test_a_refused_merge_loses_nothing():
    tree = VisibilityTree([3, 1, 2])
    with pytest.raises(StillroomError, match="already has a point"):
        tree.insert([9, 9], [0.5, 2])
    assert listed(tree.edges()) == by_definition([3, 1, 2])


@pytest.mark.parametrize(
    "call",
    [
        lambda: visibility_graph([1, np.nan]),
        lambda: visibility_graph([[1, 2]]),
        lambda: visibility_graph([1j, 2]),
        lambda: visibility_graph([1, 2], [1, 1]),
        lambda: visibility_graph([1, 2], [1]),
        lambda: visibility_graph([1, 2], algorithm="guess"),
        lambda: visible_from([1, 2], 2),
        lambda: spectral_degrees(np.ones(4)),
        lambda: spectral_degrees(np.full((2, 2), np.inf)),
        lambda: degree_distributions(np.ones((1, 2), int), -1),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(StillroomError):
        call()
