"""Recognising float files whose samples are scaled like integers, as some programs write them."""

from collections.abc import Callable

import numpy as np

_INTEGER_SCALES = (2.0**15, 2.0**23, 2.0**31)  # Full scale in 16, 24 and 32 bits.
# The highest ordinary sample. It is 36 dB above full scale, which no recorder's sound stays beyond.
_LOUDEST_ORDINARY = 64.0
_OVERSHOOT = 4  # How many times its own full scale a file may reach.
# The number of excerpts that are checked, and their length in samples.
_EXCERPTS, _EXCERPT_LENGTH = 16, 2048


def find_full_scale(fill: Callable[[np.ndarray, int], bool], length: int, channels: int) -> float:
    """The stored value that stands for full scale, judged from excerpts that `fill` reads.

    Damage gives a few huge values at random. Integer scale makes most of a channel's samples so.
    """
    size, peak = min(length, _EXCERPT_LENGTH), 0.0
    for start in np.unique(np.linspace(0, length - size, _EXCERPTS).astype(int)):
        fill(excerpt := np.zeros((size, channels)), int(start))
        levels = np.abs(excerpt)
        huge = (levels > _LOUDEST_ORDINARY) & (levels <= _OVERSHOOT * _INTEGER_SCALES[-1])
        if huge.mean(axis=0).max() > 0.5:
            peak = max(peak, float(np.percentile(levels[huge], 99)))
    return next(s for s in _INTEGER_SCALES if peak <= _OVERSHOOT * s) if peak else 1.0
