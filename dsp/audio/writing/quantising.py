"""From exact samples to those a file can hold: dither, rounding and clipping."""

import numpy as np

from dsp.audio.writing.encoding import Encoding

_DITHER_SEED = 0


def above_full_scale(block: np.ndarray, encoding: Encoding) -> np.ndarray:
    """Which samples `encoding` has to clip."""
    if encoding.lossy:
        return abs(block) > 1
    if encoding.integer_bits is None:
        return np.zeros(block.shape, bool)
    return abs(block) > 1 + 2.0**-encoding.integer_bits  # half a step is only rounding


def quantise(block: np.ndarray, start: int, encoding: Encoding) -> np.ndarray:
    """Floats, or whole numbers in the top bits of an int32, for the block at sample `start`.

    Triangular dither of ±1 step goes on the samples that lie between steps, so a sample that the
    file can hold is never changed. The dither depends on `start` alone, so an export can be
    repeated exactly.
    """
    if encoding.lossy:
        return np.clip(block, -1, 1).astype(np.float32)
    bits = encoding.integer_bits
    if bits is None:
        return block
    # libsndfile's own conversion does not invert its reading, so it is given whole numbers.
    full_scale = 2.0 ** (bits - 1)
    steps = block * full_scale
    if (between := steps != np.rint(steps)).any():
        random = np.random.default_rng([_DITHER_SEED, start])
        dither = random.random(block.shape) - random.random(block.shape)
        steps += dither * between
    return np.clip(np.rint(steps), -full_scale, full_scale - 1).astype(np.int32) << (32 - bits)
