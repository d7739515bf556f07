"""What Find has turned up in one track, and what the user has made of it."""

from collections.abc import Iterable, Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from dsp.detection import SENSITIVITY, Evidence, Finding, analyse
from dsp.progress import Progress
from dsp.repair.methods.method import KEYWORDS
from dsp.repair.paint.shapes import Box
from dsp.repair.region import Region
from dsp.repair.settings import Settings
from gui.models.edits import Edit
from gui.models.problems import describe
from gui.models.track.scheduler import RepairScheduler
from gui.workers import LatestJob, Pool

PAINTED_SHARE = 0.4  # people paint the noise itself; a finding also has its echo
REJECTED_SHARE = 0.5


class Suggestions(QObject):
    """A finding is offered unless it is painted or rejected, so undoing either brings it back."""

    changed = Signal()
    progressed = Signal(float)
    search_ended = Signal()
    edited = Signal()  # a rejection, or its undo or redo

    def __init__(self, repairs: RepairScheduler, undo: QUndoStack, parent: QObject) -> None:
        super().__init__(parent)
        self.keywords: tuple[str, ...] = ()  # of the last search
        self.sensitivity: float = SENSITIVITY.default
        self.findings: list[Finding] = []
        self.offered: list[Finding] = []  # most certain first
        self.current: Finding | None = None
        self.problem = ""
        self._repairs, self._undo = repairs, undo
        self._evidence: Evidence | None = None
        self._painted: list[tuple[float, float]] = []
        self._rejected: list[Finding] = []
        # Neither waits behind repairs: one takes long, and the other must answer at once.
        self._search, self._sifting = LatestJob(self, Pool.FILES), LatestJob(self, Pool.PICTURE)

    @property
    def searching(self) -> bool:
        return self._search.running

    @property
    def searched(self) -> bool:
        return self._evidence is not None

    def search(self, keywords: Sequence[str]) -> None:
        self.keywords, self.problem = tuple(keywords), ""
        audio, words, sensitivity = self._repairs.sound.staged, self.keywords, self.sensitivity

        def work(progress: Progress) -> tuple[Evidence, list[Finding]]:
            evidence = analyse(audio, keywords=words, progress=progress)
            return evidence, evidence.findings(sensitivity)

        self._search.start(
            work,
            on_done=partial(self._searched, sensitivity),
            on_error=self._failed,
            on_progress=self.progressed.emit,
        )
        self.changed.emit()

    def cancel(self) -> None:
        """Stop searching. What an earlier search found stays."""
        self._search.cancel()
        self.changed.emit()

    def clear(self) -> None:
        """Put the suggestions away. Rejections are remembered."""
        self._search.cancel()
        self._sifting.cancel()
        self._evidence, self.problem = None, ""
        self.set_findings([])

    def set_sensitivity(self, sensitivity: float) -> None:
        self.sensitivity = sensitivity
        if (evidence := self._evidence) is not None:
            self._sifting.start(
                lambda _: evidence.findings(sensitivity),
                on_done=self.set_findings,
                on_error=self._failed,
                priority=100,
            )

    def set_findings(self, findings: list[Finding]) -> None:
        self.findings = findings
        self._offer()

    def set_painted(self, regions: Iterable[Region]) -> None:
        self._painted = [(region.bounds.start_s, region.bounds.end_s) for region in regions]
        self._offer()

    def choose(self, finding: Finding) -> None:
        self.current = finding
        self.changed.emit()

    def step(self, by: int) -> None:
        if self.current:
            self.choose(self.offered[(self.offered.index(self.current) + by) % len(self.offered)])

    def reject(self) -> None:
        if self.current:
            after = [*self._rejected, self.current]
            self._undo.push(Edit("Reject suggestion", self._set_rejected, self._rejected, after))

    def _searched(self, sensitivity: float, result: tuple[Evidence, list[Finding]]) -> None:
        self._sifting.cancel()
        self._evidence, self.current = result[0], None
        self.set_findings(result[1])
        if sensitivity != self.sensitivity:
            self.set_sensitivity(self.sensitivity)
        self.search_ended.emit()

    def _failed(self, error: BaseException) -> None:
        self.problem = describe(error)
        self.changed.emit()

    def _offer(self) -> None:
        before, was = self.offered, self.current
        self.offered = [finding for finding in self.findings if self._is_open(finding)]
        returned = [finding for finding in self.offered if finding not in before]
        if not self.offered or was is None:
            self.current = next(iter(self.offered), None)
        elif len(returned) == 1 and len(self.offered) == len(before) + 1 and was in self.offered:
            self.current = returned[0]  # as after an undo
        else:
            # The same noise, even if its edges have moved; failing that, the next in line.
            in_line = self.offered[before.index(was) % len(self.offered)]
            same = (each for each in self.offered if _overlap_s(each, was.start_s, was.end_s))
            self.current = was if was in self.offered else next(same, in_line)
        self.changed.emit()

    def _is_open(self, finding: Finding) -> bool:
        length_s = finding.end_s - finding.start_s
        if is_painted(finding.start_s, finding.end_s, self._painted):
            return False
        return not any(
            _overlap_s(finding, other.start_s, other.end_s)
            > REJECTED_SHARE * min(length_s, other.end_s - other.start_s)
            for other in self._rejected
        )

    def _set_rejected(self, rejected: list[Finding]) -> None:
        self._rejected = rejected
        self.edited.emit()
        self._offer()


def is_painted(start_s: float, end_s: float, painted: Iterable[tuple[float, float]]) -> bool:
    covered_s = sum(max(0.0, min(end_s, last) - max(start_s, first)) for first, last in painted)
    return covered_s > PAINTED_SHARE * (end_s - start_s)


def title_of(finding: Finding) -> str:
    return finding.keyword[:1].upper() + finding.keyword[1:] or "Noise"


def region_for(finding: Finding, settings: Settings) -> Region:
    """The region that accepting `finding` makes. A method that takes keywords gets its own."""
    if finding.keyword and KEYWORDS.name in dict(settings.values):
        settings = settings.replace(**{KEYWORDS.name: (finding.keyword,)})
    name = title_of(finding) if finding.keyword else ""
    return Region((Box(finding.start_s, finding.end_s),), settings, name)


def _overlap_s(finding: Finding, start_s: float, end_s: float) -> float:
    return max(0.0, min(finding.end_s, end_s) - max(finding.start_s, start_s))
