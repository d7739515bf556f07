import librosa
import numpy as np

from dsp import ArrayAudio
from dsp.transforms.chroma import GAMMA, HOP, RATE, SIZE, chroma_at, chromagram


def test_the_chromagram_follows_the_formulas():
    samples = np.random.default_rng(0).normal(0, 0.1, 14 * RATE)
    power = np.abs(librosa.stft(samples, n_fft=SIZE, hop_length=HOP) * 4 / SIZE) ** 2
    hz, expected = np.fft.rfftfreq(SIZE, 1 / RATE), np.zeros((power.shape[1], 12))
    for pitch in range(128):
        low, high = librosa.midi_to_hz([pitch - 0.5, pitch + 0.5])
        expected[:, pitch % 12] += power[(hz >= low) & (hz < high)].sum(axis=0)
    expected = np.log10(1 + GAMMA * expected)
    expected /= np.linalg.norm(expected, axis=1, keepdims=True)
    assert np.allclose(chromagram(ArrayAudio(samples, RATE)), expected, atol=1e-4)


def test_silence_is_flat():
    assert np.allclose(chromagram(ArrayAudio(np.zeros(9000), 8000)), 12**-0.5)


def test_the_picture_shows_the_note_and_then_nothing():
    tone = 0.2 * np.sin(2 * np.pi * 440 * np.arange(48000) / 48000)
    sounding, silent = chroma_at(ArrayAudio(tone, 48000), [0.5, 3.0])
    assert sounding[9] > 0.99 and np.delete(sounding, 9).max() < 0.1
    assert not silent.any()
