import numpy as np
import pytest

from dsp import ArrayAudio, Region, StillroomError
from dsp.repair.paint.growing import grow_region, harmonic_shapes
from dsp.repair.paint.shapes import Box, Stroke
from tests.material import RATE, gain_db, melody, repaired, span, with_burst

CLEAN = melody(12)


def test_a_click_grows_to_the_whole_noise():
    (box,) = grow_region(ArrayAudio(with_burst(CLEAN, 5.0, 5.6), RATE), 5.1, 2000)
    assert 4.85 < box.start_s <= 5.0
    assert 5.6 <= box.end_s < 5.8
    assert box == Box(box.start_s, box.end_s)  # at every frequency


@pytest.mark.parametrize("samples", [CLEAN, 0 * CLEAN, CLEAN[:10]])
def test_a_click_on_plain_music_says_so(samples):
    with pytest.raises(StillroomError, match="Nothing stands out"):
        grow_region(ArrayAudio(samples, RATE), len(samples) / RATE / 2.3, 440)


def test_a_stroke_extends_to_the_harmonics_that_sound():
    times, noisy = np.arange(RATE) / RATE, CLEAN.copy()
    ring = sum(0.05 * np.sin(2 * np.pi * 1210 * k * times) for k in (1, 3, 5))
    noisy[5 * RATE : 6 * RATE, 0] += ring * np.hanning(RATE) ** 0.2
    stroke = Region((Stroke(((5.0, 1200), (6.0, 1200)), 0.03, 0.08, log=True),))
    shapes = harmonic_shapes(ArrayAudio(noisy, RATE), stroke)
    assert [shape.points[0][1] for shape in shapes] == [3600, 6000]
    assert gain_db(CLEAN, noisy, repaired(noisy, Region(stroke.shapes + shapes))) > 12


def test_a_broad_noise_has_no_harmonics():
    audio = ArrayAudio(with_burst(CLEAN, 5.0, 5.6), RATE)
    assert harmonic_shapes(audio, span(5.0, 5.6, 2500, 2600)) == ()


def test_a_ring_tone_gets_only_its_bands_but_both_its_rings():
    times, noisy = np.arange(round(0.4 * RATE)) / RATE, CLEAN.copy()
    for start in (round(5 * RATE), round(5.6 * RATE)):
        ring = sum(0.1 * np.sin(2 * np.pi * hz * times) for hz in (2310, 4620))
        noisy[start : start + len(ring), 0] += ring * np.hanning(len(ring)) ** 0.2
    region = Region(grow_region(ArrayAudio(noisy, RATE), 5.1, 2300))
    assert 4.85 < region.bounds.start_s <= 5 and 6 <= region.bounds.end_s < 6.25
    covered = region.covers(np.array([5.2]), np.array([440, 1200, 2310, 3300, 4620, 7000]))
    assert covered.ravel().tolist() == [False, False, True, False, True, False]
    assert gain_db(CLEAN, noisy, repaired(noisy, region)) > 12
