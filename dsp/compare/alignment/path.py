"""Which moment of one recording is which moment of another."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from dsp.audio.clock import Clock
from dsp.files import write_text

NO_TIME_S = 1e-6  # Times that are closer than this are one moment.
DRIFTING_SEMITONES = 0.5  # A pitch that moves by more than this is worth telling the user.

Stretches = tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Alignment:
    """A path through two recordings, A and B, from their starts to their ends.

    A step of the path is unmatched if either of its points is.
    """

    times_a: np.ndarray  # The times in seconds, which never decrease.
    times_b: np.ndarray
    matched: np.ndarray  # For each point, whether both recordings play the same music there.
    semitones: float = 0.0  # B's usual pitch over A's, tuning included.
    clock: Clock | None = None  # This is set if they are two recorders of one event.
    # The same as `semitones` for each point, if the pitch was followed.
    pitches: np.ndarray | None = None

    @classmethod
    def identity(cls, duration_s: float) -> "Alignment":
        """A recording against itself."""
        times = np.array([0.0, duration_s])
        return cls(times, times, np.ones(2, bool))

    @classmethod
    def by_clock(cls, clock: Clock, end_a: float, end_b: float) -> "Alignment":
        """A straight line. Only what one recorder took down without the other is unmatched."""
        first, last = clock.shared(end_a, end_b)
        times = np.linspace(first, last, int(last - first) + 2)
        line = np.c_[times, np.clip(clock.to_b(times), 0, end_b), np.ones(len(times))]
        start, end = np.array([[0, 0, 0], [end_a, end_b, 0]])
        before = [start] if (line[0] - start)[:2].max() > NO_TIME_S else []
        after = [end] if (end - line[-1])[:2].max() > NO_TIME_S else []
        times_a, times_b, matched = np.vstack([*before, line, *after]).T.copy()
        return cls(times_a, times_b, matched == 1, clock=clock)

    def inverted(self) -> "Alignment":
        """The same path with A and B swapped."""
        clock = self.clock and self.clock.inverted()
        pitches = None if self.pitches is None else -self.pitches
        return Alignment(self.times_b, self.times_a, self.matched, -self.semitones, clock, pitches)

    def delayed(self, by_s: float) -> "Alignment":
        """The same path, if B is a range that starts `by_s` seconds into a longer recording."""
        clock = self.clock and replace(self.clock, offset_s=self.clock.offset_s + by_s)
        return replace(self, times_b=self.times_b + by_s, clock=clock)

    @property
    def span_b(self) -> tuple[float, float]:
        """The seconds at which B starts and ends, in its recording."""
        return float(self.times_b[0]), float(self.times_b[-1])

    def to_b(self, times_s: ArrayLike) -> np.ndarray:
        """Where moments of A are in B; clamped at the ends."""
        return np.interp(np.asarray(times_s, float), self.times_a, self.times_b)

    def to_a(self, times_s: ArrayLike) -> np.ndarray:
        """Where moments of B are in A; clamped at the ends."""
        return np.interp(np.asarray(times_s, float), self.times_b, self.times_a)

    def semitones_at(self, times_s: ArrayLike) -> np.ndarray:
        """B's pitch over A's at moments of A."""
        if self.clock:
            return np.full(np.shape(times_s), -12 * np.log2(self.clock.ratio))
        pitches = (
            np.full(len(self.times_a), self.semitones) if self.pitches is None else self.pitches
        )
        return np.interp(np.asarray(times_s, float), self.times_a, pitches)

    def pitch_ratio(self, time_s: float) -> float:
        """The factor from a frequency in A to the same note in B, at this moment of A."""
        return 2 ** (float(self.semitones_at(time_s)) / 12)

    def is_matched_a(self, times_s: ArrayLike) -> np.ndarray:
        """Whether moments of A have a counterpart in B."""
        times = np.clip(np.asarray(times_s, float), self.times_a[0], self.times_a[-1])
        edges = np.ravel(self.unmatched_a)
        # Within a stretch, an odd number of edges lies before a moment.
        left, right = np.searchsorted(edges, times), np.searchsorted(edges, times, "right")
        return (left % 2 == 0) & (right % 2 == 0)

    @cached_property
    def covered_a(self) -> tuple[float, float]:
        """The first and the last second of A that B plays, or two zeros if there is none."""
        times = self.times_a[self.matched]
        return (float(times[0]), float(times[-1])) if len(times) else (0.0, 0.0)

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
    points, digits = np.c_[alignment.times_a, alignment.times_b], 7 if alignment.clock else 4
    rows = (f"{a:.{digits}f},{b:.{digits}f}\n" for a, b in points.tolist())
    write_text(path, "a_s,b_s\n" + "".join(rows))
