"""Room tone and Attenuate."""

import numpy as np
import pytest

from tests.material import RATE, melody, octave_errors_db, repaired, span, with_burst, with_pause

CLEAN = with_pause(np.repeat(melody(), 2, axis=1))
NOISY = with_burst(CLEAN, 5.5, 6.1)
PAINT = slice(round(5.5 * RATE), round(6.1 * RATE))


def test_room_tone_has_the_level_and_colour_of_the_pause_and_nothing_of_the_noise():
    region = span(5.45, 6.15, method="room-tone")
    result = repaired(NOISY, region)
    assert np.abs(octave_errors_db(CLEAN, result, 5.45, 6.15)).max() < 4
    other_noise = with_burst(CLEAN, 5.5, 6.1, seed=9)
    np.testing.assert_allclose(repaired(other_noise, region), result, atol=1e-6)


@pytest.mark.parametrize("shared", [0.0, 0.6, 1.0])
def test_room_tone_is_as_wide_as_the_room(shared):
    noisy = NOISY @ np.float32([[1, shared], [0, np.sqrt(1 - shared**2)]])
    fresh = np.diff(repaired(noisy, span(5.45, 6.15, method="room-tone"))[PAINT], axis=0)
    assert np.corrcoef(fresh.T)[0, 1] == pytest.approx(shared, abs=0.15)


def test_room_tone_keeps_a_hum_and_two_regions_never_repeat_each_other():
    hum = 0.002 * np.sin(2 * np.pi * 100 * np.arange(len(CLEAN)) / RATE, dtype=np.float32)
    regions = [span(start, start + 0.6, method="room-tone") for start in (4.5, 5.5)]
    result = repaired(NOISY + hum[:, None], *regions)[:, 0]
    assert np.abs(np.fft.rfft(result[PAINT])).argmax() / 0.6 == pytest.approx(100, abs=8)
    earlier = result[PAINT.start - RATE : PAINT.stop - RATE]
    assert abs(np.corrcoef(np.diff(earlier), np.diff(result[PAINT]))[0, 1]) < 0.1


@pytest.mark.parametrize("down_db", [3, 20])
def test_attenuate_by_so_many_decibels(down_db):
    result = repaired(NOISY, span(5.5, 6.1, method="attenuate", down_db=down_db))
    np.testing.assert_allclose(result[PAINT], NOISY[PAINT] * 10 ** (-down_db / 20), atol=1e-6)


def test_attenuate_to_the_level_of_the_surroundings():
    result = repaired(NOISY, span(5.45, 6.15, method="attenuate"))
    assert np.abs(octave_errors_db(CLEAN, result, 5.6, 6.0)).max() < 4


def test_room_tone_keeps_an_offset_constant_and_finds_the_room_beyond_applause():
    rng = np.random.default_rng(0)
    sound = 0.02 + rng.normal(0, 3e-4, (60 * RATE, 1))
    sound[: 5 * RATE] += melody(5)
    sound[7 * RATE :] += rng.normal(0, 0.05, (53 * RATE, 1))
    middle = repaired(sound, span(48, 52, method="room-tone"))[49 * RATE : 51 * RATE]
    assert middle.mean() == pytest.approx(0.02, abs=1e-4)
    assert middle.std() == pytest.approx(3e-4, rel=0.25)
