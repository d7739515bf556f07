"""Which take plays which passage, and the comp that results."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from dsp.compare.comping.comp import (
    CROSSFADE,
    Comp,
    CompSegment,
    check_segment,
    make_comp,
    overlaid,
)
from dsp.errors import StillroomError
from dsp.progress import Progress, part
from gui.models.compare.aligned_takes import AlignedTakes, Take
from gui.models.edits import Edit
from gui.models.problems import describe
from gui.models.session import Session
from gui.models.track.track import Track
from gui.workers import LatestJob

Passage = tuple[float, float, Track]  # seconds of the reference, and who plays them


@dataclass(frozen=True)
class Plan:
    passages: tuple[Passage, ...] = ()
    crossfade_ms: float = CROSSFADE.default
    match_level: bool = True


class Comping(QObject):
    """Each reference has its own plan. The passages of a take that is not compared lie idle."""

    changed = Signal()
    edited = Signal()

    def __init__(self, session: Session, aligned: AlignedTakes) -> None:
        super().__init__(aligned)
        self._undo, self._aligned = session.undo, aligned
        self._plans: Mapping[Track, Plan] = {}
        self._job, self._request = LatestJob(self), object()
        self.comp: Comp | None = None  # the last one, while a new one is being made
        self.problem = ""
        session.keep("comp", self, self.edited)
        aligned.changed.connect(self._remake)

    @property
    def possible(self) -> bool:
        return bool(self._aligned.takes) and not self._aligned.before_and_after

    @property
    def plan(self) -> Plan:
        return self._plans.get(self._aligned.takes[0].track, Plan()) if self.possible else Plan()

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
            (*self.plan.passages, (start_s, end_s, take.track)),
        )
        tracks = list(dict.fromkeys([reference, *(track for *_, track in passages)]))
        uses = overlaid(
            (CompSegment(a, b, tracks.index(t)) for a, b, t in passages), reference.duration_s
        )
        kept = tuple((a, b, tracks[index]) for a, b, index in uses if index)
        self.change("Use take", passages=kept)

    def change(self, text: str, gesture: Hashable = None, **values: Any) -> None:
        if self.possible and (plan := replace(self.plan, **values)) != self.plan:
            after = {**self._plans, self._aligned.takes[0].track: plan}
            self._undo.push(Edit(text, self._store, self._plans, after, gesture))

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

    def has_work(self, tracks: Sequence[Track]) -> bool:
        return any(entry["passages"] for entry in self.save(tracks).get("plans", ()))

    def save(self, tracks: Sequence[Track]) -> dict[str, Any]:
        entries = [
            {
                "reference": index,
                "passages": [[a, b, tracks.index(t)] for a, b, t in plan.passages if t in tracks],
                "crossfade_ms": plan.crossfade_ms,
                "match_level": plan.match_level,
            }
            for index, track in enumerate(tracks)
            if (plan := self._plans.get(track, Plan())) != Plan()
        ]
        return {"plans": entries} if entries else {}

    def restore(self, state: dict[str, Any], tracks: Sequence[Track]) -> None:
        self._store({})
        numbered = dict(enumerate(tracks))
        for entry in state.get("plans", ()):
            reference = numbered[entry["reference"]]
            passages = tuple((float(a), float(b), numbered[n]) for a, b, n in entry["passages"])
            if not all(0 <= a < b <= reference.duration_s + 1e-3 for a, b, _ in passages):
                raise StillroomError("A passage of the comp lies outside its recording.")
            plan = Plan(
                passages, CROSSFADE.check(entry["crossfade_ms"]), entry["match_level"] is True
            )
            self._store({**self._plans, reference: plan})

    def _uses(self) -> list[CompSegment]:
        tracks = [take.track for take in self._aligned.takes if take.alignment]
        return [CompSegment(a, b, tracks.index(t)) for a, b, t in self.plan.passages if t in tracks]

    def _maker(self) -> Callable[..., Comp]:
        plan = self.plan
        return partial(
            make_comp,
            uses=self._uses(),
            crossfade_ms=plan.crossfade_ms,
            match_level=plan.match_level,
        )

    def _store(self, plans: Mapping[Track, Plan]) -> None:
        self._plans = plans
        self._remake()
        self.edited.emit()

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
