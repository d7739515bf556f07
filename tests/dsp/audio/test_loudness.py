"""The meter against the test signals of EBU Tech 3341."""

import numpy as np
import pytest
from pytest import approx

from dsp import ArrayAudio
from dsp.audio.loudness import measure_loudness
from dsp.progress import no_progress


def tones(rate, *steps):
    parts = [
        10 ** (level_db / 20) * np.sin(2 * np.pi * 1000 * np.arange(seconds * rate) / rate)
        for level_db, seconds in steps
    ]
    return ArrayAudio(np.concatenate(parts)[:, None] * [1, 1], rate)


@pytest.mark.parametrize("rate", [11025, 48000])
def test_quiet_passages_are_gated_out(rate):
    sound = tones(rate, (-72, 2), (-36, 2), (-23, 20), (-36, 2), (-72, 2))
    assert measure_loudness(sound, no_progress).lufs == approx(-23, abs=0.15)


@pytest.mark.parametrize("level_db", [-6, -60])
def test_a_peak_between_samples_is_found(level_db):
    wave = 10 ** (level_db / 20) * np.sin(np.pi / 2 * np.arange(48000) + np.pi / 4)
    sound = ArrayAudio(wave * np.hanning(48000), 48000)
    assert measure_loudness(sound, no_progress).true_peak_db == approx(level_db, abs=0.2)


@pytest.mark.parametrize("length", [1, 48000])
def test_silence_has_no_loudness(length):
    found = measure_loudness(ArrayAudio(np.zeros(length), 48000), no_progress)
    assert found.lufs == found.true_peak_db == -np.inf
