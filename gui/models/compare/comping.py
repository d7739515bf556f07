"""Which take plays which passage, and the comp that results."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Signal

from dsp.audio.spans import TimeSpan
from dsp.compare.comping.comp import (
    SHORTEST_S,
    Comp,
    CompSegment,
    check_segment,
    make_comp,
    overlaid,
)
from dsp.compare.comping.coverage import AT_THE_END_S, HANDLE_S
from dsp.compare.comping.joins import Cut
from dsp.errors import StillroomError
from dsp.progress import Progress, part
from dsp.project.compare import CompPlan, Passage
from dsp.project.work import TrackId, entry_for, with_entry
from gui.models.compare.aligned_takes import AlignedTakes, Take
from gui.models.problems import describe
from gui.models.session import Session
from gui.workers import LatestJob


class _Player(NamedTuple):
    """Who plays a passage. `take` is None while that one is not compared, or not yet aligned."""

    track: TrackId
    number: int
    take: Take | None


class Comping(QObject):
    """Each reference has its own plan. The passages of a take that is not compared lie idle.

    Once a comp is made, its joins are written into the plan, and no later alignment moves them.
    """

    changed = Signal()

    def __init__(self, session: Session, aligned: AlignedTakes) -> None:
        super().__init__(aligned)
        self._session, self._aligned = session, aligned
        self._job, self._request = LatestJob(self), object()
        self.comp: Comp | None = None  # While a new comp is being made, this is still the last one.
        self.takes: list[Take] = []  # These play it, and the reference comes first.
        self.selected: int | None = None  # This is the part of `comp` whose opening join is chosen.
        self.problem = ""
        session.watch("comps", self._remake)
        aligned.changed.connect(self._remake)

    @property
    def possible(self) -> bool:
        return bool(self._aligned.takes) and not self._aligned.before_and_after

    @property
    def plan(self) -> CompPlan:
        reference = self._aligned.takes[0].track.id if self.possible else 0
        return entry_for(self._session.work.comps, CompPlan(reference))

    @property
    def busy(self) -> bool:
        return self._job.running

    @property
    def is_waiting(self) -> bool:
        """Whether a take that the comp uses has yet to be lined up."""
        used = {passage[2:4] for passage in self.plan.passages}
        takes = (*self._aligned.takes, *self._aligned.found)
        return any(take.key in used and not take.alignment for take in takes)

    def use(self, take: Take, start_s: float, end_s: float) -> None:
        """Raises StillroomError if `take` does not play that passage of the reference."""
        check_segment(start_s, end_s, aligned := take.aligned())
        first_s, last_s = aligned.alignment.covered_a
        if min(end_s, last_s - HANDLE_S) - max(start_s, first_s + HANDLE_S) < SHORTEST_S:
            raise StillroomError(f"{take.title} plays too little of that passage to be joined.")
        # What was chosen before stays where this take does not reach. Whether it may open or close
        # the piece is decided when the comp is made.
        length_s = self._aligned.takes[0].track.duration_s
        if start_s > AT_THE_END_S or first_s > self._opening_s():
            start_s = max(start_s, first_s)
        if end_s < length_s - AT_THE_END_S or last_s < self._ending_s():
            end_s = min(end_s, last_s)
        players, segments = self._segments()
        if (player := _Player(*take.key, take)) not in players:
            players.append(player)
        index = players.index(player)
        self._edit("Use take", players, [*segments, CompSegment(start_s, end_s, index, not index)])

    def passages_of(self, take: Take) -> list[TimeSpan]:
        """The seconds of the reference that `take` plays in the comp."""
        parts = self.comp.parts if self.comp else ()
        return [each.reference_s for each in parts if each.take.alignment is take.alignment]

    def select(self, index: int | None) -> None:
        self.selected = index
        self.changed.emit()

    def reach_of(self, index: int) -> TimeSpan:
        """The seconds of the reference between which the join that opens a part may be put."""
        assert self.comp is not None
        old, new = self.comp.parts[index - 1 : index + 1]
        at_s, margin_s = new.reference_s[0], 1.5 * SHORTEST_S
        low_s = max(old.reference_s[0] + margin_s, new.take.alignment.covered_a[0])
        high_s = min(new.reference_s[1] - margin_s, old.take.alignment.covered_a[1])
        return min(low_s, at_s), max(high_s, at_s)

    def move_join(self, index: int, time_s: float, to_note: bool = True) -> None:
        """The join goes to the note nearest to `time_s` of the reference, or else just there."""
        assert self.comp is not None
        time_s, cut = float(np.clip(time_s, *self.reach_of(index))), None
        if not to_note:
            old, new = (each.take.alignment for each in self.comp.parts[index - 1 : index + 1])
            cut = Cut(float(old.to_b(time_s)), float(new.to_b(time_s)))
        self._change_join("Move join", index, start_s=time_s, cut=cut)

    def set_crossfade(self, index: int, crossfade_ms: float) -> None:
        """With 0, the join has the comp's crossfade again."""
        self._change_join("Change a join's crossfade", index, crossfade_ms=crossfade_ms)

    def change(self, text: str, gesture: Hashable = None, **values: Any) -> None:
        if self.possible:
            self._session.change(text, gesture, comps=self._comps(replace(self.plan, **values)))

    def final(self) -> Callable[[Progress], Comp]:
        """A job that gives the comp as it will be once all pending repairs are done."""
        takes, segments = self._playable()
        aligned, make = [take.aligned() for take in takes], self._maker(segments)
        sounds = {take.track.id: take.track.final_sound() for take in takes}
        ids = [take.track.id for take in takes]

        def render(progress: Progress) -> Comp:
            repaired = {
                key: sound(part(progress, 0, 0.5)).repaired for key, sound in sounds.items()
            }
            done = [replace(each, audio=repaired[n]) for each, n in zip(aligned, ids, strict=True)]
            return make(done, progress=part(progress, 0.5, 1))

        return render

    def _opening_s(self) -> float:
        """The end of the comp's first passage, or of the reference if there is none."""
        return min((each.end_s for each in self.plan.passages), default=np.inf)

    def _ending_s(self) -> float:
        return max((each.start_s for each in self.plan.passages), default=-np.inf)

    def _segments(self) -> tuple[list[_Player], list[CompSegment]]:
        """The plan's passages, each with the index of its player. The reference has index 0."""
        reference = self._aligned.takes[0]
        players, segments = [_Player(*reference.key, reference)], []
        takes = [
            take for take in (*self._aligned.takes[:1], *self._aligned.choices) if take.alignment
        ]
        for each in self.plan.passages:
            places = (take for take in takes if take.key == (each.track, each.take))
            take = max(places, key=lambda t: t.share_of((each.start_s, each.end_s)), default=None)
            if (player := _Player(each.track, each.take, take)) not in players:
                players.append(player)
            segments.append(CompSegment(each.start_s, each.end_s, players.index(player), *each[4:]))
        return players, segments

    def _playable(self) -> tuple[list[Take], list[CompSegment]]:
        """The takes that are lined up, and the segments that they play."""
        if not self.possible:
            return [], []
        players, segments = self._segments()
        ready = [index for index, player in enumerate(players) if player.take]
        kept = [
            each._replace(take=ready.index(each.take)) for each in segments if each.take in ready
        ]
        return [player.take for player in players if player.take], kept

    def _change_join(self, text: str, index: int, **values: Any) -> None:
        assert self.comp is not None
        at_s, (players, segments) = self.comp.parts[index].reference_s[0], self._segments()
        if self.busy:
            return
        if all(each.start_s != at_s for each in segments):
            raise StillroomError("Compare every take that the comp uses before you change a join.")
        moved_s = values.get("start_s", at_s)
        segments = [each._replace(**values) if each.start_s == at_s else each for each in segments]
        segments = [e._replace(end_s=moved_s) if e.end_s == at_s else e for e in segments]
        self._edit(text, players, segments)

    def _edit(self, text: str, players: Sequence[_Player], segments: Iterable[CompSegment]) -> None:
        """Passages of closed tracks are dropped. Undo brings them back before it does the track."""
        kept = (each for each in segments if self._session.track_with(players[each.take].track))
        segments = overlaid(kept, self._aligned.takes[0].track.duration_s)
        self.change(text, passages=_passages([player[:2] for player in players], segments))

    def _comps(self, plan: CompPlan) -> tuple[CompPlan, ...]:
        return with_entry(self._session.work.comps, plan, CompPlan(plan.track))

    def _maker(self, segments: list[CompSegment]) -> Callable[..., Comp]:
        plan = self.plan
        return partial(
            make_comp, uses=segments, crossfade_ms=plan.crossfade_ms, match_level=plan.match_level
        )

    def _remake(self) -> None:
        takes, segments = self._playable()
        aligned = tuple(take.aligned() for take in takes)
        if (request := (aligned, self.plan)) == self._request:
            return
        self._request, make = request, self._maker(segments)
        self._job.cancel()
        if not any(each.take for each in segments) or self.is_waiting:
            self._receive([], None)
            return
        self._job.start(
            lambda progress: make(aligned, progress=progress),
            on_done=partial(self._settle, takes, len(segments) == len(self.plan.passages)),
            on_error=lambda error: self._receive([], None, describe(error)),
        )
        self.changed.emit()

    def _settle(self, takes: list[Take], is_whole: bool, comp: Comp) -> None:
        plan = replace(self.plan, passages=_passages([take.key for take in takes], comp.settled))
        if is_whole and plan != self.plan:
            self._request = tuple(take.aligned() for take in takes), plan
            self._session.amend(comps=self._comps(plan))
        self._receive(takes, comp)

    def _receive(self, takes: list[Take], comp: Comp | None, problem: str = "") -> None:
        if not (comp and self.comp and len(comp.parts) == len(self.comp.parts)):
            self.selected = None
        self.takes, self.comp, self.problem = takes, comp, problem
        self._aligned.offer_comp(comp)
        self.changed.emit()


def _passages(
    keys: Sequence[tuple[TrackId, int]], segments: Sequence[CompSegment]
) -> tuple[Passage, ...]:
    """Those of the reference are kept too, since they hold the joins that lead back to it."""
    passages = (
        Passage(a, b, *keys[take], is_settled, cut, ms)
        for a, b, take, is_settled, cut, ms in segments
    )
    return tuple(passages) if any(each.take for each in segments) else ()
