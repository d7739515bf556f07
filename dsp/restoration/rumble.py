"""Finds the rumble under a recording's lowest note, and separates it from the sound."""

from typing import NamedTuple

import numpy as np

from dsp.audio.source import Audio
from dsp.audio.spans import Span
from dsp.progress import Progress, no_progress, part
from dsp.restoration.tones import long_spectra
from dsp.transforms.smoothing import box_smoothed
from dsp.transforms.stft import Stft

# Notes are sought between these frequencies, in Hz. Nothing above the second counts as rumble.
LOWEST_NOTE_HZ, HIGHEST_HZ = 15.0, 150.0
# A note has this many times the power of the bins within this many Hz of it.
NOTE_HEIGHT, BESIDE_HZ = 25.0, 9.0
# Drums are sought with a window of this many seconds, in this many runs of this many frames.
DRUM_WINDOW_S, DRUM_RUNS, RUN = 0.093, 24, 16
# With drums, a bin's mean power is this many dB over its mean level. For noise it is 2.5 at most.
DRUM_UNREST_DB = 4.5
# Rumble reaches below this frequency, in Hz. A band above it that has this many times the power is
# a bass that is too dense to show its notes.
DEEP_HZ, BASS_RISE = 40.0, 16.0
# The removal is whole up to the first share of the lowest note's frequency, and ends at the second.
SLOPE = (0.82, 0.94)
# The window with which rumble is separated, in seconds.
WINDOW_S = 0.37
# A cell is spared from the first multiple of the rumble's usual power on, and wholly from the
# second. That keeps a rare low note or drum that the search has missed.
SPARED = (12.0, 30.0)


class Rumble(NamedTuple):
    lowest_note_hz: float
    freqs_hz: np.ndarray
    density: np.ndarray  # The usual power at each of those frequencies, for a window of one sample.
    share: float  # The rumble's share of the sound's power.

    def power(self, stft: Stft) -> np.ndarray:
        """The usual power of the rumble in each bin of `stft`."""
        return np.interp(stft.freqs_hz, self.freqs_hz, self.density) * stft.size

    def weights(self, stft: Stft) -> np.ndarray:
        """How much of each bin lies below the music, from 0 to 1."""
        return np.interp(stft.freqs_hz / self.lowest_note_hz, SLOPE, (1, 0))

    def read(self, audio: Audio, start: int, stop: int) -> np.ndarray:
        """The rumble in a range of `audio`, samples × channels."""
        stft = Stft.lasting(WINDOW_S, audio.rate)
        spectra = stft.forward(audio, stft.frames_touching(start, stop))
        count = np.count_nonzero(weights := self.weights(stft))
        low = spectra[..., :count]
        ratios = np.mean(np.abs(low) ** 2, axis=0) / (self.power(stft)[:count] + 1e-30)
        low *= (weights[:count] * np.interp(ratios, SPARED, (1, 0))).astype(np.float32)
        spectra[..., count:] = 0
        return stft.inverse(spectra, start, stop)


def find_rumble(
    audio: Audio,
    progress: Progress = no_progress,
    span: Span | None = None,
    lowest_note_hz: float | None = None,
) -> Rumble | None:
    """The rumble in `span` or the whole sound, unless that is silent or too short to tell."""
    start, stop = span or (0, audio.length)
    if stop - start < 2 * audio.rate or audio.rate < 4 * HIGHEST_HZ:
        return None
    spectra = long_spectra(audio, part(progress, 0, 0.7), span)
    if len(spectra.power) < 3:
        return None
    freqs_hz = np.arange(spectra.power.shape[1]) * spectra.bin_hz
    freqs_hz = freqs_hz[freqs_hz < 2 * max(HIGHEST_HZ, lowest_note_hz or 0)]
    power = spectra.power[:, : len(freqs_hz)].astype(float)
    # The upper quartile of noise is 1.39 times its mean.
    usual = box_smoothed(np.quantile(power, 0.75, axis=0), 2) / 1.39
    if lowest_note_hz is None:
        drum_hz = _lowest_drum_hz(audio, (start, stop), part(progress, 0.7, 1))
        lowest_note_hz = min(_lowest_tone_hz(power, usual, freqs_hz), drum_hz)
        lowest_note_hz = _below_dense_bass(usual, freqs_hz, lowest_note_hz)
    # The lowest bins hold an offset, which nobody hears.
    below = usual[4:][freqs_hz[4:] < SLOPE[0] * lowest_note_hz].sum()
    share = below / spectra.power[:, 4:].sum(axis=1, dtype=float).mean()
    return Rumble(lowest_note_hz, freqs_hz, usual * spectra.bin_hz / audio.rate, float(share))


def _lowest_tone_hz(power: np.ndarray, usual: np.ndarray, freqs_hz: np.ndarray) -> float:
    reach = max(round(BESIDE_HZ / freqs_hz[1]), 3)
    padded = np.pad(power, ((0, 0), (reach, reach)), "edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=1)
    beside = np.median(
        np.lib.stride_tricks.sliding_window_view(np.pad(usual, reach, "edge"), 2 * reach + 1),
        axis=1,
    )
    stands_out = power > NOTE_HEIGHT * np.maximum(np.median(windows, axis=2), 0.7 * beside)
    return float(
        freqs_hz[stands_out.any(axis=0) & (freqs_hz > LOWEST_NOTE_HZ)].min(initial=HIGHEST_HZ)
    )


def _below_dense_bass(usual: np.ndarray, freqs_hz: np.ndarray, lowest_note_hz: float) -> float:
    deep = usual[(freqs_hz > LOWEST_NOTE_HZ) & (freqs_hz <= DEEP_HZ)].max()
    rises = (freqs_hz > DEEP_HZ) & (usual > BASS_RISE * deep)
    return float(freqs_hz[rises].min(initial=lowest_note_hz))


def _lowest_drum_hz(audio: Audio, span: Span, progress: Progress) -> float:
    stft = Stft.lasting(DRUM_WINDOW_S, audio.rate, 1)
    frames, freqs_hz = stft.frames_within(*span), stft.freqs_hz[stft.freqs_hz < HIGHEST_HZ]
    firsts, unrests_db = range(0, len(frames) - RUN + 1, RUN), []
    for first in firsts[:: len(firsts) // DRUM_RUNS + 1]:
        progress(first / len(frames))
        power = stft.magnitudes(audio, frames[first : first + RUN])[:, : len(freqs_hz)] ** 2
        if power.all():
            unrests_db.append(10 * (np.log10(power.mean(axis=0)) - np.log10(power).mean(axis=0)))
    if not unrests_db:
        return HIGHEST_HZ
    restless = np.quantile(unrests_db, 0.6, axis=0) > DRUM_UNREST_DB
    return float(freqs_hz[restless & (freqs_hz > LOWEST_NOTE_HZ)].min(initial=HIGHEST_HZ))
