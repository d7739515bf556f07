"""Finds where a stretch of sound comes again with the same waveform."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from dsp.audio.source import Audio
from dsp.audio.spans import Span

SEARCH_RATE = 5000
APART_S = 0.06


class Repeat(NamedTuple):
    likeness: float  # normalised correlation, up to 1
    start: int


def find_repeats(
    audio: Audio, passages: Sequence[Span], samples: np.ndarray, count: int
) -> list[Repeat]:
    """The `count` places wholly inside `passages` that correlate best with `samples`."""
    step = max(1, audio.rate // SEARCH_RATE)
    query, apart = _outline(samples, step), round(APART_S * audio.rate / step)
    energy, found = float(np.square(query, dtype=float).sum()), []
    for start, stop in passages:
        start, stop = start + step, stop - step  # room for the exact search
        if stop - start < len(samples) + 2 * step or not energy:
            continue
        outline = _outline(audio.read(start, stop), step)
        size, places = fft.next_fast_len(len(outline), real=True), len(outline) - len(query) - 1
        products = fft.irfft(fft.rfft(outline, size) * fft.rfft(query, size).conj(), size)[:places]
        running = np.concatenate([[0], np.cumsum(np.square(outline, dtype=float))])
        energies = running[len(query) :][:places] - running[:places]
        likeness = products / np.sqrt((energies + 1e-4 * energy) * energy)
        for _ in range(count):
            best = int(likeness.argmax())
            if likeness[best] > 0:
                found.append(Repeat(float(likeness[best]), start + best * step))
            likeness[max(0, best - apart) : best + apart] = 0
    return [_to_the_sample(audio, r, samples, step) for r in sorted(found, reverse=True)[:count]]


def _outline(samples: np.ndarray, step: int) -> np.ndarray:
    """Mono at a low rate, differenced so that the bass does not decide alone."""
    rows = samples[: len(samples) // step * step].reshape(-1, step * samples.shape[1])
    return np.diff(rows @ np.ones(rows.shape[1], np.float32))


def _to_the_sample(audio: Audio, repeat: Repeat, samples: np.ndarray, step: int) -> Repeat:
    around = audio.read(repeat.start - step, repeat.start + len(samples) + step)
    offset = int(np.argmax(np.correlate(_outline(around, 1), _outline(samples, 1))))
    return Repeat(repeat.likeness, repeat.start - step + offset)
