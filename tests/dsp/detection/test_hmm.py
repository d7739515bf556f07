from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.detection import Evidence
from dsp.detection.evidence import Calibration, FrameEvidence
from dsp.detection.hmm import decode, decode_states, runs
from dsp.detection.kinds import NAMES
from dsp.detection.naming import NoiseFeatures

PLAIN = Calibration((1, 0, 0, 0), (1, 0, 0))


def evidence_of(odds, noise_power=1.0, kinds=None):
    count, rng = len(odds), np.random.default_rng(0)
    kinds = (
        rng.dirichlet(np.ones(len(NAMES)), count) if kinds is None else np.tile(kinds, (count, 1))
    )
    noises = NoiseFeatures(np.arange(count), kinds, rng.random((count, 16)), np.zeros((count, 0)))
    frames = FrameEvidence(odds, 0 * odds, np.full(count, noise_power), np.ones(count))
    return Evidence(frames, noises, 0.03, 0.03 * count, PLAIN)


@given(st.lists(st.integers(-6, 6), max_size=9), st.integers(0, 7))
def test_no_path_beats_the_decoded_one(gains, cost):
    def worth(states):
        return np.dot(gains, states) - cost * np.abs(np.diff([0, *states, 0])).sum()

    best = max(worth(states) for states in product((0, 1), repeat=len(gains)))
    assert worth(decode(np.array(gains, float), cost).astype(int)) == pytest.approx(best)


@given(st.lists(st.tuples(*[st.integers(-6, 6)] * 3), min_size=1, max_size=6), st.integers(0, 7))
def test_nor_among_three_states(gains, cost):
    def worth(states):
        earned = sum(row[state] for row, state in zip(gains, states, strict=True))
        return earned - cost * np.count_nonzero(np.diff(states))

    best = max(map(worth, product(range(3), repeat=len(gains))))
    assert worth(decode_states(np.array(gains, float), cost)) == best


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
    odds[50:65], odds[150:165], odds[250:265] = 8, 1, -2
    evidence = evidence_of(odds)
    assert [len(evidence.findings(turn)) for turn in (0, 50, 100)] == [1, 2, 3]


def test_a_finding_takes_in_the_fainter_half_of_its_noise():
    odds = np.full(400, -9.0)
    odds[100:110], odds[110:122] = 8, -2
    (finding,) = evidence_of(odds).findings()
    assert finding.start_s < 3.0 and 3.66 < finding.end_s < 4.0


def test_a_phone_that_pauses_between_rings_is_one_finding_and_two_clicks_are_two():
    odds = np.full(600, -9.0)
    odds[50:110] = odds[135:150] = odds[400:405] = odds[430:435] = 6
    spans = sorted((f.start_s, f.end_s) for f in evidence_of(odds).findings())
    assert np.allclose(spans, [(1.5, 4.5), (12, 12.15), (12.9, 13.05)], atol=0.2)


@pytest.mark.parametrize(("level_db", "word"), [(3, "loud"), (-15, "clear"), (-35, "faint")])
def test_prominence_is_the_level_against_the_music(level_db, word):
    odds = np.repeat([-9.0, 6, -9], 20)
    (finding,) = evidence_of(odds, 10 ** (level_db / 10)).findings()
    assert (finding.prominence_db, finding.prominence) == (level_db, word)


@pytest.mark.parametrize(("share", "name"), [(0.9, "door"), (0.45, "noise")])
def test_a_name_is_given_only_when_it_is_probably_right(share, name):
    kinds = np.full(len(NAMES), (1 - share) / (len(NAMES) - 1))
    kinds[NAMES.index("door")] = share
    assert evidence_of(np.repeat([-9.0, 6, -9], 20), kinds=kinds).findings()[0].name == name
