"""Other repairs of one region, made in the background so that they can be compared by ear."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal

from dsp.audio.patch import Patch, Repaired
from dsp.progress import Progress
from dsp.repair.alternatives import Alternative, alternatives
from dsp.repair.engine.repairer import Repairer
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
        self._revision = 0
        self._job = LatestJob(self)

    @property
    def patch(self) -> Patch | None:
        """The repair of the chosen alternative, once it is made."""
        return self.made.get(self.chosen, Rendering()).patch

    def open(self, track: Track, key: int) -> None:
        self.close()
        self.track, self.key, self._revision = track, key, track.repairs.revision
        self.offered = alternatives(track.regions[key])
        track.selection_changed.connect(self.close)
        track.repairs.status_changed.connect(self._follow_repairs)
        self._advance()

    def close(self) -> None:
        if track := self.track:
            track.selection_changed.disconnect(self.close)
            track.repairs.status_changed.disconnect(self._follow_repairs)
            self._job.cancel()
            self.track, self.offered, self.made, self.chosen = None, [], {}, 0
            self.changed.emit()

    def choose(self, place: int) -> None:
        if place < len(self.offered):
            self.chosen = place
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
        self._advance()


def _render(
    repairer: Repairer, regions: tuple[Region, ...], index: int, progress: Progress
) -> Rendering:
    patch = repairer.repair(regions, index, progress, hurried=True).patch
    start_s, end_s = regions[index].bounds[:2]
    shown = start_s - AROUND_S, min(end_s, start_s + LONGEST_SHOWN_S) + AROUND_S
    # The original comes first, which gives every picture the same scale of levels.
    sounds = repairer.audio, Repaired(repairer.audio, [patch])
    return Rendering(patch, snapshots(sounds, shown, *PICTURE_PX)[1])
