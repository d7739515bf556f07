"""Spectrograms at a screen's resolution, for any stretch of a recording.

Column c stands for samples c·hop to (c + 1)·hop, and shows the loudest moment in them, so that a
click stays visible however far out the view is. A draft looks at a few samples only.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from dsp.audio.source import Audio
from dsp.transforms.stft import hann

SILENCE_DB = -200.0  # The level that digital silence is given.
# Towards the bass, the window doubles at each of these frequencies.
CROSSOVERS_HZ = (1300.0, 420.0, 150.0)
CROSSFADE_OCTAVES = 1.0  # The width of the blend between two window lengths at a crossover.
# The longest window for the bass. A longer one would run a bass line's notes together.
BASS_WINDOW_S = 0.37
# The lowest sample rate to which the sound is reduced for those longer windows.
BASS_RATE_HZ = 4400
DRAFT_STRIDE = 8  # The number of columns that share one window in a draft.


@dataclass(frozen=True)
class FrequencyScale:
    """Maps hertz to height: 0 at `low_hz`, 1 at `high_hz`."""

    low_hz: float
    high_hz: float
    log: bool

    def height(self, hz: float) -> float:
        if self.log:
            return math.log(max(hz, 1.0) / self.low_hz) / math.log(self.high_hz / self.low_hz)
        return (hz - self.low_hz) / (self.high_hz - self.low_hz)

    def hz(self, height: float) -> float:
        if self.log:
            return self.low_hz * (self.high_hz / self.low_hz) ** height
        return self.low_hz + (self.high_hz - self.low_hz) * height

    def edges_hz(self, rows: int) -> np.ndarray:
        """The rows + 1 borders of equally tall rows, from the bottom up."""
        return (np.geomspace if self.log else np.linspace)(self.low_hz, self.high_hz, rows + 1)


def window_size(rate: int, pixel_s: float, step: int = 0) -> int:
    """The window, in samples, that suits pixels `pixel_s` wide. Each `step` doubles it."""
    window_s = min(max(0.018 * math.sqrt(pixel_s / 0.001), 0.005), 0.09)
    return max(32, 2 ** (round(math.log2(window_s * rate)) + step))


def spectrogram_db(
    audio: Audio, columns: range, *, hop: int, size: int, edges_hz: np.ndarray, fine_bass: bool
) -> np.ndarray:
    """Levels, columns × rows, where a full-scale sine in every channel reads 0 dB.

    `hop` and the window `size` are powers of two. With `fine_bass`, low rows get longer windows.
    """
    crossovers = CROSSOVERS_HZ if fine_bass else ()
    thinning = 2 ** max(0, int(math.log2(audio.rate / BASS_RATE_HZ)))
    longest = max(4 * size, 2 ** round(math.log2(BASS_WINDOW_S * audio.rate)))
    margin = max(min(size << len(crossovers), longest), 128 * thinning)
    start = (columns.start * hop - margin) // margin * margin
    samples = finite(audio.read(start, columns.stop * hop + margin))
    power = _column_power(samples, start, 1, columns, hop, size)
    levels = to_rows(power, audio.rate, edges_hz)

    if crossovers and edges_hz[0] < crossovers[0] * 2 ** (CROSSFADE_OCTAVES / 2):
        bass = soxr.resample(samples, thinning, 1, quality="MQ")
        for doublings, crossover_hz in enumerate(crossovers, 1):
            octaves_below = np.log2(crossover_hz / edges_hz[1:], dtype=np.float32)
            share = np.clip(0.5 + octaves_below / CROSSFADE_OCTAVES, 0, 1)
            if (rows := np.count_nonzero(share)) and size << doublings <= longest:
                longer = max(size << doublings, 8 * thinning)
                power = _column_power(bass, start, thinning, columns, hop, longer)
                finer = to_rows(power, audio.rate / thinning, edges_hz[: rows + 1])
                levels[:, :rows] += share[:rows] * (finer - levels[:, :rows])
    return levels


def draft_spectrogram_db(
    audio: Audio, columns: range, *, hop: int, size: int, edges_hz: np.ndarray
) -> np.ndarray:
    """Like `spectrogram_db`, from one window every few columns."""
    power = frame_power(glimpses(audio, columns, hop, size), size)
    return np.repeat(to_rows(power, audio.rate, edges_hz), DRAFT_STRIDE, axis=0)[: len(columns)]


def glimpses(audio: Audio, columns: range, hop: int, size: int) -> np.ndarray:
    """`size` samples from the middle of every few columns: glimpses × channels × size."""
    starts = [column * hop + (hop - size) // 2 for column in columns[::DRAFT_STRIDE]]
    return finite(np.stack([audio.read(start, start + size).T for start in starts]))


def finite(samples: np.ndarray) -> np.ndarray:
    samples[~np.isfinite(samples)] = 0
    return samples


def frame_power(frames: np.ndarray, fft_size: int) -> np.ndarray:
    """Frames × bins from frames × channels × samples.

    Channels are averaged as powers: in a mix-down, sound that is out of phase would vanish.
    """
    _, channels, size = frames.shape
    window = hann(size) * (4 / size / math.sqrt(channels))
    spectra = scipy.fft.rfft(frames * window, fft_size, overwrite_x=True)
    power = np.abs(spectra)
    return np.square(power, out=power).sum(axis=1)


def _column_power(
    samples: np.ndarray, start: int, thinning: int, columns: range, hop: int, size: int
) -> np.ndarray:
    """Columns × bins. `samples` holds every `thinning`-th sample from `start` on.

    Frames lie on a grid that is fixed to the recording, so that tiles meet without a seam.
    """
    step = max(min(max(hop, size // 16), size // 2), 2 * thinning)
    if step <= hop:
        first, count = columns.start * hop // step, len(columns) * hop // step
    else:
        positions = (np.array(columns) + 0.5) * hop / step - 0.5
        first = math.floor(positions[0])
        count = math.floor(positions[-1]) - first + 2
    offset = (first * step + (step - size) // 2 - start) // thinning
    windows = sliding_window_view(np.ascontiguousarray(samples.T), size // thinning, axis=1)
    frames = windows[:, offset :: step // thinning][:, :count].swapaxes(0, 1)
    # Zero padding rounds off the peaks wherever a bin may be taller than a pixel.
    padding = 4 if size // thinning <= 512 else 2 if thinning > 1 or size <= 2048 else 1
    power = frame_power(frames, size // thinning * padding)
    if step <= hop:
        return power.reshape(len(columns), hop // step, -1).max(axis=1)
    return _interpolate(power.T, positions - first).T


def to_rows(power: np.ndarray, rate: float, edges_hz: np.ndarray) -> np.ndarray:
    """Decibels per row: its strongest bin, or a value between bins where it holds none."""
    bins = power.shape[1]
    edges = np.clip(edges_hz * 2 * (bins - 1) / rate, 0, bins - 1)
    rows = _interpolate(power, (edges[:-1] + edges[1:]) / 2)
    first_bins = np.ceil(edges).astype(int)
    strongest = np.maximum.reduceat(power, first_bins, axis=1)[:, :-1]
    rows = np.where(np.diff(edges) >= 1, strongest, rows)
    return 10 * np.log10(np.maximum(rows, 10 ** (SILENCE_DB / 10)))


def _interpolate(values: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """`values` at fractional `positions` along the second axis."""
    below = np.minimum(positions.astype(int), values.shape[1] - 2)
    weight = (positions - below).astype(np.float32)
    return values[:, below] * (1 - weight) + values[:, below + 1] * weight
