from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.detection import Evidence
from dsp.detection.hmm import decode, runs


@given(st.lists(st.integers(-6, 6), max_size=9), st.integers(0, 7))
def test_no_path_beats_the_decoded_one(gains, cost):
    def worth(states):
        return np.dot(gains, states) - cost * np.abs(np.diff([0, *states, 0])).sum()

    best = max(worth(states) for states in product((0, 1), repeat=len(gains)))
    assert worth(decode(np.array(gains, float), cost).astype(int)) == pytest.approx(best)


def test_a_dip_is_bridged_and_a_blip_ignored():
    gains = np.array([-3, 3, 3, -1, 3, 3, -3, -3, -3, 2, -3])
    assert runs(decode(gains, 2)) == [(1, 6)]


@given(st.integers(0, 1000), st.integers(0, 100))
def test_findings_are_ranked_apart_and_inside_the_recording(seed, sensitivity):
    odds = np.repeat(np.random.default_rng(seed).normal(-2, 5, 60), 5)
    found = Evidence(odds, 0.03, 9.0, (), np.zeros((300, 0))).findings(sensitivity)
    certainties = [finding.certainty for finding in found]
    assert certainties == sorted(certainties, reverse=True)
    assert all(0 <= certainty <= 1 for certainty in certainties)
    times = [0, *np.ravel(sorted((f.start_s, f.end_s) for f in found)), 9.0]
    assert np.all(np.diff(times) >= -1e-9)


def test_sensitivity_admits_fainter_noises():
    odds = np.full(400, -9.0)
    odds[50:65], odds[150:165], odds[250:265] = 8, 1.5, -2.5
    evidence = Evidence(odds, 0.03, 12.0, (), np.zeros((400, 0)))
    assert [len(evidence.findings(turn)) for turn in (0, 50, 100)] == [1, 2, 3]
