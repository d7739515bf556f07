"""The beats of one recording, and how they are counted in bars."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from dsp.audio.labels.files import Label, read_labels
from dsp.compare.alignment.carry import carry_times
from dsp.compare.alignment.path import Alignment
from dsp.errors import StillroomError
from dsp.parameters import Parameter

PER_BAR = Parameter(
    "beats_per_bar", "Beats in a bar", 1, 24, 4, "", "how many beats make a bar", whole=True
)  # fmt: skip
# The shortest time between two beats, and the most beats in a recording.
CLOSEST_S, MOST_BEATS = 0.08, 100_000
BAR_EDGE_S = 0.15  # A passage that starts or ends these seconds after a beat does so on that beat.
# A bar and a beat, as Sonic Visualiser counts them.
_COUNTED = re.compile(r"(\d{1,5})[.:,|](\d{1,2})")


@dataclass(frozen=True)
class Beats:
    """Bars are counted on from where a metre is set, so one added beat moves all later lines."""

    times_s: tuple[float, ...] = ()
    # For each beat, the number of beats in the bars that start there, or 0 to count on.
    metres: tuple[int, ...] = ()
    first_bar: int = 1  # The number of the first whole bar.
    # Where a repeat or a cut breaks the count: the second of a bar line, and that bar's number.
    jumps: tuple[tuple[float, int], ...] = ()

    def __post_init__(self) -> None:
        times, metres = self.times_s, self.metres
        if len(times) > MOST_BEATS:
            raise StillroomError(f"A recording can have {MOST_BEATS} beats, not {len(times)}.")
        if not all(0 <= a < b for a, b in pairwise((*times, math.inf))):
            raise StillroomError("Beats must be times from zero on, in order.")
        if len(metres) != len(times) or not all(0 <= n <= PER_BAR.high for n in metres):
            raise StillroomError(f"A bar can have 1 to {PER_BAR.high} beats.")

    @classmethod
    def counted(cls, times_s: Iterable[float], per_bar: int = 4, upbeats: int = 0) -> "Beats":
        times = tuple(map(float, times_s))
        return cls(times, tuple(per_bar * (n == upbeats) for n in range(len(times))))

    @classmethod
    def between_lines(cls, times_s: tuple[float, ...], firsts: list[int], bar: int) -> "Beats":
        """With bar lines on the beats numbered `firsts`, of which the first opens `bar`."""
        metres, sizes = [0] * len(times_s), np.minimum(np.diff(firsts), int(PER_BAR.high)).tolist()
        for first, size, before in zip(firsts, sizes, [0, *sizes], strict=False):
            metres[first] = size * (size != before)
        return cls(times_s, tuple(metres), bar)

    @classmethod
    def numbered(cls, times_s: np.ndarray, counts: np.ndarray) -> "Beats":
        """`counts` has a row for each beat, which starts with its bar and its number in that."""
        times, lines = tuple(times_s.tolist()), np.flatnonzero(counts[:, 1] == 1)
        if len(lines) < 2:
            per_bar = int(counts[:, 1:].max())
            first = int(lines[0]) if len(lines) else 0
            return replace(cls.counted(times, per_bar, first), first_bar=int(counts[first, 0]))
        bars = counts[lines, 0]
        jumps = tuple(
            (times[lines[n]], int(bars[n])) for n in 1 + np.flatnonzero(np.diff(bars) != 1)
        )
        return replace(cls.between_lines(times, lines.tolist(), int(bars[0])), jumps=jumps)

    def __len__(self) -> int:
        return len(self.times_s)

    @cached_property
    def array(self) -> np.ndarray:
        return np.array(self.times_s)

    @cached_property
    def counts(self) -> np.ndarray:
        """Beats × 3: the bar, the beat within it from 1, and the beats that such a bar has."""
        rows = np.zeros((len(self), 3), int)
        starts = [(n, metre) for n, metre in enumerate(self.metres) if metre]
        starts, bar = starts or [(0, int(PER_BAR.default))], self.first_bar
        for number, ((first, metre), (stop, _)) in enumerate(pairwise([*starts, (len(self), 0)])):
            since = np.arange(first if number else 0, stop) - first  # Upbeats count backwards.
            rows[first + since] = np.c_[bar + since // metre, since % metre + 1, 0 * since + metre]
            bar += -((first - stop) // metre)
        rows[:, 0] += max(0, -rows[:, 0].min(initial=0))
        lines = np.flatnonzero(rows[:, 1] == 1)
        for time_s, bar in self.jumps if len(lines) else ():
            line = lines[np.abs(self.array[lines] - time_s).argmin()]
            rows[line:, 0] += bar - rows[line, 0]
        return rows

    def name(self, index: int) -> str:
        return "{}.{}".format(*self.counts[index])

    def bars_between(self, start_s: float, end_s: float) -> str:
        """Such as “bars 17–24”, or nothing if no beat lies there."""
        first, stop = self.array.searchsorted([start_s - BAR_EDGE_S, end_s - BAR_EDGE_S])
        if stop <= first:
            return ""
        opening, closing = self.counts[[first, stop - 1], 0]
        return f"bar {opening}" if opening == closing else f"bars {opening}–{closing}"

    def bar_lines(self, span_s: tuple[float, float], gap_s: float) -> list[int]:
        """The beats in the span that start bars: all, or every second, fourth… to keep `gap_s`."""
        firsts = np.flatnonzero(self.counts[:, 1] == 1)
        times_s, bars = self.array[firsts], self.counts[firsts, 0]
        bar_s = np.median(np.diff(times_s)) if len(firsts) > 1 else gap_s
        every = 2 ** max(0, math.ceil(math.log2(gap_s / bar_s)))
        wanted = (times_s >= span_s[0]) & (times_s <= span_s[1]) & ((bars - 1) % every == 0)
        return firsts[wanted].tolist()

    def index_at(self, time_s: float) -> int:
        """The beat that is under way; the first, before all."""
        return max(bisect_left(self.times_s, time_s + 1e-3) - 1, 0)

    def nearest(self, time_s: float) -> int:
        return int(np.abs(self.array - time_s).argmin())

    def with_beat(self, time_s: float, replacing: tuple[float, float] | None = None) -> "Beats":
        """One more beat, in place of those in the span `replacing` or too close to it."""
        low, high = replacing or (time_s, time_s)
        low, high = min(low, time_s - CLOSEST_S), max(high, time_s + CLOSEST_S)
        first, stop = bisect_left(self.times_s, low), bisect_left(self.times_s, high)
        times = (*self.times_s[:first], time_s, *self.times_s[stop:])
        metre = next(filter(None, self.metres[first:stop]), 0)
        return replace(
            self, times_s=times, metres=(*self.metres[:first], metre, *self.metres[stop:])
        )

    def moved(self, index: int, time_s: float) -> "Beats":
        """It stops short of its neighbours."""
        before, _, after = (-CLOSEST_S, *self.times_s, math.inf)[index : index + 3]
        if after - before < 2 * CLOSEST_S:
            return self
        time_s = min(max(time_s, before + CLOSEST_S), after - CLOSEST_S)
        return replace(self, times_s=(*self.times_s[:index], time_s, *self.times_s[index + 1 :]))

    def without(self, indices: Iterable[int]) -> "Beats":
        """A metre that was set on one of them passes to the next bar line."""
        gone, kept, owed = set(indices), [], 0
        for index, (time_s, metre) in enumerate(zip(self.times_s, self.metres, strict=True)):
            if index in gone:
                owed = metre or owed
            elif self.counts[index, 1] == 1:
                kept.append((time_s, metre or owed))
                owed = 0
            else:
                kept.append((time_s, 0))
        return replace(self, times_s=tuple(t for t, _ in kept), metres=tuple(m for _, m in kept))

    def with_bar_line(self, index: int) -> "Beats":
        """Bars are counted afresh from this beat. A setting just beside it gives way."""
        metres, metre = list(self.metres), int(self.counts[index, 2])
        for near in range(max(index - metre + 1, 0), min(index + metre, len(self))):
            metres[near] = 0 if metres[near] == metre else metres[near]
        if index >= metre and not any(metres[:index]):  # The bars before stay as they were.
            first = int(np.argmax(self.counts[:, 1] == 1))
            metres[first] = int(self.counts[first, 2])
        metres[index] = metre
        return replace(self, metres=tuple(metres))

    def with_metre(self, index: int, per_bar: int) -> "Beats":
        """Bars of `per_bar` beats, for the stretch that this beat is counted in."""
        settings = np.flatnonzero(self.metres).tolist() or [0]
        at = max((n for n in settings if n <= index), default=settings[0])
        return replace(self, metres=(*self.metres[:at], per_bar, *self.metres[at + 1 :]))

    def carried(self, alignment: Alignment) -> "Beats":
        """From A to B. The beats that B does not play are left out."""
        times = carry_times(self.array, alignment)
        latest = np.maximum.accumulate(np.r_[-1, np.nan_to_num(times, nan=-1)])[:-1]
        kept = np.flatnonzero(times > latest)
        if not len(kept):
            return Beats()
        if len(kept) == len(self) and not self.jumps:
            return replace(self, times_s=tuple(times.tolist()))
        return Beats.numbered(times[kept], self.counts[kept])

    def to_labels(self) -> list[Label]:
        return [Label(time_s, time_s, self.name(n)) for n, time_s in enumerate(self.times_s)]


def read_beats(path: Path, end_s: float, per_bar: int | None = None) -> Beats:
    """The beats in a label file, such as Sonic Visualiser's instants, for a sound of `end_s`.

    Labels such as 12.3, or 1 2 3 1 2 3, give the bars, unless `per_bar` does.
    """
    labels = sorted(read_labels(path), key=lambda label: label.start_s)
    if not labels:
        raise StillroomError(f"{path} holds no beats.")
    for one, other in pairwise(labels):
        if one.end_s > other.start_s + CLOSEST_S:
            raise StillroomError(
                f"{path} holds spans that overlap, at {other.start_s:g} s, and beats are instants. "
                "If its second column counts the beats, name the columns in a first line: "
                "“Time, Label”."
            )
        if other.start_s - one.start_s < CLOSEST_S:
            raise StillroomError(f"{path} has two beats at {one.start_s:g} s. Remove one.")
    if labels[0].start_s < 0 or labels[-1].start_s > end_s:
        raise StillroomError(
            f"{path} has beats from {labels[0].start_s:g} to {labels[-1].start_s:g} s, but the "
            f"reference lasts {end_s:.1f} s. Times must be seconds in the reference."
        )
    times = tuple(label.start_s for label in labels)
    names = [_COUNTED.fullmatch(label.text.strip(" ,;")) for label in labels]
    counts = [
        name[2] if name else label.text.strip(" ,;")
        for name, label in zip(names, labels, strict=True)
    ]
    firsts = [n for n, count in enumerate(counts) if count == "1"]
    sizes = np.diff(firsts).tolist()
    if per_bar or not sizes or max(sizes) > PER_BAR.high:
        return Beats.counted(times, per_bar or int(PER_BAR.default), firsts[0] if firsts else 0)
    opening = names[firsts[0]]
    return Beats.between_lines(times, firsts, int(opening[1]) if opening else 1)
