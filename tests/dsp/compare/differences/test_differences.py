"""Curves, carried labels and the difference spectrogram, against made-up truths."""

import numpy as np
import pytest

from dsp.audio.labels.files import Label
from dsp.audio.source import ArrayAudio
from dsp.compare.alignment.carry import carry_labels
from dsp.compare.alignment.curves import loudness_curve, loudness_gain, tempo_curve
from dsp.compare.alignment.path import Alignment
from dsp.compare.differences.spectral import Difference

EDGES = np.geomspace(100, 3000, 61)
# B is twice as fast, then lacks 10 s, then is half as fast; an octave higher throughout.
PATH = Alignment(
    np.array([0.0, 10, 15, 20, 30]),
    np.array([0.0, 5, 5, 5, 25]),
    np.array([1, 1, 0, 1, 1], bool),
    12.0,
)


def tone(hz, seconds, rate=8000):
    return np.sin(2 * np.pi * hz * np.arange(seconds * rate) / rate)


def test_tempo_is_the_slope_of_the_path_and_unknown_where_unmatched():
    times, ratio = tempo_curve(PATH)
    np.testing.assert_allclose(ratio[times < 10], 2)
    np.testing.assert_allclose(ratio[times > 20], 0.5)
    assert np.isnan(ratio[(times > 10.1) & (times < 19.9)]).all()


@pytest.mark.parametrize("rate", [22050, 48000, 96000])
def test_loudness_reads_the_ebu_calibration_tone(rate):
    samples = 10 ** (-23 / 20) * tone(1000, 2, rate)
    _, levels = loudness_curve(ArrayAudio(np.stack([samples, -samples], axis=1), rate))
    np.testing.assert_allclose(levels[4:-4], -23, atol=0.1)


def test_the_gain_ignores_a_bang_and_survives_silence():
    music, path = 0.2 * tone(440, 5), Alignment.identity(5)
    soft = music / 4
    soft[8000:9000] = tone(900, 1)[:1000]
    reference, take, silence = (ArrayAudio(x, 8000) for x in (music, soft, 0 * music))
    assert loudness_gain(reference, take, path) == pytest.approx(4, rel=0.01)
    assert loudness_gain(reference, silence, path) == 1


def test_labels_follow_the_music():
    lost = Label(12, 14, "lost")
    labels = [Label(2, 4, "a", 100, None), Label(22, 22, "b"), lost, Label(18, 21, "c")]
    carried = [Label(1, 2, "a", 200, None), Label(9, 9, "b"), Label(5, 7, "c")]
    assert carry_labels(labels, PATH) == (carried, [lost])


def test_a_repair_shows_where_it_is_and_nowhere_else():
    clean = np.random.default_rng(0).normal(0, 0.01, 32000)
    noisy = clean.copy()
    noisy[16000:24000] += 0.3 * tone(1000, 1) * np.hanning(8000)
    pair = Difference(ArrayAudio(noisy, 8000), ArrayAudio(clean, 8000), Alignment.identity(4))
    levels = pair.levels_db(range(125), hop=256, size=256, edges_hz=EDGES)
    assert not levels[:62].any() and not levels[95:].any()
    assert levels[78, np.searchsorted(EDGES, 1000) - 1] < -30
    assert np.abs(levels[78, :30]).max() < 0.1


def test_tempo_pitch_rate_and_level_are_no_difference_but_an_added_note_is():
    reference = ArrayAudio(0.3 * tone(400, 30), 8000)
    take = 0.1 * tone(800, 25, 11025) + 0.003 * tone(3000, 25, 11025)
    pair = Difference(reference, ArrayAudio(take, 11025), PATH)
    levels = pair.levels_db(range(58), hop=4096, size=1024, edges_hz=EDGES)
    for column in (5, 50):
        assert np.abs(levels[column, EDGES[1:] < 1300]).max() < 1
        assert levels[column, np.searchsorted(EDGES, 1500) - 1] > 15
    assert np.isnan(levels[21:38]).all()
