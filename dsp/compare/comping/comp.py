"""One performance made of several takes, each part at its own tempo and unstretched."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dsp.audio.clips import Clip, ClipList, Fade
from dsp.audio.clock import Clock
from dsp.audio.labels.files import Label
from dsp.audio.source import channel_groups, duration_s, remade_from
from dsp.audio.spans import clock
from dsp.compare.alignment.path import Alignment
from dsp.compare.comping.coverage import playable
from dsp.compare.comping.joins import Cut, Join, crossfaded, find_cut
from dsp.compare.comping.levels import matching_gains
from dsp.compare.differences.performances import AlignedTake
from dsp.errors import StillroomError
from dsp.parameters import Parameter
from dsp.progress import Progress, no_progress

CROSSFADE = Parameter(
    "crossfade_ms", "Crossfade", 5, 500, 40, "ms",
    "how long two takes overlap before the note at a join; less where the notes come faster",
    whole=True, logarithmic=True,
)  # fmt: skip
SHORTEST_S = 0.2  # The shortest part of a comp.
OUT_OF_TUNE_SEMITONES = 0.15  # A take that differs by this much in pitch gets a warning.


class CompSegment(NamedTuple):
    """A passage of the reference, to be played by the aligned take that has this index."""

    start_s: float
    end_s: float
    take: int
    # A settled segment was part of a comp before. It stays as it is, whatever the path now says.
    is_settled: bool = False
    cut: Cut | None = None  # It leads in from the segment that ends at `start_s`.
    crossfade_ms: float = 0  # The join at `start_s` may have a crossfade of its own.


@dataclass(frozen=True)
class PlacedSegment:
    take: AlignedTake
    reference_s: tuple[float, float]
    own_s: tuple[float, float]
    start: int  # Where it starts, in samples of the comp. The fade-in lies just before.
    stop: int
    gain: float
    join: Join | None  # The join that leads into it.


class Comp(ClipList):
    """One clip for each segment, at the reference's rate, with the most channels that one has."""

    def __init__(
        self, reference: AlignedTake, parts: Sequence[PlacedSegment], settled: Sequence[CompSegment]
    ) -> None:
        self.parts, self._end_s = tuple(parts), duration_s(reference.audio)
        self.settled = tuple(settled)  # These segments give the very same comp again.
        rate, channels = reference.audio.rate, max(each.take.audio.channels for each in parts)
        closing = [*(each.join for each in parts[1:]), None]
        clips = (_clip(*pair, rate) for pair in zip(parts, closing, strict=True))
        super().__init__(clips, rate, parts[-1].stop, channels)
        self.origin = remade_from(self)  # A take that is turned up may need more bits.
        widest = (each.take.audio for each in parts if each.take.audio.channels == channels)
        self.channel_groups = max(map(channel_groups, widest), key=len)

    @property
    def alignment(self) -> Alignment:
        """From the reference to the comp."""
        points = [np.zeros((1, 2))]
        for each in self.parts:
            path, (first, last) = each.take.alignment, each.reference_s
            times = np.r_[first, path.times_a[(path.times_a > first) & (path.times_a < last)], last]
            own = np.clip(path.to_b(times), *each.own_s) - each.own_s[0]
            points.append(np.c_[times, each.start / self.rate + own])
        points.append(np.array([[self._end_s, duration_s(self)]]))
        times_a, times_b = np.maximum.accumulate(np.concatenate(points)).T.copy()
        return Alignment(times_a, times_b, np.ones(len(times_a), bool))

    @property
    def warnings(self) -> list[str]:
        takes = {each.take.name: each.take.alignment.semitones for each in self.parts}
        tunings = [
            f"{name} is {abs(shift) * 100:.0f} cents {'higher' if shift > 0 else 'lower'} than "
            "the reference, and stays so."
            for name, shift in takes.items()
            if abs(shift) >= OUT_OF_TUNE_SEMITONES
        ]
        counts = {each.take.name: each.take.audio.channels for each in self.parts}
        narrow = [
            f"{name} has {count} of the comp's {self.channels} channels, so the others are silent "
            "while it plays."
            for name, count in counts.items()
            if 1 < count < self.channels
        ]
        blind = [
            f"No note begins in both takes near {clock(each.reference_s[0])}: listen to that join."
            for each in self.parts
            if each.join and not each.join.cut.at_note
        ]
        return tunings + narrow + blind

    def edit_list(self) -> list[Label]:
        """For each part, on the comp's time: its take, where in it, and its gain."""
        return [
            Label(
                each.start / self.rate,
                each.stop / self.rate,
                f"{each.take.name}, {clock(each.own_s[0], 3)} to {clock(each.own_s[1], 3)}, "
                f"{20 * np.log10(each.gain):+.1f} dB",
            )
            for each in self.parts
        ]


def _clip(segment: PlacedSegment, closing: Join | None, rate: int) -> Clip:
    """The clip begins with the crossfade that leads into `segment`, and ends with `closing`."""
    fade_in, fade_out = (
        Fade(round(join.fade_s * rate), max(join.likeness, 0)) if join else Fade()
        for join in (segment.join, closing)
    )
    audio, drift = segment.take.audio, segment.take.alignment.clock or Clock(0.0)
    offset_s = segment.own_s[0] - drift.ratio * fade_in.length / rate
    if not segment.take.alignment.clock:  # Starting on a whole sample keeps its samples exact.
        offset_s = round(offset_s * audio.rate) / audio.rate
    position = segment.start - fade_in.length
    return Clip(
        audio,
        segment.stop - position,
        position,
        replace(drift, offset_s=offset_s),
        gain=segment.gain,
        fade_in=fade_in,
        fade_out=fade_out,
    )


