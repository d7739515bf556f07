import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from dsp import ArrayAudio
from dsp.transforms.stft import Stft, magnitude

AUDIO = ArrayAudio(np.random.default_rng(0).normal(size=(5000, 2)), 8000)


def test_spectra_match_scipy():
    peer = signal.ShortTimeFFT(signal.get_window("hann", 256), 64, 8000, phase_shift=None)
    expected = peer.stft(AUDIO.samples.T, 0, 70).transpose(0, 2, 1)
    stft = Stft(8000, 256)
    np.testing.assert_allclose(stft.forward(AUDIO, range(70)), expected, atol=1e-4)
    np.testing.assert_allclose(stft.magnitudes(AUDIO, range(70)), magnitude(expected), atol=1e-4)


@given(
    st.integers(-300, 5000), st.integers(1, 2000), st.floats(0.002, 0.3), st.sampled_from([4, 8])
)
def test_any_range_round_trips(start, length, window_s, overlap):
    stft, stop = Stft.lasting(window_s, 8000, overlap), start + length
    spectra = stft.forward(AUDIO, stft.frames_touching(start, stop))
    np.testing.assert_allclose(
        stft.inverse(spectra, start, stop), AUDIO.read(start, stop), atol=1e-5
    )
