import numpy as np
import pytest
from scipy import signal

from dsp.repair.gaps.damage import find_damage
from dsp.restoration.autoregression import fit_predictor, interpolate
from dsp.restoration.thumps import remove_thumps
from tests.material import RATE, gain_db, melody, repaired, span, with_burst

CLEAN = melody()


def damaged(start_s, length_s, value=0.0):
    samples = CLEAN.copy()
    samples[round(start_s * RATE) : round((start_s + length_s) * RATE)] = value
    return samples


def test_the_predictor_finds_a_known_filter():
    process = signal.lfilter([1], [1, -1.2, 0.7], np.random.default_rng(0).normal(size=50_000))
    np.testing.assert_allclose(fit_predictor([process[:, None]], 2), [1, -1.2, 0.7], atol=0.01)


def test_interpolation_matches_plain_least_squares():
    before, after = CLEAN[1000:1400].astype(float), CLEAN[1420:1800].astype(float)
    taps, known = fit_predictor([before, after], 30), np.r_[before[:, 0], np.zeros(20), after[:, 0]]
    errors = np.stack([np.convolve(unit, taps, "valid") for unit in np.eye(len(known))], axis=1)
    expected = np.linalg.lstsq(errors[:, 400:420], -errors @ known)[0]
    np.testing.assert_allclose(interpolate(before, 20, after, 30)[:, 0], expected, atol=1e-6)


@pytest.mark.parametrize(("length_s", "least_db"), [(0.002, 30), (0.02, 25), (0.15, 10)])
@pytest.mark.parametrize(("method", "margin_s"), [("rebuild", 0), ("auto", 0), ("auto", 0.05)])
def test_a_dropout_is_filled(length_s, least_db, method, margin_s):
    broken = damaged(3.17, length_s)
    result = repaired(broken, span(3.17 - margin_s, 3.17 + length_s + margin_s, method=method))
    assert gain_db(CLEAN, broken, result) > least_db


@pytest.mark.parametrize("pitch_hz", [55, 110, 165])
def test_the_edge_of_a_dropout_in_a_low_note_is_no_thump(pitch_hz):
    note = 0.3 * np.sin(2 * np.pi * pitch_hz * np.arange(2 * RATE) / RATE)
    for start in range(RATE, RATE + RATE // pitch_hz, 7):
        holed = note.copy()
        holed[start : start + RATE // 40] = 0
        assert not remove_thumps(holed, RATE, (start - 300, start + 700))


def test_auto_mends_a_click_on_its_own_channel_only():
    clean = np.repeat(CLEAN, 2, axis=1)
    broken = np.concatenate([damaged(3.2, 0.0005, 0.9), CLEAN], axis=1)
    result = repaired(broken, span(3.18, 3.22))
    assert gain_db(clean, broken, result) > 30
    np.testing.assert_array_equal(result[:, 1], CLEAN[:, 0])


def test_a_noise_that_buries_whole_notes_is_replaced():
    buried = with_burst(CLEAN, 3.2, 3.9, level=5)
    result = repaired(buried, span(3.2, 3.9, method="rebuild"))
    truth, got = (np.abs(signal.stft(x[51200:62400, 0], nperseg=1024)[2]) for x in (CLEAN, result))
    assert gain_db(truth, 0 * truth, got) > 10


@pytest.mark.parametrize("region", [(-1, 0.01), (7.99, 9), (0, 0.2), (7.8, 8)])
def test_gaps_at_the_ends_keep_the_level(region):
    assert np.abs(repaired(CLEAN, span(*region, method="rebuild"))).max() < 2 * np.abs(CLEAN).max()


def test_rests_clipping_and_bursts_are_not_damage():
    with_rest = np.concatenate([CLEAN[:8000], np.zeros((4000, 1)), CLEAN[:8000]])
    for samples in (with_rest, np.clip(CLEAN, -0.08, 0.08), with_burst(CLEAN, 0.5, 0.7)):
        assert find_damage(samples[:20000], (1000, 19000), RATE) == []


@pytest.mark.parametrize("method", ["auto", "rebuild"])
def test_a_dropout_in_a_very_short_clip_is_filled(method):
    clean, broken = CLEAN[:4800], damaged(0.12, 0.05)[:4800]
    assert gain_db(clean, broken, repaired(broken, span(0.12, 0.17, method=method))) > 15
