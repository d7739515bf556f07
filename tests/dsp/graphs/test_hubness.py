import numpy as np
import pytest
from scipy import stats

from dsp.graphs.hubness import MOST_NODES, choose_k, graph_nodes


def test_the_curve_matches_the_naive_definition():
    frames = np.random.default_rng(0).normal(size=(60, 20))
    ks = np.arange(2, 28)  # 45% of 60 ends the sweep
    order = [np.argsort(np.linalg.norm(frames - frame, axis=1))[1:] for frame in frames]
    skews = np.array(
        [stats.skew([sum(node in row[:k] for row in order) for node in range(60)]) for k in ks]
    )
    random = stats.binom.stats(60, ks / 60, moments="s")
    expected = skews / skews.max() - random / random.max()
    curve = choose_k(frames, fewest=2, most=100)
    assert curve.ks == tuple(ks)
    np.testing.assert_allclose(curve.hubness, expected, atol=1e-9)
    assert curve.chosen == ks[expected.argmax()]


@pytest.mark.parametrize("count", [1, 2, 4, 12, 50])
def test_few_or_silent_frames_still_give_a_usable_k(count):
    curve = choose_k(np.zeros((count, 8), np.float32))
    assert 1 <= curve.chosen <= count
    assert curve.chosen in curve.ks
    assert np.isfinite(curve.hubness).all()


@pytest.mark.parametrize("count", [MOST_NODES + 1, 20000])
def test_a_large_graph_is_sampled_from_end_to_end(count):
    nodes = graph_nodes(count)
    assert len(set(nodes)) == MOST_NODES
    assert (nodes[0], nodes[-1]) == (0, count - 1)
