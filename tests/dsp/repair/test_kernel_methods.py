from dataclasses import replace

import numpy as np
import pytest

from dsp import ArrayAudio, Cancelled, StillroomError
from dsp.kam.shift import SEARCHES
from dsp.repair.engine.repairer import Repairer
from tests.material import RATE, gain_db, melody, repaired, span, with_burst

KERNELS = ["kam", "context", "shift"]
CLEAN = melody()
NOISY = with_burst(CLEAN)


def repair(samples, region, **options):
    return Repairer(ArrayAudio(samples, RATE)).repair([region], 0, **options)


@pytest.mark.parametrize("method", ["context", "shift"])
@pytest.mark.parametrize(("rate", "channels"), [(8000, 1), (44100, 2)])
def test_noise_falls(method, rate, channels):
    clean = melody(6, rate) * np.ones(channels, np.float32)
    noisy = with_burst(clean, rate=rate)
    assert gain_db(clean, noisy, repaired(noisy, span(3, 3.4, method=method), rate=rate)) > 6


@pytest.mark.parametrize("search", SEARCHES)
def test_shift_rebuilds_a_note_that_is_played_once(search):
    clean = melody(4, pitches=(440, 494, 554, 587, 659, 740, 831, 880))
    noisy = with_burst(clean, 2, 2.5, level=0.04)
    plain, unshifted, shifted = (
        gain_db(clean, noisy, repaired(noisy, span(2, 2.5, **settings)))
        for settings in (
            {"method": "kam"},
            {"method": "shift", "search": search, "range_semitones": 0},
            {"method": "shift", "search": search},
        )
    )
    assert max(plain, unshifted) < 0
    assert shifted > 3


def test_context_finds_a_buried_note_from_its_neighbours():
    clean = melody(12, pitches=(220, 277, 330, 440, 370, 494))
    noisy = clean.copy()
    noisy[4 * RATE : 9 * RATE // 2] += 1.5 * melody(0.5, pitches=(494,))  # a note of the tune
    without, with_context = (
        gain_db(
            clean, noisy, repaired(noisy, span(4, 4.5, method="context", radius_s=radius_s, k=3))
        )
        for radius_s in (0, 1)
    )
    assert with_context > without + 6


@pytest.mark.parametrize("method", KERNELS)
def test_k_is_automatic_unless_set(method):
    automatic = repair(NOISY, span(3, 3.4, method=method))
    curve = automatic.hubness
    assert curve.chosen == curve.ks[np.argmax(curve.hubness)]
    same, other = (repair(NOISY, span(3, 3.4, method=method, k=k)) for k in (curve.chosen, 200))
    assert same.hubness is None
    np.testing.assert_array_equal(same.patch.removed, automatic.patch.removed)
    assert not np.allclose(other.patch.removed, automatic.patch.removed)


@pytest.mark.parametrize("method", KERNELS)
def test_a_region_close_by_is_not_even_context(method):
    regions = [span(3, 3.4, method=method), replace(span(3.52, 3.7), enabled=False)]
    other = with_burst(NOISY, 3.52, 3.7, level=0.5, seed=3)
    one, two = (repaired(samples, *regions)[: 7 * RATE // 2] for samples in (NOISY, other))
    np.testing.assert_array_equal(one, two)


@pytest.mark.parametrize("method", KERNELS)
@pytest.mark.parametrize("region_s", [(0, 0.05), (0.1, 0.101), (0.15, 0.3)])
def test_a_very_short_clip(method, region_s):
    clip = NOISY[3 * RATE :][: RATE // 5]
    result = repaired(clip, span(*region_s, method=method))
    assert 0 < np.abs(result - clip).max() < 1


@pytest.mark.parametrize("method", KERNELS)
def test_almost_no_clean_sound_is_refused(method):
    with pytest.raises(StillroomError, match="Too little clean"):
        repaired(NOISY[: RATE // 20], span(0.008, 0.042, method=method))


@pytest.mark.parametrize("method", KERNELS)
def test_a_repair_can_be_cancelled_late(method):
    def cancel(fraction):
        if fraction > 0.6:
            raise Cancelled

    with pytest.raises(Cancelled):
        repair(NOISY, span(3, 3.4, method=method), progress=cancel)


def test_shift_leaves_a_bright_note_its_overtones():
    clean = melody(4, pitches=(440, 494, 554, 587, 659, 740, 831, 880))
    note = slice(2 * RATE, 5 * RATE // 2)
    clean[note] += 2 * np.diff(clean[note], axis=0, prepend=0)
    noisy = with_burst(clean, 2, 2.5, level=0.03)
    keep, match = (
        gain_db(clean, noisy, repaired(noisy, span(2, 2.5, method="shift", overtones=overtones)))
        for overtones in ("keep", "match")
    )
    assert keep > max(match, 0) + 3
