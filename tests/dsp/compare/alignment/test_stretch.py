import tracemalloc

import numpy as np
import pytest

from dsp.audio.source import ArrayAudio
from dsp.compare.alignment.path import Alignment
from dsp.compare.alignment.stretch import stretch_onto
from dsp.errors import StillroomError

RATE = 22050


def stretched(samples, times_a, times_b, matched=None):
    matched = np.array(matched or [1] * len(times_a), bool)
    path = Alignment(np.array(times_a, float), np.array(times_b, float), matched)
    reference = ArrayAudio(np.zeros(round(times_a[-1] * 1000)), 1000)
    result = stretch_onto(ArrayAudio(samples, RATE), path, reference)
    assert (result.rate, result.length) == (RATE, round(times_a[-1] * RATE))
    return result.read(0, result.length)


def tone(hz, seconds, phase=0.0):
    return 0.3 * np.sin(2 * np.pi * hz * np.arange(seconds * RATE) / RATE + phase)


def test_a_take_already_in_time_is_unchanged():
    noise = np.random.default_rng(0).normal(0, 0.1, (2 * RATE, 2))
    np.testing.assert_allclose(stretched(noise, [0, 2], [0, 2]), noise, atol=1e-4)


@pytest.mark.parametrize("factor", [0.6, 0.9, 1.3, 2.0])
def test_a_chord_keeps_its_pitch_level_and_stereo_image(factor):
    notes = np.array([220.0, 277.2, 1318.5])
    chord = np.stack([sum(tone(hz, 3, phase) for hz in notes) for phase in (0, 1)], axis=1)
    out = stretched(chord * [1, 0.5], [0, 3 * factor], [0, 3])[RATE // 3 : -RATE // 3]
    waves = np.exp(2j * np.pi * np.arange(len(out))[:, None] * notes / RATE)
    left, right = 2 * (waves.conj().T @ out).T / len(out)
    np.testing.assert_allclose(np.abs(left), 0.3, rtol=0.03)
    np.testing.assert_allclose(right / left, 0.5 * np.exp(1j), atol=0.01)


def test_attacks_land_on_time_and_stay_sharp():
    burst = np.random.default_rng(1).normal(0, 0.3, 200) * np.exp(-np.arange(200) / 40)
    samples, attacks = np.zeros(4 * RATE), np.arange(0.3, 3.8, 0.37)
    for start in (attacks * RATE).astype(int):
        samples[start : start + 200] = burst
    times_a, times_b = [0, 3, 4.5], [0, 2, 4]
    out = stretched(samples, times_a, times_b)[:, 0]
    for due in (np.interp(attacks, times_b, times_a) * RATE).astype(int):
        near = out[due - 2000 : due + 2000]
        fit = np.correlate(near, burst) / np.linalg.norm(near) / np.linalg.norm(burst)
        assert abs(fit.argmax() - 2000) < 0.01 * RATE
        assert fit.max() > 0.95


def test_what_the_take_lacks_is_silent_and_what_it_adds_is_cut():
    samples = np.concatenate([tone(300, 1), tone(2000, 1), tone(500, 1)])
    out = stretched(samples, [0, 1, 1.5, 2, 3], [0, 0.9, 1.5, 2.1, 3], [1, 1, 0, 1, 1])[:, 0]
    assert not out[RATE + 1 : 2 * RATE].any()
    spectrum = np.abs(np.fft.rfft(out))
    assert spectrum[3 * 1900 :].max() < 0.01 * min(spectrum[3 * 300], spectrum[3 * 500])


def test_an_unrelated_take_is_refused():
    with pytest.raises(StillroomError, match="shares no music"):
        stretched(tone(300, 1), [0, 1], [0, 1], [0, 0])


def test_memory_does_not_grow_with_the_length():
    peaks = []
    for seconds in (30, 120):
        take = ArrayAudio(tone(300, seconds), RATE)
        tracemalloc.start()
        stretch_onto(take, Alignment.identity(seconds), take)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 0.25 * take.samples.nbytes
