"""Other repairs of one region, made in the background so that they can be compared by ear."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal

from dsp.audio.patch import Patch, Repaired
from dsp.progress import Progress
from dsp.repair.alternatives import Alternative, alternatives, cleanest_first
from dsp.repair.engine.repairer import Repairer
from dsp.repair.engine.report import Report
from dsp.repair.region import Region
from dsp.transforms.snapshot import snapshots
from gui.models.problems import describe
from gui.models.track.track import Track
from gui.workers import LatestJob

PICTURE_PX = 152, 96  # This is twice the size that is shown, to be sharp on HiDPI screens too.
AROUND_S, LONGEST_SHOWN_S = 0.3, 10.0


@dataclass(frozen=True)
class Rendering:
    """An alternative's repair with its picture as a PNG, or else why it could not be made."""

    patch: Patch | None = None
    picture: bytes = b""
    report: Report | None = None
    problem: str = ""


class Alternatives(QObject):
    """They last until the track, its selection or anything that its repairs depend on changes.

    The track's own `Repairer` makes them, so the one that is kept need not be made again.
    """

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.track: Track | None = None
        self.key = 0  # The key of the region in its track.
        self.offered: list[Alternative] = []
        self.made: dict[int, Rendering] = {}  # They are listed by their place in `offered`.
        self.chosen = 0
        self.cleanest: int | None = None  # The place of the one that seems best, once all are made.
        self._revision, self._has_chosen = 0, False
        self._job = LatestJob(self)

    @property
    def patch(self) -> Patch | None:
        """The repair of the chosen alternative, once it is made."""
        return self.made.get(self.chosen, Rendering()).patch

    def open(self, track: Track, key: int) -> None:
        self.close()
        self.track, self.key, self._revision = track, key, track.repairs.revision
        self.offered, self._has_chosen = alternatives(track.regions[key]), False
        track.selection_changed.connect(self.close)
        track.repairs.status_changed.connect(self._follow_repairs)
        self._advance()

    def close(self) -> None:
        if track := self.track:
            track.selection_changed.disconnect(self.close)
            track.repairs.status_changed.disconnect(self._follow_repairs)
            self._job.cancel()
            self.track, self.offered, self.made, self.chosen = None, [], {}, 0
            self.cleanest = None
            self.changed.emit()

    def choose(self, place: int) -> None:
        if place < len(self.offered):
            self.chosen, self._has_chosen = place, True
            if place in self.made:
                self.changed.emit()
            else:
                self._advance()

    def keep(self) -> None:
        """Give the region the chosen settings, as one undo step."""
        if (track := self.track) and not self.made.get(self.chosen, Rendering()).problem:
            key, (label, region) = self.key, self.offered[self.chosen]
            track.change({key: region}, f"Choose {label}")
            self.close()

    def _follow_repairs(self) -> None:
        track = self.track
        if track and (track.repairs.revision != self._revision or track.repairs.staging):
            self.close()

    def _advance(self) -> None:
        """Make the next one that is missing, and the chosen one before any other."""
        assert self.track is not None
        missing = [p for p in (self.chosen, *range(len(self.offered))) if p not in self.made]
        if missing and (repairer := self.track.repairs.workings().repairer):
            regions = {**self.track.regions, self.key: self.offered[missing[0]].region}
            land = partial(self._land, missing[0])
            self._job.start(
                partial(_render, repairer, tuple(regions.values()), list(regions).index(self.key)),
                on_done=land,
                on_error=lambda error: land(Rendering(problem=describe(error))),
            )
        self.changed.emit()

    def _land(self, place: int, rendering: Rendering) -> None:
        self.made[place] = rendering
        if len(self.made) == len(self.offered):
            self._rank()
        self._advance()

    def _rank(self) -> None:
        """Put the cleanest first, unless the user has already begun to go by the numbers."""
        order = cleanest_first([self.made[place].report for place in range(len(self.made))])
        if (best := self.made[order[0]].report) is None or best.error is None:
            return
        self.cleanest = order[0]
        if not self._has_chosen:
            self.offered = [self.offered[place] for place in order]
            self.made = {new: self.made[old] for new, old in enumerate(order)}
            self.chosen, self.cleanest = order.index(self.chosen), 0


def _render(
    repairer: Repairer, regions: tuple[Region, ...], index: int, progress: Progress
) -> Rendering:
    repair = repairer.repair(regions, index, progress, hurried=True)
    start_s, end_s = regions[index].bounds[:2]
    shown = start_s - AROUND_S, min(end_s, start_s + LONGEST_SHOWN_S) + AROUND_S
    # The original comes first, which gives every picture the same scale of levels.
    sounds = repairer.audio, Repaired(repairer.audio, [repair.patch])
    return Rendering(repair.patch, snapshots(sounds, shown, *PICTURE_PX)[1], repair.report)
