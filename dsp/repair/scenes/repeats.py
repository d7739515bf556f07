"""Finds where a stretch of sound comes again with the same waveform."""

from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from dsp.audio.source import Audio
from dsp.repair.scenes.analysis import summed
from dsp.repair.scenes.scene import Scene

SEARCH_RATE = 5000  # The sample rate, in hertz, to which the sound is reduced for the search.
APART_S = 0.06  # The shortest time between two repeats, so that none is found twice.


class Repeat(NamedTuple):
    likeness: float  # The normalised correlation, which is at most 1.
    start: int


def search_step(rate: int) -> int:
    return max(1, rate // SEARCH_RATE)


def find_repeats(scene: Scene, samples: np.ndarray, count: int, least: float = 0.0) -> list[Repeat]:
    """The `count` clean places that correlate best with `samples`, and better than `least`."""
    audio, step = scene.audio, search_step(scene.audio.rate)
    # Taking differences keeps the bass from deciding alone.
    query, apart = np.diff(summed(samples, step)), round(APART_S * audio.rate / step)
    energy, found = float(np.square(query, dtype=float).sum()), []
    query_spectrum = cache(lambda size: scipy.fft.rfft(query, size).conj())
    for start, stop in scene.passages:
        # The margins leave room for the exact search.
        points = range(start // step + 2, stop // step - 1)
        places = len(points) - len(query) - 2
        if places <= 0 or not energy:
            continue
        outline = np.diff(scene.outline(step, points))
        size = scipy.fft.next_fast_len(len(outline), real=True)
        products = scipy.fft.irfft(scipy.fft.rfft(outline, size) * query_spectrum(size), size)[
            :places
        ]
        running = np.concatenate([[0], np.cumsum(np.square(outline, dtype=float))])
        energies = running[len(query) :][:places] - running[:places]
        likeness = products / np.sqrt((energies + 1e-4 * energy) * energy)
        for _ in range(count):
            best = int(likeness.argmax())
            if likeness[best] > least:
                found.append(Repeat(float(likeness[best]), points[best] * step))
            likeness[max(0, best - apart) : best + apart] = 0
    return [_to_the_sample(audio, r, samples, step) for r in sorted(found, reverse=True)[:count]]


def _to_the_sample(audio: Audio, repeat: Repeat, samples: np.ndarray, step: int) -> Repeat:
    around = audio.read(repeat.start - step, repeat.start + len(samples) + step)
    offset = int(np.argmax(np.correlate(np.diff(summed(around, 1)), np.diff(summed(samples, 1)))))
    return Repeat(repeat.likeness, repeat.start - step + offset)
