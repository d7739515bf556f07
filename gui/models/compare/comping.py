"""Which take plays which passage, and the comp that results."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from dsp.compare.comping.comp import (
    Comp,
    CompSegment,
    check_segment,
    make_comp,
    overlaid,
)
from dsp.progress import Progress, part
from dsp.project.compare import CompPlan, Passage
from dsp.project.work import entry_for, with_entry
from gui.models.compare.aligned_takes import AlignedTakes, Take
from gui.models.problems import describe
from gui.models.session import Session
from gui.workers import LatestJob


class Comping(QObject):
    """Each reference has its own plan. The passages of a take that is not compared lie idle."""

    changed = Signal()

    def __init__(self, session: Session, aligned: AlignedTakes) -> None:
        super().__init__(aligned)
        self._session, self._aligned = session, aligned
        self._job, self._request = LatestJob(self), object()
        self.comp: Comp | None = None  # the last one, while a new one is being made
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

    def use(self, take: Take, start_s: float, end_s: float) -> None:
        """Raises StillroomError if `take` does not play that passage of the reference."""
        check_segment(
            start_s,
            end_s,
            next(e for e in self._aligned.aligned_takes() if e.number == take.number),
        )
        reference, passages = (
            self._aligned.takes[0].track,
            (*self.plan.passages, Passage(start_s, end_s, take.track.id)),
        )
        tracks = list(dict.fromkeys([reference.id, *(track for *_, track in passages)]))
        uses = overlaid(
            (CompSegment(a, b, tracks.index(t)) for a, b, t in passages), reference.duration_s
        )
        kept = tuple(Passage(a, b, tracks[index]) for a, b, index in uses if index)
        self.change("Use take", passages=kept)

    def change(self, text: str, gesture: Hashable = None, **values: Any) -> None:
        if self.possible:
            plan = replace(self.plan, **values)
            comps = with_entry(self._session.work.comps, plan, CompPlan(plan.track))
            self._session.change(text, gesture, comps=comps)

    def final(self) -> Callable[[Progress], Comp]:
        """A job that gives the comp as it will be once all pending repairs are done."""
        takes = [take for take in self._aligned.takes if take.alignment]
        aligned_takes, make = self._aligned.aligned_takes(), self._maker()
        sounds = [take.track.final_sound() for take in takes]

        def render(progress: Progress) -> Comp:
            repaired = [sound(part(progress, 0, 0.5)).repaired for sound in sounds]
            done = [
                replace(e, audio=audio) for e, audio in zip(aligned_takes, repaired, strict=True)
            ]
            return make(done, progress=part(progress, 0.5, 1))

        return render

    def _uses(self) -> list[CompSegment]:
        tracks = [take.track.id for take in self._aligned.takes if take.alignment]
        return [CompSegment(a, b, tracks.index(t)) for a, b, t in self.plan.passages if t in tracks]

    def _maker(self) -> Callable[..., Comp]:
        plan = self.plan
        return partial(
            make_comp,
            uses=self._uses(),
            crossfade_ms=plan.crossfade_ms,
            match_level=plan.match_level,
        )

    def _remake(self) -> None:
        aligned_takes = self._aligned.aligned_takes()
        if (request := (aligned_takes, self.plan)) == self._request:
            return
        self._request, make = request, self._maker()
        self._job.cancel()
        if not self._uses():
            self._receive(None)
            return
        self._job.start(
            lambda progress: make(aligned_takes, progress=progress),
            on_done=self._receive,
            on_error=lambda error: self._receive(None, describe(error)),
        )
        self.changed.emit()

    def _receive(self, comp: Comp | None, problem: str = "") -> None:
        self.comp, self.problem = comp, problem
        self._aligned.offer_comp(comp)
        self.changed.emit()
