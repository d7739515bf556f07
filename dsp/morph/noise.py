"""Breath and bow: a residual's level in bands over time, and new noise of that shape."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dsp.transforms.stft import hann

HOP_S = 0.0058  # The time between two frames of the noise's envelope.
BANDS_PER_OCTAVE = 6  # The envelope's resolution in frequency.
_CENTRES_HZ = 20 * 2 ** (np.arange(11 * BANDS_PER_OCTAVE) / BANDS_PER_OCTAVE)
_OVERLAP = 4  # The number of windows over each sample.
_CARRIER_FRAMES = 2048  # The length of the loop of white noise, in frames. This is about 12 s.


def hop_samples(rate: int) -> int:
    """The distance between frames: near `HOP_S`, and quick to transform."""
    return 32 * max(1, round(HOP_S * rate / 32))


def noise_envelope(residual: np.ndarray, rate: int) -> np.ndarray:
    """The noise's amplitude density (per √Hz), as bands × frames that are `HOP_S` apart."""
    from scipy import fft

    size = _OVERLAP * hop_samples(rate)
    window = hann(size)
    starts = np.round(np.arange(int(len(residual) / rate / HOP_S) + 2) * HOP_S * rate).astype(int)
    frames = sliding_window_view(np.pad(residual, (size // 2, 2 * size)), size)[starts]
    density = abs(fft.rfft(frames * window)) ** 2 / (np.sum(window**2) * rate)
    bins_hz = np.fft.rfftfreq(size, 1 / rate)
    # A band narrower than a bin reads between the two nearest.
    widths = np.maximum(_CENTRES_HZ * (2 ** (1 / BANDS_PER_OCTAVE) - 1), bins_hz[1])
    weights = np.maximum(0, 1 - abs(bins_hz - _CENTRES_HZ[:, None]) / widths[:, None])
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1)
    return np.sqrt(weights @ density.T).astype(np.float32)


def shaped_noise(envelope: np.ndarray, length: int, rate: int) -> np.ndarray:
    """Noise that follows `envelope`, whose frames are `hop_samples(rate)` apart."""
    from scipy import fft

    hop, count = hop_samples(rate), envelope.shape[1]
    size = _OVERLAP * hop
    bins_hz = np.fft.rfftfreq(size, 1 / rate)
    spread = np.array([np.interp(bins_hz, _CENTRES_HZ, row) for row in np.eye(len(_CENTRES_HZ))])
    gains = envelope.T @ (spread * np.sqrt(rate)).astype(np.float32)
    carrier = _carrier(hop).take(np.arange(count), axis=0, mode="wrap")
    frames = fft.irfft(carrier * gains) * hann(size)
    out = np.zeros((count + _OVERLAP, hop), np.float32)
    for quarter in range(_OVERLAP):
        out[quarter : quarter + count] += frames[:, quarter * hop : (quarter + 1) * hop]
    return out.ravel()[size // 2 : size // 2 + length] / (np.sum(hann(size) ** 2) / hop)


@lru_cache(maxsize=1)
def _carrier(hop: int) -> np.ndarray:
    """The spectra of a loop of white noise: always the same, so the knob changes only its shape."""
    from scipy import fft

    size = _OVERLAP * hop
    noise = np.random.default_rng(0).standard_normal(_CARRIER_FRAMES * hop, np.float32)
    frames = sliding_window_view(np.pad(noise, (0, size - hop), mode="wrap"), size)[::hop]
    return fft.rfft(frames * hann(size))
