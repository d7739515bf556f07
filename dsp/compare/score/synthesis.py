"""A score's notes as a plain sound, which the alignment can listen to like another take."""

from functools import cache

import numpy as np

from dsp.audio.source import Audio, overlap

RATE = 12800
# The longest that a note sounds, and the time in which it dies away after its end, in seconds.
LONGEST_NOTE_S, RELEASE_S = 8.0, 0.15
# A note falls from its attack to this share of its level, within about these seconds.
SUSTAIN, DECAY_S = 0.25, 0.5
PARTIALS = 6


class Synthesised(Audio):
    """`notes` are rows of start and end in seconds and MIDI pitch, in order of their starts."""

    def __init__(self, notes: np.ndarray, length_s: float) -> None:
        self.rate, self.length, self.channels = RATE, max(1, round(length_s * RATE)), 1
        held_s = np.minimum(notes[:, 1] - notes[:, 0] + RELEASE_S, LONGEST_NOTE_S)
        self._starts, self._lengths = (np.array([notes[:, 0], held_s]) * RATE).astype(int)
        self._pitches = notes[:, 2].astype(int)
        self._tone = cache(_tone)

    def read(self, start: int, stop: int) -> np.ndarray:
        out = np.zeros(stop - start, np.float32)
        for note in range(*self._starts.searchsorted([start - LONGEST_NOTE_S * RATE, stop])):
            first, length = self._starts[note], self._lengths[note]
            into, taken = overlap(start, stop, first, first + length)
            left = length - np.arange(taken.start, taken.stop, dtype=np.float32)
            release = np.minimum(left / (RELEASE_S * RATE), 1)
            out[into] += self._tone(self._pitches[note])[taken] * release
        return out[:, None]


def _tone(pitch: int) -> np.ndarray:
    times_s, hz = np.arange(LONGEST_NOTE_S * RATE) / RATE, 440 * 2 ** ((pitch - 69) / 12)
    partials = [n for n in range(1, PARTIALS + 1) if n * hz < RATE / 2]
    wave = sum(np.sin(2 * np.pi * n * hz * times_s) / n**1.3 for n in partials)
    shape = np.minimum(times_s / 0.005, 1) * (SUSTAIN + (1 - SUSTAIN) * np.exp(-times_s / DECAY_S))
    return (0.05 * wave * shape).astype(np.float32)
