"""Which steady tones a whole recording holds, and their samples anywhere in it."""

import threading
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from dsp.audio.source import Audio
from dsp.audio.spans import Span
from dsp.cache import Cache
from dsp.restoration.dropouts import runs_of
from dsp.restoration.tones import Comb, find_mains, find_near, spectra_of
from dsp.threads import single_threaded_blas

if TYPE_CHECKING:
    from dsp.restoration.tracking import Tone

# Hum is tracked in segments of the first length, each with the second as context on both sides.
# Neighbouring segments are crossfaded over the third.
SEGMENT_S, CONTEXT_S, JOIN_S = 24.0, 3.0, 0.5
MAINS_FRAMES = 16  # The number of spectra in which each segment is searched for mains.
TRIAL_S = 20.0  # How much of the recording a tone is tried on, to tell it from a note.
# A note that is struck again and again has more. Lower spares notes, and misses a wavering hum.
MOST_UNREST = 0.27
# An edit's silence stays under this share of the hum's RMS level for at least this many seconds.
SILENCE, SHORTEST_SILENCE_S = 0.05, 0.005


def confirmed(audio: Audio, combs: Sequence[Comb], span: Span | None = None) -> list[Comb]:
    """Those of `combs` whose level holds still in the middle of the sound, or of `span`."""
    if not combs:
        return []
    from dsp.restoration.tracking import track  # This is imported late, because it loads numba.

    start, stop = span or (0, audio.length)
    spare = max(0, stop - start - round(TRIAL_S * audio.rate)) // 2
    samples = audio.read(start + spare, stop - spare)
    with single_threaded_blas():
        tones = [track(samples, audio.rate, comb) for comb in combs]
    return [c for c, tone in zip(combs, tones, strict=True) if tone and tone.unrest < MOST_UNREST]


class Hum:
    """The tones within `span` of a sound, followed one segment at a time as they are read.

    Beside `combs` it looks for `near_hz` or else the `mains` in each segment, since they may come
    and go, and drift far in an hour.
    """

    def __init__(
        self,
        audio: Audio,
        combs: Sequence[Comb],
        near_hz: float | None = None,
        span: Span | None = None,
        mains: bool = True,
    ) -> None:
        self._audio, self._combs, self._near_hz = audio, list(combs), near_hz
        self._mains = mains
        self._span = start, stop = span or (0, audio.length)
        count = max(1, round((stop - start) / (SEGMENT_S * audio.rate)))
        self._segments = list(pairwise(np.linspace(start, stop, count + 1).astype(int).tolist()))
        self._tones: Cache[list[Tone]] = Cache()
        self._locks = [threading.Lock() for _ in self._segments]

    def read(self, start: int, stop: int) -> np.ndarray:
        out = np.zeros((stop - start, self._audio.channels), np.float32)
        join = round(JOIN_S * self._audio.rate)
        for number, (first, last) in enumerate(self._segments):
            if first - join >= stop or last + join <= start:
                continue
            heard = self._heard(number)
            with single_threaded_blas():
                for tone in self._tones_in(number):
                    samples = tone.read(start - heard[0], stop - heard[0])
                    if number and start < first + join:
                        samples *= _rising(start - first, stop - first, join)
                    if last < self._span[1] and stop > last - join:
                        samples *= 1 - _rising(start - last, stop - last, join)
                    out += samples
        return out

    def fundamentals_hz(self, sample: int) -> list[float]:
        """The frequency of each tone in the segment that holds `sample`."""
        number = sum(last <= sample for _, last in self._segments[:-1])
        return [tone.turn * self._audio.rate / (2 * np.pi) for tone in self._tones_in(number)]

    def _heard(self, number: int) -> Span:
        """A segment with its context."""
        (first, last), context = self._segments[number], round(CONTEXT_S * self._audio.rate)
        return max(first - context, self._span[0]), min(last + context, self._span[1])

    def _tones_in(self, number: int) -> "list[Tone]":
        with self._locks[number]:
            if (tones := self._tones.get(number)) is None:
                tones = self._follow(self._audio.read(*self._heard(number)))
                self._tones.put(number, tones, 99 + sum(tone.amplitudes.nbytes for tone in tones))
            return tones

    def _follow(self, samples: np.ndarray) -> "list[Tone]":
        combs = self._combs
        if self._near_hz:
            combs = find_near(spectra_of(samples, self._audio.rate), self._near_hz) + combs
        elif self._mains:
            combs = find_mains(spectra_of(samples, self._audio.rate, MAINS_FRAMES)) + combs
        if not combs:
            return []
        # This is imported late, because it loads numba.
        from dsp.restoration.tracking import track_all

        return track_all(samples, self._audio.rate, combs)


def read_where_present(hum: Hum, audio: Audio, start: int, stop: int) -> np.ndarray:
    """The samples of `hum`, and zeros wherever an edit has left `audio` too quiet to hold them."""
    edge = max(1, round(SHORTEST_SILENCE_S * audio.rate))
    tones, heard = hum.read(start - edge, stop + edge), audio.read(start - edge, stop + edge)
    for own, samples in zip(tones.T, heard.T, strict=True):
        if level := np.sqrt(own @ own / len(own)):
            for first, last in runs_of(np.abs(samples) <= SILENCE * level, edge).tolist():
                own[first:last] = 0
    return tones[edge:-edge]


def _rising(start: int, stop: int, reach: int) -> np.ndarray:
    return np.clip(0.5 + np.arange(start, stop, dtype=np.float32) / (2 * reach), 0, 1)[:, None]
