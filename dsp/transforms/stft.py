"""A short-time Fourier transform on a fixed grid, computed for any range of a recording."""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
import scipy

from dsp.audio.source import Audio

BLOCK_SAMPLES = 1 << 19  # The number of windowed samples that `magnitudes` transforms at once.


@cache
def hann(size: int) -> np.ndarray:
    """The periodic Hann window."""
    return (np.sin(np.pi * np.arange(size) / size) ** 2).astype(np.float32)


@dataclass(frozen=True)
class Stft:
    """Hann windows; frame t is centred on sample t × hop. Spectra are channels × frames × bins."""

    rate: int
    size: int
    overlap: int = 4  # The number of windows over each sample. Inversion needs 4 or 8.

    @classmethod
    def lasting(cls, window_s: float, rate: int, overlap: int = 4) -> Self:
        """The transform with a quick FFT size close to `window_s`."""
        eighth = scipy.fft.next_fast_len(max(2, int(window_s * rate / 8 * 0.995)), real=True)
        return cls(rate, 8 * eighth, overlap)

    @property
    def hop(self) -> int:
        return self.size // self.overlap

    @property
    def freqs_hz(self) -> np.ndarray:
        return np.arange(self.size // 2 + 1) * (self.rate / self.size)

    def frames_touching(self, start: int, stop: int) -> range:
        """Every frame that holds a sample of the range."""
        half = self.size // 2
        return range((start - half) // self.hop + 1, -(-(stop + half) // self.hop))

    def frames_within(self, start: int, stop: int) -> range:
        """Every frame that lies wholly inside the range."""
        half = self.size // 2
        return range(-(-(start + half) // self.hop), (stop - half) // self.hop + 1)

    def forward(self, audio: Audio, frames: range) -> np.ndarray:
        """The spectra of `frames`, which may have a step."""
        if not frames:
            return np.zeros((audio.channels, 0, self.size // 2 + 1), np.complex64)
        first = frames[0] * self.hop - self.size // 2
        samples = audio.read(first, first + (frames[-1] - frames[0]) * self.hop + self.size)
        rows = np.ascontiguousarray(samples.T)
        windows = np.lib.stride_tricks.sliding_window_view(rows, self.size, axis=1)
        return scipy.fft.rfft(windows[:, :: frames.step * self.hop] * hann(self.size))

    def magnitudes(
        self, audio: Audio, frames: range, edges: np.ndarray | None = None
    ) -> np.ndarray:
        """`magnitude` of many frames, in bins or pooled in bands, a cache-sized block at a time."""
        width = self.size // 2 + 1 if edges is None else len(edges) - 1
        out = np.empty((len(frames), width), np.float32)
        block = max(8, BLOCK_SAMPLES // (self.size * audio.channels))
        for first in range(0, len(frames), block):
            power = np.abs(self.forward(audio, frames[first : first + block]))
            power = np.einsum("ctf,ctf->tf", power, power)
            if edges is not None:
                power = np.add.reduceat(power[:, : edges[-1]], edges[:-1], axis=1)
            out[first : first + block] = np.sqrt(power / audio.channels)
        return out

    def inverse(self, spectra: np.ndarray, start: int, stop: int) -> np.ndarray:
        """Samples × channels for a range, from the spectra of `frames_touching` that range."""
        channels, count, _ = spectra.shape
        windows = scipy.fft.irfft(spectra, self.size)
        windows *= hann(self.size) * (8 / 3 / self.overlap)
        parts = windows.reshape(channels, count, self.overlap, self.hop)
        out = np.zeros((channels, count + self.overlap - 1, self.hop), np.float32)
        for part in range(self.overlap):
            out[:, part : part + count] += parts[:, :, part]
        first = self.frames_touching(start, stop)[0] * self.hop - self.size // 2
        return out.reshape(channels, -1)[:, start - first : stop - first].T


def magnitude(spectra: np.ndarray) -> np.ndarray:
    """One magnitude for all channels (their RMS), frames × bins. Opposite phases do not cancel."""
    power = np.abs(spectra)
    if len(power) == 1:
        return power[0]
    power *= power
    return np.sqrt(power.mean(axis=0))
