"""From exact samples to those a file can hold: dither and rounding, but never clipping."""

from collections.abc import Iterator

import numpy as np

from dsp.audio.level import exact_blocks
from dsp.audio.source import Audio
from dsp.audio.writing.encoding import Encoding
from dsp.progress import Progress

_DITHER_SEED = 0  # The dither is seeded, so that an export can be repeated exactly.


class Overshoot(Exception):
    """The sound goes above full scale, where the encoding would clip it."""


def quantised_blocks(
    audio: Audio, encoding: Encoding, columns: list[int] | None, progress: Progress
) -> Iterator[np.ndarray]:
    """All of `audio`, with its channels in the order of `columns`. Raises Overshoot."""
    bits = encoding.integer_bits
    # Half a step above full scale is only rounding.
    ceiling = 1 + 2.0**-bits if bits else 1 if encoding.lossy else np.inf
    for start, block in exact_blocks(audio, progress):
        if abs(block).max() > ceiling:
            raise Overshoot
        steps = quantise(block, start, encoding)
        yield steps.take(columns, axis=1) if columns else steps


def quantise(block: np.ndarray, start: int, encoding: Encoding) -> np.ndarray:
    """Floats, or whole numbers in the top bits of an int32, for the block at sample `start`.

    Triangular dither of ±1 step goes on the samples that lie between steps, so a sample that the
    file can hold is never changed. The dither depends on `start` alone, so an export can be
    repeated exactly.
    """
    if encoding.lossy:
        return block.astype(np.float32)
    bits = encoding.integer_bits
    if bits is None:
        return block * encoding.full_scale
    # libsndfile's own conversion does not invert its reading, so it is given whole numbers.
    full_scale = 2.0 ** (bits - 1)
    steps = block * full_scale
    if (between := steps != np.rint(steps)).any():
        random = np.random.default_rng([_DITHER_SEED, start])
        dither = random.random(block.shape) - random.random(block.shape)
        steps += dither * between
    return np.clip(np.rint(steps), -full_scale, full_scale - 1).astype(np.int32) << (32 - bits)
