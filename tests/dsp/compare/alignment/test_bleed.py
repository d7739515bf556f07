import numpy as np
import pytest
import soxr

from dsp import ArrayAudio
from dsp.compare.alignment.bleed import find_clock
from tests.concert import microphones, player
from tests.material import RATE


@pytest.mark.parametrize(
    ("late_s", "ppm", "bleed_db"), [(3.3, 0, -6), (-2.1, 0, -20), (1.7, 80, -12), (0.4, 1000, -12)]
)
def test_spots_that_hear_mostly_their_own_player_are_lined_up(late_s, ppm, bleed_db):
    _, voice, violin = microphones(50, bleed_db)
    start = round((5 + late_s) * RATE)
    other = soxr.resample(-violin[start:], 1, 1 + ppm / 1e6) if ppm else violin[start:]
    clock = find_clock(ArrayAudio(voice[5 * RATE :], RATE), ArrayAudio(other, RATE))
    assert clock.offset_s == pytest.approx(-late_s, abs=0.007)  # The bleed takes up to 6 ms.
    assert clock.drift_ppm == pytest.approx(ppm, abs=2 if ppm else 0)


def test_a_short_file_is_found_in_the_middle_of_a_long_one():
    main, voice, _ = microphones(120)
    clock = find_clock(ArrayAudio(main, RATE), ArrayAudio(voice[55 * RATE : 67 * RATE], RATE))
    assert clock.offset_s == pytest.approx(-55, abs=0.007)


@pytest.mark.parametrize("seconds", [0.01, 3, 30])
def test_other_music_is_not_lined_up_even_if_both_hum(seconds):
    hum = 0.02 * np.sign(np.sin(2 * np.pi * 50 * np.arange(round(seconds * RATE)) / RATE + 0.1))
    one, other = (ArrayAudio(player(seed, seconds) + hum, RATE) for seed in (1, 2))
    assert find_clock(one, other) is None
    assert find_clock(one, ArrayAudio(0 * hum, RATE)) is None
