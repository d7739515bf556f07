"""A recording in mel bands that are the same, in seconds and hertz, at any rate."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dsp.audio.source import Audio
from dsp.transforms.stft import Stft

# The detector learned from these bands, so changing them needs retraining.
WINDOW_S, HIGHEST_HZ, BANDS = 0.064, 15000.0, 96
BLOCK_FRAMES = 48  # so that the spectra stay in the processor's cache
TINY = np.float32(1e-30)

_MELS = np.linspace(np.log(700 + 24), np.log(700 + HIGHEST_HZ), BANDS + 1)
EDGES_HZ = np.exp(_MELS) - 700
CENTRES_HZ = (EDGES_HZ[:-1] + EDGES_HZ[1:]) / 2


class Spectra(NamedTuple):
    """Each is frames × bands."""

    power: np.ndarray
    valleys: np.ndarray  # the geometric mean of a band's bins, which a noise lifts first
    agreement: np.ndarray  # of two channels: 1 for the same sound, 0 for a diffuse one
    balance: np.ndarray


@dataclass(frozen=True, eq=False)
class Grid:
    stft: Stft
    edges: np.ndarray  # in bins, of the bands that the rate can hold

    @classmethod
    def at(cls, rate: int) -> Self:
        stft = Stft.lasting(WINDOW_S, rate, overlap=2)
        edges = np.round(EDGES_HZ / stft.freqs_hz[1]).astype(int)
        return cls(stft, edges[edges <= stft.size // 2])

    def spectra(self, audio: Audio, frames: range) -> Spectra:
        """Frames with broken samples count as silent, and so do bands that the rate cannot hold."""
        out = np.zeros((4, len(frames), BANDS), np.float32)
        with np.errstate(all="ignore"):
            for first in range(0, len(frames), BLOCK_FRAMES):
                block = slice(first, first + BLOCK_FRAMES)
                bins = self.stft.forward(audio, frames[block])[..., : self.edges[-1]]
                out[:, block, : len(self.edges) - 1] = self._measured(bins)
        out[:, ~np.isfinite(out).all(axis=(0, 2))] = 0
        return Spectra(*out)

    def _measured(self, bins: np.ndarray) -> list[np.ndarray]:
        widths = np.diff(self.edges).astype(np.float32)

        def banded(values: np.ndarray) -> np.ndarray:
            return np.add.reduceat(values, self.edges[:-1], axis=-1) / widths

        powers = np.abs(bins) ** 2
        sides, valleys = banded(powers), np.exp(banded(np.log(powers.mean(axis=0) + TINY)))
        left, right = sides[0], sides[min(1, len(bins) - 1)]
        shared = banded((bins[0] * bins[1].conj()).real) if len(bins) > 1 else left
        both = left + right + TINY
        return [sides.mean(axis=0), valleys, 2 * shared / both, (left - right) / both]
