"""A recording in mel bands that are the same, in seconds and hertz, at any rate."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dsp.audio.source import Audio
from dsp.transforms.stft import Stft

# The detector learned from these windows and bands, so changing them needs retraining.
WINDOW_S, HIGHEST_HZ, BANDS = 0.096, 15000.0, 128
SHORT_WINDOWS = 4  # The short window, which shows attacks, is this many times shorter.
BLOCK_FRAMES = 32  # So few frames are transformed at once that they stay in the processor's cache.
TINY = np.float32(1e-30)

_MELS = np.linspace(np.log(700 + 24), np.log(700 + HIGHEST_HZ), BANDS + 1)
EDGES_HZ = np.exp(_MELS) - 700
CENTRES_HZ = (EDGES_HZ[:-1] + EDGES_HZ[1:]) / 2


class Spectra(NamedTuple):
    """Each is frames × bands. Powers are means over the channels and over a band's bins."""

    power: np.ndarray
    valleys: np.ndarray  # The geometric mean of a band's bins, which a noise lifts first.
    early: np.ndarray  # The power in a short window, half a hop before the frame's centre.
    late: np.ndarray  # The same on the frame's centre.
    correlation: np.ndarray  # Of the first two channels: 1 for one sound, 0 for a diffuse one.
    balance: np.ndarray


@dataclass(frozen=True, eq=False)
class Grid:
    stft: Stft
    short: Stft  # It has two frames for each of `stft`.
    edges_hz: np.ndarray  # Only the bands that the rate can hold.

    @classmethod
    def at(cls, rate: int) -> Self:
        stft = Stft.lasting(WINDOW_S, rate)
        short = Stft(rate, stft.size // SHORT_WINDOWS, overlap=2)
        return cls(stft, short, EDGES_HZ[rate / 2 >= EDGES_HZ])

    @property
    def hop_s(self) -> float:
        return self.stft.hop / self.stft.rate

    def spectra(self, audio: Audio, frames: range) -> Spectra:
        """Frames with broken samples count as silent, and so do bands that the rate cannot hold."""
        out = np.zeros((len(Spectra._fields), len(frames), BANDS), np.float32)
        with np.errstate(all="ignore"):
            for first in range(0, len(frames), BLOCK_FRAMES):
                block = slice(first, first + BLOCK_FRAMES)
                out[:, block, : len(self.edges_hz) - 1] = self._measured(audio, frames[block])
        out[:, ~np.isfinite(out).all(axis=(0, 2))] = 0
        return Spectra(*out)

    def power(self, audio: Audio, frames: range) -> np.ndarray:
        """`Spectra.power` alone."""
        power = self._banded(self.stft.magnitudes(audio, frames) ** 2, self.stft)
        return np.pad(power, ((0, 0), (0, BANDS - power.shape[1])))

    def _measured(self, audio: Audio, frames: range) -> list[np.ndarray]:
        bins = self.stft.forward(audio, frames)[..., : self._edges(self.stft)[-1] + 1]
        powers = np.abs(bins) ** 2
        sides = self._banded(powers, self.stft)
        valleys = np.exp(self._banded(np.log(powers.mean(axis=0) + TINY), self.stft))
        halves = range(2 * frames.start - 1, 2 * frames.stop - 1)
        brief = SHORT_WINDOWS * self._banded(self.short.magnitudes(audio, halves) ** 2, self.short)
        left, right = sides[0], sides[min(1, len(bins) - 1)]
        shared = self._banded((bins[0] * bins[1].conj()).real, self.stft) if len(bins) > 1 else left
        both = left + right + TINY
        stereo = [2 * shared / both, (left - right) / both]
        return [sides.mean(axis=0), valleys, brief[::2], brief[1::2], *stereo]

    def _edges(self, stft: Stft) -> np.ndarray:
        """In bins. The lowest two are left out, because a DC offset shows in them."""
        return np.round(self.edges_hz * stft.size / stft.rate).astype(int).clip(2, stft.size // 2)

    def _banded(self, values: np.ndarray, stft: Stft) -> np.ndarray:
        """Each band's mean. A band that is narrower than a bin takes that bin's value."""
        edges = self._edges(stft)
        sums = np.add.reduceat(values[..., : edges[-1] + 1], edges, axis=-1)[..., :-1]
        return sums / np.maximum(np.diff(edges), 1).astype(np.float32)
