"""What Compare's charts show of two aligned takes, all on the reference's time."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dsp.audio.source import Audio, duration_s
from dsp.compare.alignment.curves import loudness_curve
from dsp.compare.alignment.path import Alignment
from dsp.compare.alignment.pitch import pitch_curve
from dsp.compare.beats.grid import Beats
from dsp.compare.differences.performances import AlignedTake
from dsp.compare.similarity.measures import similarity_matrix
from dsp.progress import Progress, part

# A sound lasts for as long as its surroundings have at least this shade, from 0 to 1.
HELD_SHADE = 0.5


@dataclass(frozen=True)
class Pair:
    reference: Audio
    take: Audio
    alignment: Alignment  # The reference is its A.
    aligned_takes: tuple[AlignedTake, ...] = ()  # Every take that is lined up, these two included.
    beats: Beats = field(default_factory=Beats)

    @cached_property
    def everyone(self) -> tuple[AlignedTake, ...]:
        same = Alignment.identity(duration_s(self.reference))
        two = (
            AlignedTake(1, "", self.reference, same),
            AlignedTake(2, "", self.take, self.alignment),
        )
        return self.aligned_takes or two

    def trimmed(self) -> "Pair":
        """The same with each take alone, where it is a range of a long recording."""
        takes = {each: each.trimmed() for each in self.everyone}
        take = next(takes[each] for each in self.everyone[1:] if each.audio is self.take)
        return Pair(self.reference, take.audio, take.alignment, tuple(takes.values()), self.beats)


@dataclass(frozen=True, eq=False)
class Likeness:
    """Moments of the reference × moments of a sound that lasts `upward_s`."""

    values: np.ndarray
    shades: np.ndarray  # The same values from 0 to 1, spread out for the eye.
    across_s: float
    upward_s: float

    @property
    def times_s(self) -> np.ndarray:
        return (np.arange(len(self.values)) + 0.5) / len(self.values) * self.across_s

    def most_like(self, time_s: float, own_s: float | None = None) -> float | None:
        """The upward moment most like `time_s`, leaving out a note that is held at `own_s`."""
        columns, rows = self.values.shape
        column = min(int(time_s / self.across_s * columns), columns - 1)
        likeness, row_s = self.values[column].copy(), self.upward_s / rows
        if own_s is not None:
            dark, own = np.flatnonzero(self.shades[column] < HELD_SHADE), int(own_s / row_s)
            likeness[dark[dark < own].max(initial=0) : dark[dark > own].min(initial=rows)] = 0
        return (int(likeness.argmax()) + 0.5) * row_s if likeness.any() else None


def path_likeness(pair: Pair, progress: Progress) -> Likeness:
    """The cost matrix that the path runs through, negated."""
    # This is imported late, to keep the launch quick.
    from dsp.compare.alignment.align import cost_matrix

    values = -cost_matrix(pair.reference, pair.take, pair.alignment, progress=progress)
    return Likeness(values, _shades(values), duration_s(pair.reference), duration_s(pair.take))


def likeness(
    pair: Pair, progress: Progress, *, sides: str, feature: str, distance: str
) -> Likeness:
    """`sides` is "cross", or "reference" or "take" for that one against itself."""
    across = pair.take if sides == "take" else pair.reference
    upward = pair.reference if sides == "reference" else pair.take
    values = similarity_matrix(
        across, upward, feature=feature, distance=distance, progress=progress
    )
    if sides == "take":
        count = len(values)
        times_s = (np.arange(count) + 0.5) / count * duration_s(pair.reference)
        columns = pair.alignment.to_b(times_s) / duration_s(pair.take) * count
        values = values[np.clip(columns.astype(int), 0, count - 1)]
    return Likeness(values, _shades(values), duration_s(pair.reference), duration_s(upward))


def loudness_side_by_side(pair: Pair, progress: Progress) -> np.ndarray:
    """Rows: the reference's seconds, then everyone's level in dB at that music, or NaN."""
    aligned_takes = pair.everyone
    rows: list[np.ndarray] = []
    for index, aligned_take in enumerate(aligned_takes):
        step = part(progress, index / len(aligned_takes), (index + 1) / len(aligned_takes))
        curve, path = loudness_curve(aligned_take.audio, progress=step), aligned_take.alignment
        rows = rows or [curve[0]]
        levels = np.interp(path.to_b(rows[0]), *curve)
        rows.append(np.where(path.is_matched_a(rows[0]), levels, np.nan))
    return np.stack(rows)


def pitch_side_by_side(pair: Pair, progress: Progress) -> np.ndarray:
    """Rows: the reference's seconds, then everyone's cents above concert pitch there, or NaN."""
    times_s, own = pitch_curve(pair.reference, progress=progress)
    paths = (each.alignment for each in pair.everyone)
    rows = (np.where(p.is_matched_a(times_s), own + p.semitones_at(times_s), np.nan) for p in paths)
    return np.stack([times_s, *(100 * row for row in rows)])


def _shades(values: np.ndarray) -> np.ndarray:
    least, most = np.percentile(values, [10, 99.5])
    return (np.clip((values - least) / max(most - least, 1e-6), 0, 1) ** 2).astype(np.float32)
