import pytest

from dsp import ArrayAudio, Label
from dsp.detection.points import grow_points
from tests.material import RATE, melody, with_burst


@pytest.mark.parametrize("point_s", [2.85, 3.2, 3.9])
def test_a_point_grows_over_the_noise_that_was_meant(point_s):
    audio = ArrayAudio(with_burst(with_burst(melody(10), 3, 3.4), 7, 7.4), RATE)
    grown = grow_points(audio, [Label(point_s, point_s, "cough"), Label(6, 6.5)])
    point, span = grown.labels
    assert 2.7 < point.start_s <= 3 and 3.4 <= point.end_s < 3.9 and point.text == "cough"
    assert span == Label(6, 6.5) and not grown.note


def test_a_point_on_a_dropout_stays_tight():
    samples = melody(6)
    samples[round(3.248 * RATE) : round(3.252 * RATE)] = 0
    (label,) = grow_points(ArrayAudio(samples, RATE), [Label(3.25, 3.25)]).labels
    assert (label.start_s, label.end_s) == pytest.approx((3.24, 3.26))


def test_a_point_on_clean_music_is_named_and_left_out():
    grown = grow_points(ArrayAudio(melody(10), RATE), [Label(4.25, 4.25)])
    assert grown.labels == [] and "4.25 s" in grown.note
