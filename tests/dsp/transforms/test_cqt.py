import numpy as np
import pytest

from dsp.transforms.cqt import MARGIN, Cqt, masked, pooled
from tests.material import gain_db


def tone(hz, rate, length):
    return np.sin(2 * np.pi * hz * np.arange(length) / rate).astype(np.float32)[:, None]


@pytest.mark.parametrize("rate", [8000, 22050, 44100, 192000])
@pytest.mark.parametrize("length", [1, 777, 50001])
@pytest.mark.parametrize("gamma_hz", [0, 20])
def test_the_round_trip_is_better_than_100_db(rate, length, gamma_hz):
    samples = np.random.default_rng(length).normal(0.1, 1, (length, 2)).astype(np.float32)
    cqt = Cqt(rate, gamma_hz=gamma_hz)
    assert gain_db(samples, 0, cqt.inverse(cqt.forward(samples), length)) > 100


def test_coefficients_match_a_direct_sum():
    cqt, frames = Cqt(8000), 10
    length = frames * cqt.hop
    samples = np.random.default_rng(0).normal(size=(length, 1))
    bands = [band for run in cqt.forward(samples) for band in run[0]]
    freqs, spectrum = np.fft.rfftfreq(length, 1 / 8000), np.fft.rfft(samples[:, 0]) / length
    for index in (20, 96, 160):
        centre = 27.5 * 2 ** (index / 24)
        width = centre * (2 ** (1 / 24) - 2 ** (-1 / 24)) + 20
        window = np.cos(np.pi * (freqs - centre) / width) ** 2 * (abs(freqs - centre) < width / 2)
        times = np.arange(len(bands[index])) / len(bands[index]) * length / 8000
        expected = np.exp(2j * np.pi * times[:, None] * freqs) @ (spectrum * window)
        np.testing.assert_allclose(abs(bands[index]), abs(expected), atol=1e-6)


@pytest.mark.parametrize(("hz", "index"), [(110, 48), (440, 96), (3520, 168)])
def test_an_octave_is_24_bins_and_level_does_not_depend_on_pitch(hz, index):
    middle = Cqt(16000).magnitudes(tone(hz, 16000, 16000))[20]
    assert middle.argmax() == index
    assert middle.max() == pytest.approx(0.5, rel=0.01)


def test_blocks_join_as_if_the_sound_were_transformed_whole():
    cqt = Cqt(8000)
    samples = np.random.default_rng(0).normal(size=(200 * cqt.hop, 2)).astype(np.float32)
    whole = pooled(cqt.forward(samples), 200)[MARGIN:-MARGIN]
    assert gain_db(whole, 0, cqt.magnitudes(samples)[MARGIN:-MARGIN]) > 30


def test_a_mask_acts_at_its_time_and_frequency():
    cqt = Cqt(16000)
    low, high = (tone(hz, 16000, 100 * cqt.hop) for hz in (400, 3000))
    mask = np.outer(np.arange(100) < 50, cqt.freqs_hz > 1000).astype(np.float32)
    kept = cqt.inverse(masked(cqt.forward(low + high), mask), len(low))
    early = slice(10 * cqt.hop, 48 * cqt.hop)
    assert gain_db(high[early], 0, kept[early]) > 40
    assert np.abs(kept[52 * cqt.hop : 90 * cqt.hop]).max() < 0.01
