"""Remembers the analysis of clean sound, most of which the next repair needs again."""

from collections.abc import Callable, Hashable

import numpy as np

from dsp.audio.source import Audio
from dsp.cache import Cache
from dsp.transforms.stft import Stft

FRAMES_IN_BLOCK = 16  # The number of spectra that are computed and remembered together.
OUTLINE_BLOCK = 4096  # The same for the points of the low-rate mono outline.


class Analysis:
    """Computed in fixed blocks, so a result never depends on what was asked before it."""

    def __init__(self, audio: Audio) -> None:
        self.audio = audio
        self._blocks: Cache[np.ndarray] = Cache()

    def bands(self, stft: Stft, frames: range, edges: np.ndarray) -> np.ndarray:
        """`Stft.magnitudes` of consecutive frames, pooled in bands."""
        kind = (stft, hash(edges.tobytes()))
        return self._rows(
            kind, frames, FRAMES_IN_BLOCK, lambda run: stft.magnitudes(self.audio, run, edges)
        )

    def outline(self, step: int, points: range) -> np.ndarray:
        """`summed` for the points of the recording, each of `step` samples."""

        def compute(run: range) -> np.ndarray:
            return summed(self.audio.read(run.start * step, run.stop * step), step)

        return self._rows(step, points, OUTLINE_BLOCK, compute)

    def _rows(
        self, kind: Hashable, rows: range, size: int, compute: Callable[[range], np.ndarray]
    ) -> np.ndarray:
        if not rows:
            return compute(range(0))
        first, blocks = rows.start // size, []
        for number in range(first, rows[-1] // size + 1):
            block = self._blocks.get((kind, number))
            if block is None:
                block = compute(range(number * size, (number + 1) * size))
                self._blocks.put((kind, number), block, block.nbytes)
            blocks.append(block)
        return np.concatenate(blocks)[rows.start - first * size : rows.stop - first * size]


def summed(samples: np.ndarray, step: int) -> np.ndarray:
    """Mono at a low rate: the sum of every `step` samples on all channels.

    The channels have unequal weights, so that one that is inverted does not cancel another.
    """
    rows = samples[: len(samples) // step * step].reshape(-1, step * samples.shape[1])
    return rows @ np.tile(1 / np.arange(1, 1 + samples.shape[1], dtype=np.float32), step)
