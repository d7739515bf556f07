"""Where in time and pitch a take is louder or softer than its reference."""

import math

import numpy as np
import scipy

from dsp.audio.source import Audio
from dsp.compare.alignment.curves import loudness_curve, loudness_gain
from dsp.compare.alignment.excerpts import read_excerpts
from dsp.compare.alignment.path import Alignment
from dsp.progress import Progress, no_progress, part
from dsp.transforms.stft import hann

FLOOR_BELOW_DB = 55.0  # Differences fade out in sound that lies this far below the loud passages.
# The same for two versions of one recording. They share their hiss, so fainter changes can show.
IN_STEP_FLOOR_BELOW_DB = 85.0
# The narrowest band that is compared, since two performances never agree in finer detail.
NARROWEST_SEMITONES = 1.0
_SAMPLES_AT_ONCE = 2**19


class Difference(Audio):
    """A take against its reference (A of the alignment), on the reference's time and pitch.

    It reads as the reference does, so that whatever draws an `Audio` can draw it.
    """

    def __init__(
        self,
        reference: Audio,
        take: Audio,
        alignment: Alignment,
        *,
        progress: Progress = no_progress,
    ) -> None:
        self.reference, self.take, self.alignment = reference, take, alignment
        self.rate, self.length = reference.rate, reference.length
        self.channels = reference.channels
        # Two versions of one recording: every change counts, that of level too.
        self.in_step = alignment.semitones == 0 and np.array_equal(
            alignment.times_a, alignment.times_b
        )
        levels = loudness_curve(reference, progress=part(progress, 0, 0.5))[1]
        below_db = IN_STEP_FLOOR_BELOW_DB if self.in_step else FLOOR_BELOW_DB
        self._floor = 10 ** ((np.percentile(levels, 95) - below_db) / 10)
        self.gain = 1.0
        if not self.in_step:
            self.gain = loudness_gain(reference, take, alignment, progress=part(progress, 0.5, 1))

    def read(self, start: int, stop: int) -> np.ndarray:
        """The reference's samples."""
        return self.reference.read(start, stop)

    def levels_db(
        self, columns: range, *, hop: int, size: int, edges_hz: np.ndarray, draft: bool = False
    ) -> np.ndarray:
        """The take's level over the reference's, columns × rows; NaN where there is no match.

        Column c covers the reference's samples c·hop to (c + 1)·hop with windows of `size`; a
        draft looks at its middle alone. Rows lie between `edges_hz`.
        """
        looks = 1 if draft else math.ceil(2 * hop / size)
        places = np.array(columns)[:, None] + (np.arange(looks) + 0.5) / looks
        times = places.ravel() * hop / self.rate
        pitch = 2 ** (float(self.alignment.semitones_at(times.mean())) / 12)
        middles = (edges_hz[:-1] + edges_hz[1:]) / 2
        widths = np.maximum(np.diff(edges_hz), self.rate / size)
        if not self.in_step:
            widths = np.maximum(widths, middles * (2 ** (NARROWEST_SEMITONES / 12) - 1))
        bands = np.stack([middles - widths / 2, middles + widths / 2])
        take_times = times if self.in_step else self.alignment.to_b(times)
        # The same number of cycles in both windows, so that a partial is equally wide in each.
        take_size = round(size * self.take.rate / self.rate / pitch)
        ours = band_power(self.reference, times, size, bands)
        theirs = band_power(self.take, take_times, take_size, bands * pitch) * self.gain**2
        ours, theirs = (p.reshape(len(columns), looks, -1).mean(axis=1) for p in (ours, theirs))
        levels = 10 * np.log10((theirs + self._floor) / (ours + self._floor))
        levels[~self.alignment.is_matched_a(places.mean(axis=1) * hop / self.rate)] = np.nan
        levels[:, middles * pitch > self.take.rate / 2] = np.nan
        return levels


def band_power(audio: Audio, times_s: np.ndarray, size: int, bands_hz: np.ndarray) -> np.ndarray:
    """Mean square, times × bands, between the low (row 0) and high (row 1) edges of `bands_hz`."""
    window = hann(size + 1)[1:]
    window = window * math.sqrt(2 / size / np.sum(window**2))
    bins = size // 2 + 1
    edges = np.clip(bands_hz * size / audio.rate + 0.5, 0, bins - 1e-6)
    whole, fraction = edges.astype(int), edges % 1
    starts = np.round(times_s * audio.rate).astype(int) - size // 2
    count = max(1, _SAMPLES_AT_ONCE // (size * audio.channels))
    result = []
    for first in range(0, len(starts), count):
        frames = read_excerpts(audio, starts[first : first + count], size)
        power = (np.abs(scipy.fft.rfft(frames * window)) ** 2).mean(axis=1)
        below = np.cumsum(power, axis=1, dtype=float)[:, whole] - power[:, whole] * (1 - fraction)
        result.append(np.maximum(below[:, 1] - below[:, 0], 0))
    return np.concatenate(result)
