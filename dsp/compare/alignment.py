"""Which moment of one recording is which moment of another."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from dsp.files import write_text

Stretches = tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Alignment:
    """A path through two recordings, A and B, from their starts to their ends.

    A step of the path is unmatched if either of its points is.
    """

    times_a: np.ndarray  # seconds, never decreasing
    times_b: np.ndarray
    matched: np.ndarray  # for each point: whether both recordings play the same music there
    semitones: float = 0.0  # B's pitch over A's, tuning included

    @classmethod
    def identity(cls, duration_s: float) -> "Alignment":
        """A recording against itself."""
        times = np.array([0.0, duration_s])
        return cls(times, times, np.ones(2, bool))

    def inverted(self) -> "Alignment":
        """The same path with A and B swapped."""
        return Alignment(self.times_b, self.times_a, self.matched, -self.semitones)

    def to_b(self, times_s: ArrayLike) -> np.ndarray:
        """Where moments of A are in B; clamped at the ends."""
        return np.interp(np.asarray(times_s, float), self.times_a, self.times_b)

    def to_a(self, times_s: ArrayLike) -> np.ndarray:
        """Where moments of B are in A; clamped at the ends."""
        return np.interp(np.asarray(times_s, float), self.times_b, self.times_a)

    def is_matched_a(self, times_s: ArrayLike) -> np.ndarray:
        """Whether moments of A have a counterpart in B."""
        times = np.clip(np.asarray(times_s, float), self.times_a[0], self.times_a[-1])
        edges = np.ravel(self.unmatched_a)
        # Within a stretch, an odd number of edges lies before a moment.
        left, right = np.searchsorted(edges, times), np.searchsorted(edges, times, "right")
        return (left % 2 == 0) & (right % 2 == 0)

    @cached_property
    def unmatched_a(self) -> Stretches:
        """The stretches of A, as (start_s, end_s), that B does not play."""
        return self._unmatched(self.times_a)

    @cached_property
    def unmatched_b(self) -> Stretches:
        """The stretches of B, as (start_s, end_s), that A does not play."""
        return self._unmatched(self.times_b)

    def _unmatched(self, times: np.ndarray) -> Stretches:
        matched = np.asarray(self.matched, bool)
        steps = ~(matched[:-1] & matched[1:])
        edges = np.flatnonzero(np.diff(steps, prepend=False, append=False))
        pairs = np.asarray(times)[edges].reshape(-1, 2).tolist()
        return tuple((start, end) for start, end in pairs if end > start)


def write_path(path: Path, alignment: Alignment) -> None:
    """Write CSV: a header, then seconds in A and seconds in B."""
    rows = (f"{a:.4f},{b:.4f}\n" for a, b in zip(alignment.times_a, alignment.times_b, strict=True))
    write_text(path, "a_s,b_s\n" + "".join(rows))
