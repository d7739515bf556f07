"""Keeps the repair of every region of a track up to date, in workers."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QObject, Signal

from dsp.audio.patch import Patch
from dsp.audio.source import Audio
from dsp.errors import StillroomError
from dsp.progress import Progress, part
from dsp.repair.engine.other_take import Reference
from dsp.repair.engine.repairer import Repair, Repairer
from dsp.repair.region import Region
from gui.models.problems import describe
from gui.workers import LatestJob, Pool


class RepairScheduler(QObject):
    """Repairs one region at a time, edited ones first. An old patch stays until its successor."""

    patches_changed = Signal(list)  # the spans (start_s, end_s) that now sound different
    status_changed = Signal()

    def __init__(self, audio: Audio, parent: QObject) -> None:
        super().__init__(parent)
        self.patches: tuple[Patch, ...] = ()  # of the enabled regions, in their order
        self.pending: list[int] = []  # keys, the one in work first
        self.errors: dict[int, str] = {}
        self._rate = audio.rate
        self._repairer = Repairer(audio)
        self._regions: Mapping[int, Region] = {}
        self._repairs: dict[int, Repair] = {}
        self._unchecked = False
        self._job = LatestJob(self, Pool.WORK)
        self._warm_up = LatestJob(self, Pool.AHEAD)
        # A failure here comes back with the first repair, where it can be shown on a region.
        self._warm_up.start(self._repairer.prepare, on_done=self._prepared, on_error=_ignore)

    @property
    def busy(self) -> bool:
        return bool(self.pending) or self._unchecked

    def update(self, regions: Mapping[int, Region], first: Sequence[int] = ()) -> None:
        """Take the new state of the track. What was in work for the old state is dropped."""
        self._regions = regions
        enabled = {key for key, region in regions.items() if region.enabled}
        self._repairs = {key: done for key, done in self._repairs.items() if key in enabled}
        self.errors = {key: text for key, text in self.errors.items() if key in enabled}
        ordered, keys = tuple(regions.values()), list(regions)
        edited = [key for key in first if not self._is_current(key, ordered, keys.index(key))]
        waiting = [key for key in self.pending if key not in first]
        missing = [key for key in keys if key not in self._repairs]
        self.pending = [key for key in dict.fromkeys(edited + waiting + missing) if key in enabled]
        self._unchecked = bool(enabled)
        self._advance()

    def recheck(self) -> None:
        """Repair again whatever a change outside the track, such as to a keyword, has outdated."""
        self.update(self._regions)

    def set_reference(self, reference: Reference | None) -> None:
        if reference != self._repairer.reference:
            self._repairer.reference = reference
            self.recheck()

    def repair_of(self, key: int) -> Repair | None:
        return self._repairs.get(key)

    def stop(self) -> None:
        self._warm_up.cancel()
        self._job.cancel()

    def final_patches(self, names: Mapping[int, str]) -> Callable[[Progress], list[Patch]]:
        """A job that gives the patches of the regions as they are now, pending ones included."""
        regions, repairer = dict(self._regions), self._repairer
        known = dict(self._repairs)

        def finish(progress: Progress) -> list[Patch]:
            ordered, patches = tuple(regions.values()), []
            for index, (key, region) in enumerate(regions.items()):
                if not region.enabled:
                    continue
                step = part(progress, index / len(ordered), (index + 1) / len(ordered))
                repair = known.get(key)
                try:
                    if (
                        not (repair and repairer.is_current(repair, ordered, index))
                        or repair.noise.is_draft
                    ):
                        repair = repairer.repair(ordered, index, step)
                except StillroomError as error:
                    advice = "Change that region or switch it off."
                    raise StillroomError(f"{names[key]}: {error} {advice}") from error
                patches.append(repair.patch)
            return patches

        return finish

    def _prepared(self, _: None) -> None:
        """Drafts can now be replaced by repairs that draw on the whole recording."""
        if self.pending or any(repair.noise.is_draft for repair in self._repairs.values()):
            self._unchecked = True
            if not self.pending:
                self._advance()

    def _is_current(self, key: int, ordered: Sequence[Region], index: int) -> bool:
        repair = self._repairs.get(key)
        return repair is not None and self._repairer.is_current(repair, ordered, index)

    def _advance(self) -> None:
        if self.pending:
            ordered = tuple(self._regions.values())
            index, repairer = list(self._regions).index(self.pending[0]), self._repairer
            self._job.start(
                lambda progress: repairer.repair(ordered, index, progress, hurried=True),
                on_done=self._landed,
                on_error=self._failed,
            )
        elif self._unchecked:
            self._check_the_rest()
        else:
            self._job.cancel()
        self._publish()
        self.status_changed.emit()

    def _check_the_rest(self) -> None:
        """An edit also outdates regions that it overlaps, or that learned from what it covers."""
        regions, repairs, repairer = self._regions, dict(self._repairs), self._repairer

        def find_stale(progress: Progress) -> list[int]:
            ordered, stale = tuple(regions.values()), []
            for index, key in enumerate(regions):
                progress(index / len(ordered))
                if key in repairs and not repairer.is_current(repairs[key], ordered, index):
                    stale.append(key)
            return stale

        self._job.start(find_stale, on_done=self._checked)

    def _checked(self, stale: list[int]) -> None:
        self.pending, self._unchecked = stale, False
        self._advance()

    def _landed(self, repair: Repair) -> None:
        key = self.pending.pop(0)
        self._repairs[key] = repair
        self.errors.pop(key, None)
        self._advance()

    def _failed(self, error: BaseException) -> None:
        key = self.pending.pop(0)
        self._repairs.pop(key, None)
        self.errors[key] = describe(error)
        self._advance()

    def _publish(self) -> None:
        patches = tuple(self._repairs[key].patch for key in self._regions if key in self._repairs)
        changed = set(patches) ^ set(self.patches)
        self.patches = patches
        if changed:
            spans = {(patch.start / self._rate, patch.stop / self._rate) for patch in changed}
            self.patches_changed.emit(sorted(spans))


def _ignore(outcome: object) -> None:
    pass
