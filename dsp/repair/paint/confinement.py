"""Keeps a change inside what was painted, in time and in frequency."""

from functools import cached_property

import numpy as np

from dsp.audio.source import ArrayAudio, Audio, overlap
from dsp.audio.spans import Span
from dsp.repair.paint.area import Area
from dsp.repair.paint.shapes import Box
from dsp.transforms.stft import Stft

# The range of the fade's length just outside each end of the paint, which prevents a click.
LONGEST_FADE_S, SHORTEST_FADE_S = 0.010, 0.001
# The shortest and the longest window of the filter that cuts out a painted shape.
WINDOW_RANGE_S = (0.006, 0.372)
# How often the paint is sampled within one hop, so that a thin stroke cannot slip between frames.
LOOKS_PER_HOP = 4
BLOCK_FRAMES = 64  # The number of frames that are filtered at once.


def painted_span(region: Area, rate: int) -> Span:
    """The samples that a region covers, without its fades."""
    start = round(region.bounds.start_s * rate)
    return start, max(round(region.bounds.end_s * rate), start + 1)


class Paint:
    """A region laid on the samples of a recording."""

    def __init__(self, region: Area, rate: int) -> None:
        self.region, self.rate = region, rate
        self.span = painted_span(region, rate)
        start_s, end_s, low_hz, high_hz = region.bounds
        self.is_box = len(region.shapes) == 1 and isinstance(region.shapes[0], Box)
        self.is_full_band = self.is_box and low_hz <= 0 and high_hz >= rate / 2
        self.fade = round(np.clip((end_s - start_s) / 4, SHORTEST_FADE_S, LONGEST_FADE_S) * rate)
        self.reach = (self.span[0] - self.fade, self.span[1] + self.fade)

    def cells(self, stft: Stft, frames: range, reach: int) -> np.ndarray:
        """Frames × bins: whether there is paint within `reach` samples of each frame's centre."""
        freqs, centres = stft.freqs_hz, np.array(frames) * stft.hop
        start, stop = self.span
        low_hz, high_hz = self.region.bounds[2:]
        rows = np.flatnonzero(np.abs(freqs - np.clip(freqs, low_hz, high_hz)) <= freqs[1] / 2)
        cells = np.zeros((len(frames), len(freqs)), bool)
        if self.is_box:
            cells[np.ix_((centres + reach >= start) & (centres - reach <= stop), rows)] = True
            return cells
        step = max(1, min(stft.hop // LOOKS_PER_HOP, (stop - start) // 16))
        looks = np.arange(start + step // 2, stop, step)
        looks = looks[(looks >= centres[0] - reach) & (looks <= centres[-1] + reach)]
        covered = self.region.covers(looks / self.rate, np.clip(freqs[rows], low_hz, high_hz)).T
        for frame, centre in enumerate(centres):
            cells[frame, rows] = covered[np.abs(looks - centre) <= reach].any(axis=0)
        return cells

    def confine(self, samples: np.ndarray, start: int) -> np.ndarray:
        """The painted part of `samples`, which begin at sample `start`. Linear in `samples`."""
        if not self.is_full_band:
            samples = self._filter(samples, start)
        gate = np.zeros(len(samples), np.float32)
        into, taken = overlap(start, start + len(samples), *self.reach)
        gate[into] = self._gate[taken]
        return samples * gate[:, None]

    @cached_property
    def stft(self) -> Stft:
        """The window whose blur in time and in frequency is equally small beside the shape."""
        start_s, end_s, low_hz, high_hz = self.region.bounds
        detail_hz = max(min(high_hz - low_hz, 2 * max(low_hz, 200.0)), 1.0)
        # The gate alone draws a rectangle's sides, so its window only has frequency to resolve.
        window_s = 40 / detail_hz if self.is_box else 2 * np.sqrt((end_s - start_s) / detail_hz)
        return Stft.lasting(float(np.clip(window_s, *WINDOW_RANGE_S)), self.rate)

    def _filter(self, samples: np.ndarray, start: int) -> np.ndarray:
        stft, out = self.stft, np.empty_like(samples)
        # Delayed onto the recording's own grid, so that any range gives the same result.
        delay = start % stft.hop
        audio = ArrayAudio(np.pad(samples, ((delay, 0), (0, 0))), self.rate)
        reach = stft.size if self.is_box else stft.hop
        for first in range(0, len(samples), BLOCK_FRAMES * stft.hop):
            last = min(first + BLOCK_FRAMES * stft.hop, len(samples))
            mask = self.cells(stft, stft.frames_touching(start + first, start + last), reach)
            spectra = stft.forward(audio, stft.frames_touching(first + delay, last + delay))
            out[first:last] = stft.inverse(spectra * mask, first + delay, last + delay)
        return out

    @cached_property
    def _gate(self) -> np.ndarray:
        """Over `reach`: 1 wherever any frequency is painted, with a raised-cosine fade outside."""
        samples = np.arange(*self.reach)
        start, stop = self.span
        if self.is_box:
            distance = np.maximum(start - samples, samples - (stop - 1))
        else:
            step = max(1, self.fade // 4)
            looks = np.arange(start + step // 2, stop, step)
            low_hz, high_hz = np.clip(self.region.bounds[2:], 20, self.rate / 2)
            freqs = np.geomspace(low_hz, high_hz, 256)
            looks = looks[self.region.covers(looks / self.rate, freqs).any(axis=0)]
            if not len(looks):
                return np.zeros(len(samples), np.float32)
            after = np.minimum(np.searchsorted(looks, samples), len(looks) - 1)
            either_side = looks[[np.maximum(after - 1, 0), after]]
            distance = np.abs(either_side - samples).min(axis=0) - (step + 1) // 2
        rising = 1 - np.clip(distance / (self.fade + 1), 0, 1)
        return (np.sin(np.pi / 2 * rising) ** 2).astype(np.float32)


class PaintedArea(Audio):
    """The sound of a region alone, silent everywhere else."""

    def __init__(self, audio: Audio, region: Area) -> None:
        self.audio, self.paint = audio, Paint(region, audio.rate)
        self.rate, self.length, self.channels = audio.rate, audio.length, audio.channels
        self.channel_groups = audio.channel_groups

    def read(self, start: int, stop: int) -> np.ndarray:
        if stop <= self.paint.reach[0] or start >= self.paint.reach[1]:
            return np.zeros((stop - start, self.channels), np.float32)
        margin = 0 if self.paint.is_full_band else self.paint.stft.size
        wide = self.paint.confine(self.audio.read(start - margin, stop + margin), start - margin)
        return wide[margin : margin + stop - start]
