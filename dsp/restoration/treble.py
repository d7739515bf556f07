"""The level of one channel from millisecond to millisecond, in bands of about half an octave."""

from functools import cache

import numpy as np

from dsp.audio.source import ArrayAudio
from dsp.audio.spans import Span
from dsp.transforms.stft import Stft

# The window in seconds. Frames lie a quarter of it apart, and bins 250 Hz.
WINDOW_S = 0.004
# The lower edge of each band, and the top of the last, in Hz.
EDGES_HZ = (0, 375, 625, 875, 1125, 1600, 2300, 3400, 4900, 7000, 10000, 14000, 20000)


class ShortSpectra:
    """`power` is frames × bands. Frame t is centred on sample t × `hop`."""

    def __init__(self, samples: np.ndarray, rate: int) -> None:
        self.stft = Stft.lasting(WINDOW_S, rate)
        self.hop, self.rate = self.stft.hop, rate
        self.edges, pooling = _bands(self.stft)
        self.lowest_hz = self.stft.freqs_hz[self.edges[:-1]]
        # These turn the power of the slope in each band into that of the sound, up to a factor.
        self.weights = 1 / (self.edges[:-1] + self.edges[1:]) ** 2
        # The slope of the wave is analysed, so that a loud bass does not leak into the treble.
        slope = ArrayAudio(samples[1:] - samples[:-1], rate)
        spectra = self.stft.forward(slope, range(len(samples) // self.hop))[0]
        parts = spectra.view(np.float32)
        self.power: np.ndarray = np.square(parts, out=parts) @ pooling + 1e-30

    def frames(self, seconds: float) -> int:
        return max(1, round(seconds * self.rate / self.hop))

    def scale(self, samples: np.ndarray, first: int, gains: np.ndarray) -> Span:
        """Multiply the frames of `samples` from `first` on by `gains`, frames × bands, in place.

        It returns the samples that have changed.
        """
        stft, half = self.stft, self.stft.size // 2
        start = max(first * self.hop - half, 0)
        stop = min((first + len(gains) - 1) * self.hop + half, len(samples))
        frames = stft.frames_touching(start, stop)
        bands = np.searchsorted(self.edges[1:-1], np.arange(half + 1), "right")
        change = np.zeros((len(frames), half + 1), np.float32)
        change[first - frames.start :][: len(gains)] = gains[:, bands] - 1
        # Only a piece is handed over, as the whole would be converted for every call.
        lead = max(frames.start - stft.overlap, 0)
        piece = ArrayAudio(samples[lead * self.hop : stop + 2 * stft.size], self.rate)
        spectra = stft.forward(piece, range(frames.start - lead, frames.stop - lead))
        samples[start:stop] += stft.inverse(spectra * change, start, stop)[:, 0]
        return start, stop


@cache
def _bands(stft: Stft) -> tuple[np.ndarray, np.ndarray]:
    """The bands' edges in bins, and the matrix that sums the parts of complex bins into them."""
    edges = np.unique(np.searchsorted(stft.freqs_hz, EDGES_HZ))
    bins = np.arange(len(stft.freqs_hz)).repeat(2)[:, None]
    return edges, ((bins >= edges[:-1]) & (bins < edges[1:])).astype(np.float32)


def beside(curve: np.ndarray, nearest: int, farthest: int, pick: np.ufunc) -> np.ndarray:
    """For each frame, `pick` over the frames from `nearest` to `farthest` after it.

    `pick` is np.maximum or np.minimum, and negative numbers count backwards. Frames for which that
    reaches past an end get NaN.
    """
    first, width = min(nearest, farthest), abs(farthest - nearest) + 1
    picked, done = curve, 1
    while done < width:  # Each pass doubles the stretch that a value stands for.
        step = min(done, width - done)
        picked, done = pick(picked[:-step], picked[step:]), done + step
    out = np.full(len(curve), np.nan, curve.dtype)
    into = out[max(-first, 0) : max(len(picked) - first, 0)]
    into[:] = picked[max(first, 0) :][: len(into)]
    return out
