"""Repairs of suggestions that are not accepted yet, made ahead of the user."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, Signal

from dsp.repair.engine.repairer import Repair
from dsp.repair.region import Region
from gui.models.problems import describe
from gui.models.repair.listed import Listed
from gui.workers import LatestJob, Pool


class Preview(NamedTuple):
    region: Region
    revision: int  # The revision of the track's repairs when this one was begun.
    repair: Repair | None
    problem: str = ""


class Previews(QObject):
    """One at a time, in the order wanted. An old one stays until its successor lands.

    The track's `Repairer` remembers them, so accepting one, or checking it after another edit,
    costs next to nothing.
    """

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.made: dict[Listed, Preview] = {}
        self._wanted: Mapping[Listed, Region] = {}
        self._in_work: tuple[Listed, Region] | None = None
        self._job = LatestJob(self, Pool.WORK)

    @property
    def busy(self) -> bool:
        return self._job.running

    def want(self, regions: Mapping[Listed, Region]) -> None:
        self._wanted = regions
        self.made = {row: made for row, made in self.made.items() if row in regions}
        for row in regions:
            signal = row.track.repairs.status_changed
            signal.connect(self._advance, Qt.ConnectionType.UniqueConnection)
        self._advance()

    def ready(self, row: Listed) -> Preview | None:
        """The preview for the edges and settings that `row` has now."""
        made = self.made.get(row)
        return made if made and made.region == self._wanted.get(row) else None

    def _advance(self) -> None:
        missing = [row for row in self._wanted if not self.ready(row)]
        outdated = [r for r, made in self.made.items() if made.revision != r.track.repairs.revision]
        first = next(iter(self._wanted), None)
        if self.busy and self._in_work:
            row, region = self._in_work
            if self._wanted.get(row) == region and (row == first or first not in missing):
                return
        self._job.cancel()
        self._in_work = None
        if due := missing + outdated:  # An outdated one can be played meanwhile.
            self._in_work = row, region = due[0], self._wanted[due[0]]
            land = partial(self._land, row, region, row.track.repairs.revision)
            self._job.start(
                row.track.repairs.trial(region),
                on_done=land,
                on_error=lambda error: land(None, describe(error)),
            )

    def _land(
        self, row: Listed, region: Region, revision: int, repair: Repair | None, problem: str = ""
    ) -> None:
        self.made[row] = Preview(region, revision, repair, problem)
        self._advance()
        self.changed.emit()
