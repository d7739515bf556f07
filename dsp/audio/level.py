"""Measuring a sound's level, and bringing peaks that a file could not hold under full scale."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dsp.audio.source import Audio, Derived
from dsp.progress import Progress

HEADROOM_DB = 0.1  # The room between a lowered sound's peak and full scale.
# The samples that are read at once, in all channels together. They span several blocks of a stage,
# so that those are treated on several cores.
_BLOCK = 1 << 19
# The peak to which a repair is eased. It is four 16-bit steps under full scale, which leaves room
# for dither.
_EASED_CEILING = 1 - 2.0**-13
_EASING_S = 0.003  # How long the gain takes to dip for a peak, and to recover.


class Level(NamedTuple):
    peak: float
    rms: float


class Lowered(Derived):
    """`source`, whose highest sample is `peak`, just under full scale."""

    def __init__(self, source: Audio, peak: float) -> None:
        super().__init__(source)
        self.by_db = math.ceil(10 * (20 * math.log10(peak) + HEADROOM_DB)) / 10

    def read(self, start: int, stop: int) -> np.ndarray:
        return self.read_exact(start, stop).astype(np.float32)

    def read_exact(self, start: int, stop: int) -> np.ndarray:
        return self.source.read_exact(start, stop) * 10 ** (-self.by_db / 20)


def exact_blocks(audio: Audio, progress: Progress) -> Iterator[tuple[int, np.ndarray]]:
    """The first sample of each block, and its exact samples, with silence for any that is NaN."""
    size = _BLOCK // min(audio.channels, 8)
    for start in range(0, audio.length, size):
        stop = min(start + size, audio.length)
        block = audio.read_exact(start, stop)
        block[~np.isfinite(block)] = 0
        yield start, block
        progress(stop / audio.length)


def measure_level(audio: Audio, progress: Progress) -> Level:
    peak = energy = 0.0
    for _, block in exact_blocks(audio, progress):
        peak, energy = max(peak, float(abs(block).max())), energy + float(np.vdot(block, block))
    return Level(peak, math.sqrt(energy / max(audio.length * audio.channels, 1)))


def eased(audio: Audio, start: int, removed: np.ndarray) -> np.ndarray:
    """`removed`, changed so that taking it out of a file of integers leaves nothing to clip.

    The gain dips smoothly around each peak that is too high, but only on samples that the repair
    changes anyway. So the rest of an export can stay bit-identical.
    """
    origin = audio.origin
    if origin is None or origin.remade or not origin.recording.holds_integers:
        return removed
    before = audio.read(start, start + len(removed))
    after, changed, highest = before - removed, removed != 0, float(abs(before).max(initial=0))
    # Peaks that a whole-track stage has rebuilt above full scale may stay so high.
    if not (abs(after[changed]) > max(highest, 1)).any():
        return removed
    from scipy import ndimage

    ceiling, width = highest if highest > 1 else _EASED_CEILING, round(_EASING_S * audio.rate) | 1
    needed = 1 - ceiling / np.maximum(abs(after) * changed, ceiling)
    dip = ndimage.uniform_filter1d(ndimage.maximum_filter1d(needed, width, 0), width, 0)
    inside = ndimage.minimum_filter1d(changed.astype(np.float32), width, 0, mode="constant")
    dip = np.maximum(dip * ndimage.uniform_filter1d(inside, width, 0), needed)
    return np.asarray(removed + after * dip * changed, np.float32)
