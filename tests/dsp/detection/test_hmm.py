from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.detection import Evidence
from dsp.detection.hmm import decode, runs
from dsp.detection.kinds import NAMES
from dsp.detection.naming import Namer
from dsp.detection.spectra import BANDS


def evidence_of(odds):
    count, rng = len(odds), np.random.default_rng(0)
    scores, noise = rng.normal(size=(count, len(NAMES))), rng.random((count, BANDS))
    return Evidence(odds, 0.03, 0.03 * count, (), Namer(()).heard(np.arange(count), scores, noise))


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
    found = evidence_of(odds).findings(sensitivity)
    certainties = [finding.certainty for finding in found]
    assert certainties == sorted(certainties, reverse=True)
    assert all(0 <= certainty <= 1 for certainty in certainties)
    times = [0, *np.ravel(sorted((f.start_s, f.end_s) for f in found)), 9.0]
    assert np.all(np.diff(times) >= -1e-9)


def test_sensitivity_admits_fainter_noises():
    odds = np.full(400, -9.0)
    odds[50:65], odds[150:165], odds[250:265] = 8, 3, -2
    evidence = evidence_of(odds)
    assert [len(evidence.findings(turn)) for turn in (0, 50, 100)] == [1, 2, 3]


def test_a_finding_takes_in_the_fainter_half_of_its_noise():
    odds = np.full(400, -9.0)
    odds[100:110], odds[110:122] = 8, -1
    (finding,) = evidence_of(odds).findings()
    assert finding.start_s < 3.0 and 3.66 < finding.end_s < 4.0
