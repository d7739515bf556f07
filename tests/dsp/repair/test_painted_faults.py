"""Automatic recognises tones and damaged samples under the paint."""

from dataclasses import replace

import numpy as np
import pytest

from dsp import ArrayAudio, Label, Region, StillroomError, repair_regions
from tests.material import RATE, crackle, gain_db, mains, played, repaired, span

CLEAN = played(8)
WHISTLE = 0.02 * np.sin(2 * np.pi * 2500 * np.arange(len(CLEAN)) / RATE)[:, None]


@pytest.mark.parametrize(("start_s", "end_s"), [(0, 9), (4, 4.5)])
def test_a_whistle_is_subtracted_for_any_length(start_s, end_s):
    result = repaired(CLEAN + WHISTLE, span(start_s, end_s, 2400, 2600))
    part = slice(round(start_s * RATE), round(end_s * RATE))
    assert gain_db(CLEAN[part], (CLEAN + WHISTLE)[part], result[part]) > 20


def test_a_band_longer_than_two_minutes_must_hold_a_tone():
    hiss = np.random.default_rng(0).normal(0, 0.01, (130 * 2000, 1))
    humming = hiss + mains(len(hiss), rate=2000, level=0.02)
    assert gain_db(hiss, humming, repaired(humming, span(0, 130, 30, 600), rate=2000)) > 15
    with pytest.raises(StillroomError, match="too long"):
        repaired(hiss, span(0, 130, 30, 600), rate=2000)


@pytest.mark.parametrize("band", [(), (30, 700)])
def test_hum_that_lasts_as_long_as_the_paint_is_subtracted(band):
    humming = CLEAN.copy()
    humming[2 * RATE : 7 * RATE] += mains(5 * RATE, level=0.01)
    assert gain_db(CLEAN, humming, repaired(humming, span(1.95, 7.05, *band))) > 15


@pytest.mark.parametrize("fault", ["clipped", "wrapped", "zeroed", "spiked"])
def test_damaged_samples_are_rebuilt(fault):
    damaged, part = CLEAN.copy(), slice(3 * RATE, 4 * RATE)
    own, ceiling = CLEAN[part], 0.75 * np.abs(CLEAN[part]).max()
    damaged[part] = {
        "clipped": np.clip(own, -ceiling, ceiling),
        "wrapped": (own + ceiling) % (2 * ceiling) - ceiling,
        "zeroed": own * (np.arange(RATE) % 7 > 0)[:, None],
        "spiked": own + crackle(own.shape, 80),
    }[fault]
    quiet = np.where(np.arange(len(CLEAN)) // RATE == 3, 1, 0.5)[:, None]
    result = repaired(damaged * quiet, span(2.98, 4.02))
    assert gain_db(CLEAN * quiet, damaged * quiet, result) > 12


@pytest.mark.parametrize("channels", [(), (2,)])
def test_a_dropout_is_filled_from_the_other_channel(channels):
    damaged = CLEAN.copy()
    damaged[3 * RATE + 900 : 4 * RATE - 900, 1] = 0
    result = repaired(damaged, replace(span(3, 4), channels=channels))
    assert gain_db(CLEAN, damaged, result) > 15
    assert np.array_equal(result[:, 0], CLEAN[:, 0])


def test_a_phones_buzz_is_subtracted_from_two_seconds_but_a_note_that_goes_on_is_not():
    clean = played(8)
    times = np.arange(len(clean))[:, None] / RATE
    buzz = 0.02 * sum(np.sinc(k / 8) * np.cos(2 * np.pi * 216.7 * k * times) for k in range(1, 30))
    brief, held = (clean + buzz * (np.abs(times - 5) < reach_s) for reach_s in (1, 1.8))
    assert gain_db(clean, brief, repaired(brief, span(3.95, 6.05))) > 20
    assert gain_db(held, clean, repaired(held, span(3.95, 6.05))) > 6


def test_a_ring_tone_is_not_taken_for_a_buzz(shared_data):
    """Under this stroke, the partials of the README's phone happen to fit a comb at 122 Hz."""
    from docs.screenshots.pages import concert

    noisy, rate = concert(), 44100
    cleaned = repair_regions(
        ArrayAudio(noisy, rate), [Region.from_label(Label(11.44382, 12.792135))]
    )
    ring = slice(round(11.5 * rate), round(12.8 * rate))
    removed = noisy[ring] - cleaned.read(ring.start, ring.stop)
    assert np.sum(removed**2) / np.sum(noisy[ring] ** 2) == pytest.approx(0.5, abs=0.1)
