from itertools import combinations

import numpy as np
import pytest

from dsp.morph.graph import Node, adjacency, timbre_graphs
from dsp.morph.harmonics import sort_harmonics
from dsp.morph.matching import match_graphs, match_notes
from dsp.morph.note import Note, Partial
from dsp.morph.warping import warp


def partial(hz, amplitude, start_s=0.0, end_s=1.0):
    flat = np.ones(50)
    return Partial(np.linspace(start_s, end_s, 50), hz * flat, amplitude * flat, 0 * flat)


def note_of(partials, pitch_hz=200):
    return Note(16000, 1.0, pitch_hz, tuple(partials), np.zeros(16000, np.float32))


def shape(amplitudes, pitch_hz=200):
    return note_of([partial(pitch_hz * k, a) for k, a in enumerate(amplitudes, 1)], pitch_hz)


def graph(labels):
    return tuple(Node(k + 1, k, label) for k, label in enumerate(labels))


def numbers(pairs):
    return [(x.harmonic, y.harmonic) for x, y in pairs]


def test_labels_are_the_papers():
    note = shape([0.8, 1.0, 0.2, 0.4, 0.1])
    low, high = timbre_graphs(note, sort_harmonics(note))
    assert np.diag(adjacency(low)).tolist() == [5, 7, 0, 2, 0]
    assert not np.tril(adjacency(low), -1).any() and not high


def test_pieces_of_a_harmonic_are_one_node_and_strays_are_none():
    note = note_of(
        [partial(200, 1), partial(400, 0.2, 0, 0.4), partial(400, 0.5, 0.5), partial(500, 1)]
    )
    harmonics = sort_harmonics(note)
    assert harmonics.strongest == {1: 0, 2: 2}
    assert harmonics.loose == note.partials[3:]


def test_a_formant_answers_to_a_formant():
    a = shape([1, 0.3, 0.2, 0.5, 0.2, 0.1, 0.05, 0.04, 0.03])
    b = shape([1, 0.3, 0.2, 0.1, 0.05, 0.5, 0.2, 0.1, 0.05], 310)
    matching = match_notes(a, b)
    assert matching.exact and {(0, 0), (3, 5)} <= set(matching.pairs)
    assert set(matching.edges_a) == set(combinations(range(9), 2))


def test_the_closest_isomorphism_wins_as_by_brute_force():
    rng, exact_count = np.random.default_rng(0), 0
    for _ in range(30):
        a, b = (graph([7, *rng.choice([0, 0, 2], 11)]) for _ in "ab")
        distances = [
            (sum(x.label == 0 for x in small), sum(y.harmonic for y in chosen) - sum(range(1, 8)))
            for small, large in ((a[:7], b), (b[:7], a))
            for chosen in combinations(large, 7)
            if all(
                x.label == y.label and y.harmonic <= 2 * x.harmonic
                for x, y in zip(small, chosen, strict=True)
            )
        ]
        pairs, exact = match_graphs(a, b)
        assert exact == bool(distances)
        if exact:
            exact_count += 1
            assert sum(abs(x - y) for x, y in numbers(pairs)) == min(distances)[1]
    assert exact_count > 10


def test_without_an_isomorphism_like_harmonics_pair_up():
    pairs, exact = match_graphs(graph([7, 0, 0, 0]), graph([5, 5, 7, 5]))
    assert not exact and numbers(pairs) == [(1, 1), (2, 2), (3, 3), (4, 4)]


def test_a_search_that_runs_out_of_steps_still_gives_a_match():
    pairs, exact = match_graphs(graph([0] * 12), graph([0] * 12), max_steps=1)
    assert not exact and numbers(pairs) == [(k, k) for k in range(1, 13)]


def test_warps_meet_their_knots_and_never_turn_back():
    rng = np.random.default_rng(0)
    points = np.linspace(-1, 30, 3000)
    for _ in range(50):
        knots, images = np.cumsum(rng.lognormal(0, 1.5, (2, 5)), axis=1)
        assert warp(knots, knots, images) == pytest.approx(images)
        assert (np.diff(warp(points, knots, images)) > 0).all()
        assert warp(points, knots, knots) == pytest.approx(points)
