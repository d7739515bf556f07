import numpy as np
import pytest

from dsp.kam.context import context_distances
from dsp.kam.shift import (
    SEARCHES,
    exhaustive_search,
    pruned_search,
    shifted_median,
    specmurt_search,
)


def moved(frame, shift):
    return np.array(
        [frame[f - shift] if 0 <= f - shift < len(frame) else 0 for f in range(len(frame))]
    )


@pytest.mark.parametrize("radius", [0, 1, 3, 20])
def test_context_matches_the_naive_sum(radius):
    rng, runs = np.random.default_rng(0), [range(3, 12), range(20, 21), range(30, 34)]
    queries, frames = rng.random((8, 5)), rng.random((40, 5))
    numbers = np.concatenate(runs)
    got = context_distances(queries, frames[numbers], numbers, radius)
    for t, column in np.ndindex(got.shape):
        run = next(run for run in runs if numbers[column] in run)
        expected = sum(
            np.sum((queries[t + c] - frames[np.clip(numbers[column] + c, run[0], run[-1])]) ** 2)
            for c in range(-radius, radius + 1)
            if 0 <= t + c < len(queries)
        )
        assert got[t, column] == pytest.approx(expected)


def test_the_exhaustive_search_and_its_median_match_the_naive_definition():
    rng = np.random.default_rng(0)
    queries, candidates = rng.random((4, 30)) ** 4, rng.random((25, 30)) ** 4
    got = shifted_median(candidates, exhaustive_search(queries, candidates, 5, 6))
    for query, median in zip(queries, got, strict=True):

        def distance(frame, query=query):
            return np.sum((frame - query) ** 2)

        best = [min((moved(c, s) for s in range(-6, 7)), key=distance) for c in candidates]
        np.testing.assert_allclose(median, np.median(sorted(best, key=distance)[:5], axis=0))


@pytest.mark.parametrize("search", SEARCHES.values())
def test_every_search_finds_a_transposed_pattern_within_its_reach(search):
    candidates = np.pad(np.random.default_rng(1).random((30, 60)) ** 8, ((0, 0), (20, 20)))
    queries = np.stack([moved(candidates[7], 11), moved(candidates[19], -4)]) + 0.02
    matches = search(queries, candidates, 3, 12)
    assert matches.frames[:, 0].tolist() == [7, 19]
    assert matches.shifts[:, 0].tolist() == [11, -4]
    assert np.abs(search(queries, candidates, 3, 2).shifts).max() <= 2


def test_pruning_tells_major_from_minor_where_specmurt_cannot():
    major, minor = np.zeros((2, 80))
    major[[30, 38, 44]], minor[[30, 36, 44]] = 1, 1
    query, candidates = moved(major, 5)[None], np.stack([minor, 0.95 * major])
    assert specmurt_search(query, candidates, 1, 12).frames.item() == 0
    assert pruned_search(query, candidates, 1, 12).frames.item() == 1