def overlaid(uses: Iterable[CompSegment], end_s: float) -> list[CompSegment]:
    """Segments that fill the reference's time. Later uses lie over earlier ones, and the
    reference plays the rest. A sliver goes to the segment before it.

    A join keeps its cut and its crossfade as long as the same two takes meet at the same place.
    """
    uses = list(uses)
    edges = np.unique(np.clip([0, end_s, *(s for use in uses for s in use[:2])], 0, end_s)).tolist()
    layered: list[CompSegment] = []
    for start, end in pairwise(edges):
        over = (use for use in reversed(uses) if use.start_s <= start and end <= use.end_s)
        take, is_settled = next(over, CompSegment(start, end, 0, True))[2:4]
        if layered and layered[-1].take == take:
            start, is_settled = layered[-1].start_s, layered.pop().is_settled and is_settled
        layered.append(CompSegment(start, end, take, is_settled))
    kept: list[CompSegment] = []
    for use in layered:
        is_sliver = use.end_s - use.start_s < SHORTEST_S and not any(
            use[:3] == each[:3] and each.is_settled for each in uses
        )
        if kept and (is_sliver or kept[-1].take == use.take):
            kept[-1] = kept[-1]._replace(end_s=use.end_s)
        elif kept and kept[-1].end_s < SHORTEST_S:
            kept[-1] = use._replace(start_s=0.0)
        else:
            kept.append(use)
    ends = {(use.end_s, use.take) for use in uses}
    joined = {(use.start_s, use.take): use for use in uses if use.cut or use.crossfade_ms}
    for index, (old, new) in enumerate(pairwise(kept), 1):
        if (old.end_s, old.take) in ends and (known := joined.get((new.start_s, new.take))):
            kept[index] = new._replace(cut=known.cut, crossfade_ms=known.crossfade_ms)
    return kept


def check_segment(start_s: float, end_s: float, take: AlignedTake) -> None:
    """Raise StillroomError unless `take` can stand in for this passage of the reference."""
    path, which = take.alignment, f"The passage from {start_s:g} to {end_s:g} s"
    if not 0 <= start_s <= end_s - SHORTEST_S or start_s >= path.times_a[-1]:
        raise StillroomError(f"{which} must lie in the reference, and last {SHORTEST_S:g} s.")
    if not path.is_matched_a(np.linspace(start_s, end_s, 50)).any():
        raise StillroomError(f"{take.name} does not play the passage at {clock(start_s)}.")


def make_comp(
    takes: Sequence[AlignedTake],
    uses: Iterable[CompSegment],
    *,
    crossfade_ms: float = CROSSFADE.default,
    match_level: bool = True,
    progress: Progress = no_progress,
) -> Comp:
    """`takes[0]`, the reference, with `uses` played by the others.

    Raises StillroomError for a passage that its take does not play.
    """
    fade_s, reference = CROSSFADE.check(crossfade_ms) / 1000, takes[0]
    uses, end_s = list(uses), duration_s(reference.audio)
    passages = overlaid((each for use in uses for each in _playable(use, takes)), end_s)
    if any(use.take for use in uses) and not any(use.take for use in passages):
        raise StillroomError("The chosen take plays too little of that passage to be joined.")
    joins: list[Join | None] = [None]
    for old, new in pairwise(passages):
        progress(0.5 * len(joins) / len(passages))
        two, at_s, cut = (takes[old.take], takes[new.take]), new.start_s, new.cut
        if cut is None:
            limits_s = (old.start_s + old.end_s) / 2, (new.start_s + new.end_s) / 2
            at_s, cut = find_cut(*two, at_s, limits_s, fade_s)
        # The crossfade lies before the cut, and must leave room for the one before it.
        since_s = joins[-1].cut.in_s if joins[-1] else two[0].alignment.span_b[0]
        wanted_s = new.crossfade_ms / 1000 or min(fade_s, cut.room_s)
        joins.append(crossfaded(*two, at_s, cut, min(wanted_s, cut.out_s - since_s)))
    gains = [1.0] * len(passages)
    if match_level:
        joins_s = [join.reference_s for join in joins if join]
        gains = matching_gains([takes[use.take] for use in passages], joins_s, reference)
    parts: list[PlacedSegment] = []
    settled: list[CompSegment] = []
    for use, gain, opening, closing in zip(passages, gains, joins, [*joins[1:], None], strict=True):
        take, start = takes[use.take], parts[-1].stop if parts else 0
        span_s = opening.reference_s if opening else 0.0, closing.reference_s if closing else end_s
        first_s, last_s = take.alignment.span_b
        own_s = opening.cut.in_s if opening else first_s, closing.cut.out_s if closing else last_s
        ratio = take.alignment.clock.ratio if take.alignment.clock else 1
        length = max(0, round((own_s[1] - own_s[0]) / ratio * reference.audio.rate))
        parts.append(PlacedSegment(take, span_s, own_s, start, start + length, gain, opening))
        cut = opening.cut if opening else None
        settled.append(CompSegment(*span_s, use.take, True, cut, use.crossfade_ms))
    return Comp(reference, parts, settled)


def _playable(use: CompSegment, takes: Sequence[AlignedTake]) -> list[CompSegment]:
    """The parts of `use` that its take plays."""
    if use.is_settled:
        return [use]
    check_segment(use.start_s, use.end_s, take := takes[use.take])
    spans = playable(takes[0].audio, take.alignment, use.start_s, use.end_s)
    # A span that starts elsewhere than `use` has another join.
    return [
        use._replace(end_s=end_s)
        if start_s == use.start_s
        else CompSegment(start_s, end_s, use.take)
        for start_s, end_s in spans
    ]
