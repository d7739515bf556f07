"""Follows a recording through a reference, in which it may stop and start again anywhere.

This is a Viterbi search. Each frame of the recording is either off the music, or at one frame of
the reference in one key. On the music it earns its similarity less a threshold, and moves on by
one frame of the reference, or at a price by none or two. Starting has a price too, so that a wrong
note is bridged and a chance resemblance is not worth taking.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import ArrayLike

from dsp.progress import Progress, no_progress

# The step that led to a cell. The first three are also the frames that the reference moved on by.
HELD, EVEN, HURRIED, FROM_BELOW, FROM_ABOVE, STARTED = range(6)
OFF = -1  # The cell that stands for being off the music.
# The steps kept at once, at a byte each. Those of earlier blocks are worked out a second time.
MOST_STEPS = 1 << 26
# The similarities worked out at once, few enough to stay in the processor's cache.
CELLS_AT_ONCE = 1 << 20


class Prices(NamedTuple):
    """All are in the unit of one frame's similarity."""

    threshold: float
    bend: float  # The price of moving on by no frame or by two.
    start: ArrayLike  # The price of starting in each key, or in each frame and key.
    slip: float = np.inf  # The price of changing to a neighbouring key.


@dataclass(frozen=True, eq=False)
class Run:
    """Consecutive frames of the recording that follow the reference."""

    first: int
    places: np.ndarray  # The frame of the reference for each frame of the run.
    keys: np.ndarray

    @property
    def stop(self) -> int:
        return self.first + len(self.places)


class Follower:
    """`recording` is frames × keys × features, and `reference` is frames × features.

    Their dot product is a similarity. An `unbroken` path is on the music from the first frame to
    the last.
    """

    def __init__(
        self,
        recording: np.ndarray,
        reference: np.ndarray,
        prices: Prices,
        progress: Progress = no_progress,
        *,
        unbroken: bool = False,
    ) -> None:
        self._recording, self._prices = np.ascontiguousarray(recording, np.float32), prices
        self._columns = np.ascontiguousarray(reference.T, np.float32)
        count, keys, places = len(recording), recording.shape[1], len(reference)
        self._block = max(1, MOST_STEPS // (keys * places))
        self._steps = np.empty((min(count, self._block), keys, places), np.uint8)
        # The cell that leads off the music after each frame.
        self._left = np.empty(count, np.int64)
        # The scores have a border of impossible cells: one key each way, and two earlier frames.
        scores = np.full((keys + 2, places + 2), -np.inf, np.float32)
        self._start = np.full((count, keys), prices.start, np.float32)
        if unbroken:
            scores[1:-1, 2:] = -self._start[0, :, None]
            self._start[:] = np.inf
        self._unbroken = unbroken
        self._checkpoints = []
        for first in range(0, count, self._block):
            progress(first / count)
            self._checkpoints.append(scores.copy())
            self._advance(first, scores)
        self.final_scores = scores[1:-1, 2:]  # This is keys × frames of the reference.

    def runs(self, end: int = OFF, progress: Progress = no_progress) -> list[Run]:
        """The best path. `end` is the cell of `final_scores`, counted flat, at which it ends."""
        count = len(self._recording)
        cells, starts = np.empty(count, np.int64), np.zeros(count, bool)
        for first in reversed(range(0, count, self._block)):
            progress(1 - first / count)
            if first != self._loaded:
                self._advance(first, self._checkpoints[first // self._block].copy())
            span = slice(first, first + self._block)
            end = _walk_back(self._steps, self._left[span], end, cells[span], starts[span])
        keys, places = np.divmod(cells, self._steps.shape[2])
        edges = np.flatnonzero(np.r_[True, (starts | (cells == OFF))[1:], True])
        spans = np.c_[edges[:-1], edges[1:]][cells[edges[:-1]] != OFF].tolist()
        return [Run(first, places[first:stop], keys[first:stop]) for first, stop in spans]

    def _advance(self, first: int, scores: np.ndarray) -> None:
        """Bring `scores` through the block that begins at frame `first`."""
        self._loaded, prices = first, self._prices
        frames = self._recording[first : first + self._block]
        at_once = 1 + CELLS_AT_ONCE // scores.size
        for at in range(0, len(frames), at_once):
            some = frames[at : at + at_once]
            similarities = some.reshape(-1, some.shape[2]) @ self._columns
            _accumulate(
                similarities.reshape(*some.shape[:2], -1), scores, self._steps[at:],
                self._left[first + at :], self._start[first + at :], self._unbroken,
                *np.array([prices.threshold, prices.bend, prices.slip], np.float32),
            )  # fmt: skip


@numba.njit(cache=True, nogil=True)
def _accumulate(
    similarities: np.ndarray,
    scores: np.ndarray,
    steps: np.ndarray,
    left: np.ndarray,
    start: np.ndarray,
    unbroken: bool,
    threshold: np.float32,
    bend: np.float32,
    slip: np.float32,
) -> None:
    """The scores are kept relative to that of being off the music, which is therefore zero."""
    count, keys, places = similarities.shape
    fresh = np.empty((keys, places), np.float32)
    # Positive floats sort as their bits do, and the greatest integer is found far more quickly.
    values, bits = fresh.reshape(-1), fresh.reshape(-1).view(np.int32)
    for frame in range(count):
        for key in range(keys):
            below, here, above = scores[key], scores[key + 1], scores[key + 2]
            row, out, step = similarities[frame, key], fresh[key], steps[frame, key]
            price = start[frame, key]
            for place in range(places):
                best, how = here[place + 1], np.uint8(EVEN)
                for score, other in (
                    (here[place + 2] - bend, np.uint8(HELD)),
                    (here[place] - bend, np.uint8(HURRIED)),
                    (below[place + 1] - slip, np.uint8(FROM_BELOW)),
                    (above[place + 1] - slip, np.uint8(FROM_ABOVE)),
                    (-price, np.uint8(STARTED)),
                ):
                    how = other if score > best else how
                    best = score if score > best else best
                out[place], step[place] = best + row[place] - threshold, how
        top, cell, gain = np.int32(0), OFF, np.float32(0)
        for at in range(0 if unbroken else len(bits)):
            top = max(top, bits[at])
        if top > 0:
            cell = 0
            while bits[cell] != top:
                cell += 1
            gain = values[cell]
        left[frame] = cell
        for key in range(keys):
            here, out = scores[key + 1, 2:], fresh[key]
            for place in range(places):
                here[place] = out[place] - gain


@numba.njit(cache=True, nogil=True)
def _walk_back(
    steps: np.ndarray, left: np.ndarray, cell: int, cells: np.ndarray, starts: np.ndarray
) -> int:
    """Fill `cells` and `starts` for one block, and return the cell of the frame before it."""
    places = steps.shape[2]
    for frame in range(len(cells) - 1, -1, -1):
        cells[frame] = cell = left[frame] if cell == OFF else cell
        if cell == OFF:
            continue
        step = steps[frame, cell // places, cell % places]
        if step == STARTED:
            starts[frame], cell = True, OFF
        elif step <= HURRIED:
            cell -= step
        else:
            cell += (places if step == FROM_ABOVE else -places) - 1
    return cell
