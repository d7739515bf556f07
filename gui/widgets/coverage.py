"""Which columns of a picture are still to be computed, and in what order."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dsp.audio.spans import TimeSpan

MISSING, DRAFTED, EXACT = range(3)
# The most samples that one job analyses, few enough that it never holds up a new view.
PIECE_SAMPLES = 2**20


@dataclass(frozen=True)
class Piece:
    """One job's worth of columns, counted from the start of the recording."""

    columns: range
    draft: bool


class Coverage:
    """The state of `columns`, each `hop` samples wide: drafted at once, then refined."""

    def __init__(self, columns: range, hop: int, channels: int) -> None:
        self.columns, self.hop = columns, hop
        self._affordable = max(1, PIECE_SAMPLES // (hop * channels))
        self._state = np.full(len(columns), MISSING, np.uint8)

    @property
    def has_gaps(self) -> bool:
        return bool(self._state.min() == MISSING)

    @property
    def exact(self) -> bool:
        return bool(self._state.min() == EXACT)

    def next_piece(self) -> Piece:
        """The first run of columns in the worst state."""
        first = int(self._state.argmin())
        run = self._state[first:] == self._state[first]
        columns = self.columns[first : first + (len(run) if run.all() else int(run.argmin()))]
        if self._state[first] == MISSING and len(columns) > self._affordable:
            return Piece(columns, draft=True)
        return Piece(columns[: self._affordable], draft=False)

    def place(self, columns: range) -> slice:
        """Where `columns` lie among ours."""
        first = self.columns.start
        return slice(max(0, columns.start - first), max(0, columns.stop - first))

    def finish(self, piece: Piece) -> None:
        self._state[self.place(piece.columns)] = DRAFTED if piece.draft else EXACT

    def outdate(self, spans: Iterable[TimeSpan] | None, rate: int) -> None:
        """Mark `spans` (in seconds), or everything, as still to be computed."""
        if spans is None:
            self._state[:] = MISSING
        for start_s, end_s in spans or ():
            first, stop = start_s * rate / self.hop, end_s * rate / self.hop
            self._state[self.place(range(math.floor(first), math.ceil(stop)))] = MISSING
