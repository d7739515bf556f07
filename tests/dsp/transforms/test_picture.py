import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.audio.source import ArrayAudio
from dsp.transforms.picture import FrequencyScale, spectrogram_db, window_size
from dsp.transforms.waveform import envelope

RATE = 44100
SCALE = FrequencyScale(25, RATE / 2, log=True)
EDGES = SCALE.edges_hz(512)


def sine(hz):
    return np.sin(2 * np.pi * hz * np.arange(3 * RATE) / RATE)


def column(samples, fine_bass=True):
    audio = ArrayAudio(samples, RATE)
    options = {"hop": 512, "size": 2048, "edges_hz": EDGES, "fine_bass": fine_bass}
    return spectrogram_db(audio, range(128, 129), **options)[0]


def row(hz):
    return int(SCALE.height(hz) * 512)


@pytest.mark.parametrize("hz", [55, 150, 440, 1300, 1700, 9000])
def test_a_sine_shows_at_its_frequency_and_level_even_out_of_phase(hz):
    levels = column(0.1 * np.stack([sine(hz), -sine(hz)], axis=1))
    assert abs(levels.argmax() - row(hz)) <= 1
    assert levels.max() == pytest.approx(-20, abs=0.6)


def test_bass_notes_a_third_apart_are_told_apart():
    chord = sine(65.4) + sine(77.8)
    fine, plain = column(chord), column(chord, fine_bass=False)
    assert fine[row(65.4)] - fine[row(71.5)] > 15
    assert plain[row(65.4)] - plain[row(71.5)] < 6


@given(st.integers(0, 300_000))
def test_a_click_shows_wherever_it_falls_in_a_wide_column(at):
    samples = np.zeros(2**19)
    samples[at] = 1
    audio = ArrayAudio(samples, RATE)
    levels = spectrogram_db(audio, range(8), hop=2**16, size=2048, edges_hz=EDGES, fine_bass=False)
    centred_db = 20 * np.log10(4 / 2048)
    assert centred_db - 6.1 < levels[at // 2**16, 400] < centred_db + 0.1


@given(
    rate=st.sampled_from([4000, 8000, 44100, 96000, 192000]),
    level=st.integers(0, 12),
    step=st.integers(-3, 3),
    split=st.integers(1, 23),
)
def test_pieces_meet_without_a_seam(rate, level, step, split):
    audio = ArrayAudio(np.random.default_rng(0).normal(size=(100_000, 2)), rate)
    edges = FrequencyScale(25, rate / 2, log=True).edges_hz(64)
    size = window_size(rate, 2**level / rate, step)
    whole, left, right = (
        spectrogram_db(audio, columns, hop=2**level, size=size, edges_hz=edges, fine_bass=True)
        for columns in (range(24), range(split), range(split, 24))
    )
    np.testing.assert_allclose(np.vstack([left, right]), whole, atol=0.3)


def test_envelope_is_the_extremes_and_the_rms():
    samples = np.random.default_rng(1).normal(size=(1000, 2))
    expected = [
        (part.min(), part.max(), np.sqrt(np.mean(part**2))) for part in np.split(samples, 10)
    ]
    found = envelope(ArrayAudio(samples, RATE), range(10), hop=100)
    np.testing.assert_allclose(found, expected, rtol=1e-5)
