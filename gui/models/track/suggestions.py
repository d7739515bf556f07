"""One track's review: the search for noises, its matches, and the user's decisions."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from dsp.detection import Evidence, Finding, analyse
from dsp.progress import Progress
from dsp.project.review import Decision, Review, Suggestion, SuggestionStatus
from dsp.repair.region import Region
from dsp.repair.settings import Settings
from gui.models.edits import Edit
from gui.models.problems import describe
from gui.models.track.scheduler import RepairScheduler
from gui.workers import LatestJob, Pool

SHOW_EVERY_S = 1.0  # How often new findings are shown during a search.

# The evidence, a sensitivity, and the findings that it gives.
SearchResult = tuple[Evidence, float, list[Finding]]


class Suggestions(QObject):
    """Decisions are undo steps. Searches are not, and never undo a decision."""

    changed = Signal()
    progressed = Signal(float)
    search_ended = Signal()
    # It carries the suggestions on which the user, or undo or redo, has decided.
    decided = Signal(object)

    def __init__(self, repairs: RepairScheduler, undo: QUndoStack, parent: QObject) -> None:
        super().__init__(parent)
        self.review = Review()
        self.listed: dict[Suggestion, SuggestionStatus] = {}
        self.problem = ""
        self.sought: tuple[str, ...] = ()  # The keywords of the latest search.
        self.stopped_early = False
        self._repairs, self._undo = repairs, undo
        self._evidence: Evidence | None = None
        self._regions: Mapping[int, Region] = {}
        # Neither waits behind repairs: one takes long, and the other must answer at once.
        self._search, self._sifting = LatestJob(self, Pool.FILES), LatestJob(self, Pool.PICTURE)

    @property
    def searching(self) -> bool:
        return self._search.running

    @property
    def searched(self) -> bool:
        return self._evidence is not None or bool(self.review.findings)

    def search(self, keywords: Sequence[str], first_s: float = 0.0) -> None:
        """The search spreads out from `first_s`."""
        audio, words, self.problem = self._repairs.sound.staged, tuple(keywords), ""
        self.sought = words
        news: list[SearchResult] = []  # The worker leaves it, and its next report fetches it.
        shown_at = time.monotonic()

        def sift(evidence: Evidence) -> SearchResult:
            sensitivity = self.review.sensitivity
            return evidence, sensitivity, evidence.findings(sensitivity)

        def note(evidence: Evidence) -> None:
            nonlocal shown_at
            if time.monotonic() - shown_at >= SHOW_EVERY_S:
                news[:] = [sift(evidence)]
                shown_at = time.monotonic()

        def work(progress: Progress) -> SearchResult:
            return sift(
                analyse(audio, keywords=words, progress=progress, on_partial=note, first_s=first_s)
            )

        def show(fraction: float) -> None:
            if news:
                self._take(words, news.pop(), whole=False)
            self.progressed.emit(fraction)

        def done(result: SearchResult) -> None:
            self._take(words, result, whole=True)
            self.search_ended.emit()

        self._search.start(work, on_done=done, on_error=self._failed, on_progress=show)
        self.changed.emit()

    def cancel(self) -> None:
        """Stop searching. What is listed stays."""
        self._search.cancel()
        self.changed.emit()

    def clear(self) -> None:
        """Put away what is still to review."""
        self._search.cancel()
        self._sifting.cancel()
        self._evidence, self.problem, self.stopped_early = None, "", False
        self.set_review(replace(self.review, findings=(), matches=()))

    def set_sensitivity(self, sensitivity: float) -> None:
        self.review = replace(self.review, sensitivity=sensitivity)
        if (evidence := self._evidence) is not None:
            self._sifting.start(
                lambda _: evidence.findings(sensitivity),
                on_done=self._set_findings,
                on_error=self._failed,
                priority=100,
            )
        elif self.searched and not self.searching:  # A project keeps findings, not their evidence.
            self.search(self.review.keywords)

    def set_matches(self, matches: Sequence[Suggestion], settings: Settings) -> None:
        self.set_review(replace(self.review, matches=tuple(matches), match_settings=settings))

    def set_review(self, review: Review) -> None:
        self.review, self.listed = review, review.statuses(self._regions)
        self.changed.emit()

    def set_regions(self, regions: Mapping[int, Region]) -> None:
        before, self._regions = self._regions, regions
        listing = self.listed or self.review.decisions
        # A turn of a knob does not change the list.
        if listing and _outline(before) != _outline(regions):
            self.set_review(self.review)

    def decision_on(self, suggestion: Suggestion) -> Decision:
        return self.review.decisions.get(suggestion, Decision())

    def decide(self, changes: Mapping[Suggestion, Decision], text: str, gesture: int = 0) -> None:
        before = self.review.decisions
        if (after := {**before, **changes}) != before:
            self._undo.push(Edit(text, self._set_decisions, before, after, gesture or None))

    def _set_decisions(self, decisions: Mapping[Suggestion, Decision]) -> None:
        touched = {each for each, _ in decisions.items() ^ self.review.decisions.items()}
        self.set_review(replace(self.review, decisions=decisions))
        self.decided.emit(touched)

    def _take(self, keywords: tuple[str, ...], result: SearchResult, whole: bool) -> None:
        self._sifting.cancel()
        self._evidence, sensitivity, findings = result
        self.review, self.stopped_early = replace(self.review, keywords=keywords), not whole
        self._set_findings(findings)
        if sensitivity != self.review.sensitivity:
            self.set_sensitivity(self.review.sensitivity)

    def _set_findings(self, findings: list[Finding]) -> None:
        self.set_review(replace(self.review, findings=tuple(map(Suggestion, findings))))

    def _failed(self, error: BaseException) -> None:
        self.problem = describe(error)
        self.changed.emit()


def _outline(regions: Mapping[int, Region]) -> list[tuple]:
    return [(key, region.bounds, region.name) for key, region in regions.items()]
