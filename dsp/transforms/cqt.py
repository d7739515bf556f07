"""An invertible constant-Q transform, made of overlapping windows on one long spectrum.

This is a nonstationary Gabor frame in its "painless" case (Holighaus, Dörfler, Velasco and
Grill, 2013), with the bandwidth offset of Schörkhuber, Klapuri, Holighaus and Dörfler (2014).
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
import scipy

HOP_S = 0.023  # The time from one frame to the next.
MARGIN = 8  # The number of frames within which even the longest window has died away.
BLOCK = 96  # The number of frames that `magnitudes` transforms at once.

# Runs of bins that share a time resolution, each channels × bins × (frames × steps per frame).
Coefficients = list[np.ndarray]


class _Run(NamedTuple):
    """Bins with equally many coefficients. Each array is bins × coefficients."""

    lines: np.ndarray  # The indices of the lines of the long spectrum that each bin uses.
    windows: np.ndarray


@dataclass(frozen=True)
class Cqt:
    """Frame t covers the samples from t × hop to (t + 1) × hop. Signals are taken as circular."""

    rate: int
    bins_per_octave: int = 24
    lowest_hz: float = 27.5
    # This is added to every bandwidth, so that bass notes are not smeared in time.
    gamma_hz: float = 20.0

    @property
    def hop(self) -> int:
        return scipy.fft.next_fast_len(max(2, int(HOP_S * self.rate)), real=True)

    @property
    def freqs_hz(self) -> np.ndarray:
        """The centres. The first bin also holds all below it, and the last all above."""
        count = max(2, int(self.bins_per_octave * np.log2(self.rate / 2 / self.lowest_hz)) + 1)
        return self.lowest_hz * 2 ** (np.arange(count) / self.bins_per_octave)

    def forward(self, samples: np.ndarray) -> Coefficients:
        """Transform samples × channels, padded with silence to whole frames.

        A sinusoid at the centre of any bin gives half its amplitude there.
        """
        frames = -(-len(samples) // self.hop)
        spectrum = scipy.fft.rfft(samples.T, frames * self.hop, norm="forward")
        return [
            scipy.fft.ifft(spectrum.take(lines, axis=1) * windows, norm="forward", overwrite_x=True)
            for lines, windows in _runs(self, frames)
        ]

    def inverse(self, coefficients: Coefficients, length: int) -> np.ndarray:
        """The `length` samples × channels whose transform is closest to `coefficients`."""
        frames = -(-length // self.hop)
        size = frames * self.hop // 2 + 1
        spectrum = np.zeros((len(coefficients[0]), size), coefficients[0].dtype)
        weight = np.zeros(size)
        for (lines, windows), run in zip(_runs(self, frames), coefficients, strict=True):
            weight += np.bincount(lines.ravel(), (windows.astype(float) ** 2).ravel(), size)
            for total, bands in zip(
                spectrum, scipy.fft.fft(run, norm="forward") * windows, strict=True
            ):
                np.add.at(total, lines.ravel(), bands.ravel())
        spectrum /= weight
        return scipy.fft.irfft(spectrum, frames * self.hop, norm="forward").T[:length]

    def magnitudes(self, samples: np.ndarray) -> np.ndarray:
        """`pooled` magnitudes of the whole frames in any length of sound, with silence around."""
        hop, inner = self.hop, BLOCK - 2 * MARGIN
        count = len(samples) // hop
        padded = np.pad(samples, ((MARGIN * hop, BLOCK * hop), (0, 0)))
        out = np.empty((count, len(self.freqs_hz)), np.float32)
        for first in range(0, count, inner):
            block = pooled(self.forward(padded[first * hop : (first + BLOCK) * hop]), BLOCK)
            out[first : first + inner] = block[MARGIN:-MARGIN][: count - first]
        return out


def pooled(coefficients: Coefficients, frames: int) -> np.ndarray:
    """The RMS over channels and over each frame: frames × bins."""
    powers = []
    for run in coefficients:
        channels, bins, length = run.shape
        parts = np.ascontiguousarray(run).view(run.real.dtype).reshape(channels, bins, frames, -1)
        powers.append(np.einsum("cbts,cbts->tb", parts, parts) * (frames / length / channels))
    return np.sqrt(np.concatenate(powers, axis=1))


def masked(coefficients: Coefficients, mask: np.ndarray) -> Coefficients:
    """The coefficients times a mask of frames × bins, which glides from frame to frame."""
    out, first, frames = [], 0, len(mask)
    for run in coefficients:
        _, bins, length = run.shape
        steps = length // frames
        position = np.clip((np.arange(length) - (steps - 1) / 2) / steps, 0, frames - 1)
        before = position.astype(int)
        after, share = np.minimum(before + 1, frames - 1), (position - before).astype(np.float32)
        gains = mask[:, first : first + bins].T
        out.append(run * (gains[:, before] * (1 - share) + gains[:, after] * share))
        first += bins
    return out


@lru_cache(maxsize=4)
def _runs(cqt: Cqt, frames: int) -> list[_Run]:
    """Hann windows on the spectrum, grouped by the power of two of steps that a frame needs."""
    length = frames * cqt.hop
    top = length // 2
    ratio = 2 ** (1 / cqt.bins_per_octave)
    centres = cqt.freqs_hz * length / cqt.rate
    halves = (centres * (ratio - 1 / ratio) + cqt.gamma_hz * length / cqt.rate) / 2
    halves = np.maximum(halves, 1)
    lows = np.clip(np.ceil(centres - halves), 0, top).astype(int)
    highs = np.clip(np.floor(centres + halves), 0, top).astype(int)
    lows[0], highs[-1] = 0, top
    steps = 2 ** np.ceil(np.log2(np.maximum((highs - lows + 1) / frames, 1))).astype(int)
    runs = []
    for step, members in groupby(range(len(centres)), steps.__getitem__):
        bins = np.array(list(members))[:, None]
        lines = lows[bins] + np.arange(step * frames)
        offsets = (lines - centres[bins]) / halves[bins]
        offsets[((bins == 0) & (offsets < 0)) | ((bins == len(centres) - 1) & (offsets > 0))] = 0
        windows = np.cos(np.pi / 2 * offsets) ** 2 * (lines <= highs[bins])
        runs.append(_Run(np.minimum(lines, top), windows.astype(np.float32)))
    return runs
