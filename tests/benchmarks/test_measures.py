"""The scorers' measures, against values that follow from their definitions."""

import numpy as np
import pytest
from scipy import signal

from benchmarks.scorers import measures

RATE = 22050
NOISE = np.random.default_rng(0).normal(size=(2 * RATE, 2))
TIME = np.arange(RATE)[:, None] / RATE
TONE, OTHER_TONE = (np.sin(2 * np.pi * hz * TIME) for hz in (440, 1000))  # orthogonal
HALF_DB = 20 * np.log10(2)


def test_sdr_is_the_level_of_the_sound_over_that_of_the_error():
    assert measures.sdr(TONE, TONE + OTHER_TONE / 10) == pytest.approx(20, abs=0.05)
    assert measures.sdr(TONE, TONE / 2) == pytest.approx(HALF_DB, abs=0.01)
    assert measures.sdr(TONE, 0 * TONE) == pytest.approx(0, abs=0.01)
    assert measures.sdr(TONE, TONE) == pytest.approx(40)


@pytest.mark.parametrize("gain", [0.1, 1, 5])
def test_scale_invariant_sdr_forgives_only_the_gain(gain):
    estimate = gain * (TONE + OTHER_TONE / 2)
    assert measures.scale_invariant_sdr(TONE, estimate) == pytest.approx(HALF_DB, abs=0.01)


def test_band_error_sees_level_and_not_phase():
    assert measures.band_error(NOISE, -NOISE, RATE) == 0
    for gain in (0.5, 2):
        assert measures.band_error(NOISE, gain * NOISE, RATE) == pytest.approx(HALF_DB, abs=0.02)


def test_band_error_sees_hiss_that_sdr_hardly_does():
    hissing = TONE + 0.02 * NOISE[:RATE, :1]
    assert measures.sdr(TONE, hissing) > 30
    assert measures.band_error(TONE, hissing, RATE) > 5


def test_level_errors_tell_a_ghost_from_a_hole():
    gain = np.ones((len(NOISE), 1))
    gain[RATE // 4 : RATE // 2], gain[RATE : RATE + RATE // 2] = 2, 0.1
    assert measures.level_errors(NOISE, gain * NOISE, RATE) == pytest.approx((HALF_DB, 20), abs=0.2)


@pytest.mark.parametrize(
    ("found", "precision", "recall"),
    [
        ([3.04, 1.0, 1.96], 1, 1),
        ([1.0, 2.06], 1 / 2, 1 / 3),
        ([0.99, 1.0, 1.01, 2.0], 2 / 4, 2 / 3),
    ],
)
def test_onsets_count_once_and_within_50_ms(found, precision, recall):
    f_measure = measures.onset_f_measure(np.array([1.0, 2.0, 3.0]), np.array(found))
    assert f_measure == pytest.approx(2 * precision * recall / (precision + recall))


def test_a_noise_is_found_by_its_energy_and_not_its_length():
    energy = np.array([9.0, 0.25, 0.25, 0.25, 0.25])
    assert measures.is_found(energy, energy > 1)
    assert not measures.is_found(energy, energy < 1)


def test_changes_count_from_a_quarter_of_a_second_beyond_the_paint():
    mix = NOISE[:1000]
    result = mix.astype(np.float32)
    result[[374, 375, 450, 524, 525], 0] += 1
    assert measures.changed_outside(mix, result, [slice(400, 500)], rate=100).sum() == 2


def test_the_opinion_score_falls_as_hiss_rises():
    pytest.importorskip("zimtohrli")
    sound = 0.1 * signal.sawtooth(2 * np.pi * 220 * TIME)
    noises = (level * NOISE[:RATE, :1] for level in (0, 0.01, 0.1))
    same, faint, loud = (measures.opinion_score(sound, sound + noise, RATE) for noise in noises)
    assert same == pytest.approx(5, abs=0.01)
    assert same > faint > loud >= 1
