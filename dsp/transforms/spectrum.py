"""The spectrum of a moment, or the mean spectrum of a passage."""

from dataclasses import dataclass

import numpy as np

from dsp.audio.source import Audio
from dsp.transforms.picture import SILENCE_DB, finite, frame_power

WINDOW_S = 0.17  # The length of each window, before it is rounded to a power of two in samples.
MOST_FRAMES = 64  # The most windows that are averaged. A longer passage is sampled evenly.


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A full-scale sine in every channel reads 0 dB."""

    hz: np.ndarray
    levels_db: np.ndarray

    def peak(self, near_hz: float = 0.0) -> tuple[float, float]:
        """The hertz and level of the strongest peak, finer than a bin: within a semitone or two
        bins of `near_hz`, if that is given."""
        reach_hz = max(0.06 * near_hz, 2 * self.hz[1]) if near_hz else np.inf
        bins = np.flatnonzero(np.abs(self.hz - min(near_hz, self.hz[-1])) <= reach_hz)
        top = int(np.clip(bins[self.levels_db[bins].argmax()], 1, len(self.hz) - 2))
        below, at, above = self.levels_db[top - 1 : top + 2].tolist()
        shift = float(np.clip((above - below) / max(2 * (2 * at - below - above), 1e-9), -0.5, 0.5))
        return float((top + shift) * self.hz[1]), at + (above - below) * shift / 4


def spectrum(audio: Audio, start_s: float, end_s: float) -> Spectrum:
    """The mean power of the windows between two times, or of the one window around them."""
    size = max(64, 2 ** round(np.log2(WINDOW_S * audio.rate)))
    first, last = round(start_s * audio.rate), round(end_s * audio.rate) - size
    count = min(MOST_FRAMES, 2 + 2 * (last - first) // size)
    starts = np.linspace(first, last, count).astype(int) if last > first else [(first + last) // 2]
    frames = np.stack([finite(audio.read(int(s), int(s) + size)).T for s in starts])
    power = np.maximum(frame_power(frames, size).mean(axis=0), 10 ** (SILENCE_DB / 10))
    return Spectrum(np.fft.rfftfreq(size, 1 / audio.rate), 10 * np.log10(power))
