"""Orders and caches the steps of `dsp.project.render` for one track, in workers."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QObject, Signal

from dsp.audio.channels import Channels
from dsp.audio.source import Audio
from dsp.audio.spans import TimeSpan
from dsp.errors import StillroomError
from dsp.progress import Progress
from dsp.project.document import ProjectTrack
from dsp.project.render import Workings, staged_sound
from dsp.repair.engine.other_take import Reference
from dsp.repair.engine.repairer import LOOK_AHEAD_S, Repair, Repairer
from dsp.repair.engine.stored import StoredNoises
from dsp.repair.region import Region
from dsp.stages.chain import Chain
from dsp.stages.settings import Stages
from gui.models.problems import describe
from gui.workers import LatestJob, Pool

# Showing a result takes longer in a longer list. So results are shown together, after this many
# seconds of work for each region in the list.
_WORK_PER_REGION_S = 1e-4
_MOST_AT_ONCE = 200  # The most regions that one job takes on.
_LONGEST_FORESEEN_S = 10.0  # A longer region is not repaired until the mouse is released.
_WAIT_S = 0.02  # How often a job that waits for another looks whether it has been cancelled.


class RepairScheduler(QObject):
    """Repairs one region at a time: those in view first, then edited ones.

    An old patch stays until its successor.
    """

    # It carries the spans (start_s, end_s) that differ, or None for all.
    sound_changed = Signal(object)
    status_changed = Signal()

    def __init__(self, audio: Audio, parent: QObject) -> None:
        super().__init__(parent)
        # It has the patches of the enabled regions, in their order.
        self.sound = Chain(audio, audio)
        self.stages: Stages = ()
        self.stage_problem = ""
        self.pending: list[int] = []  # The keys of the waiting regions, with the one in work first.
        self.errors: dict[int, str] = {}
        self.revision = 0  # This counts the changes that may outdate a `trial`.
        self._staging = LatestJob(self)
        # The stages with their channels: those that are wanted, and those that `sound` has.
        self._wanted: tuple[Stages, Channels] = (), ()
        self._staged_with: tuple[Stages, Channels] = self._wanted
        self._stage: Callable[[Progress], Audio] = lambda _: audio
        self._repairer = _repairer_for(audio, None)
        self._regions: Mapping[int, Region] = {}
        self._repairs: dict[int, Repair] = {}
        # The keys of the repairs that were made before the stages changed.
        self._old: set[int] = set()
        self._unchecked = False
        self._job = LatestJob(self, Pool.WORK)
        self._foreseeing = LatestJob(self, Pool.WORK)
        # The region that is being drawn, and a lock that is held while it is repaired.
        self._foreseen: Region | None = None
        self._foreseen_lock = threading.Lock()
        self._warm_up = LatestJob(self, Pool.AHEAD)
        self._view: TimeSpan | None = None
        self._ahead: TimeSpan | None = None  # The view, while it is still to be analysed.
        self._looking = LatestJob(self, Pool.IN_VIEW)
        self._prepare()

    @property
    def busy(self) -> bool:
        return bool(self.pending) or self._unchecked or self._staging.running

    @property
    def staging(self) -> bool:
        return self._staging.running

    def update(self, regions: Mapping[int, Region], first: Sequence[int] = ()) -> None:
        """Take the new state of the track. What was in work for the old state is dropped."""
        self._regions, self.revision = regions, self.revision + 1
        enabled = {key for key, region in regions.items() if region.enabled}
        self._repairs = {key: done for key, done in self._repairs.items() if key in enabled}
        self.errors = {key: text for key, text in self.errors.items() if key in enabled}
        ordered, keys = tuple(regions.values()), list(regions)
        edited = [key for key in first if not self._is_current(key, ordered, keys.index(key))]
        waiting = [key for key in self.pending if key not in first]
        missing = [key for key in keys if key not in self._repairs]
        self.pending = [key for key in dict.fromkeys(edited + waiting + missing) if key in enabled]
        self._unchecked = bool(enabled)
        if not self.pending or regions[self.pending[0]] != self._foreseen:
            self._foreseeing.cancel()
        self._advance()

    def recheck(self) -> None:
        """Repair again whatever a change outside the track, such as to a keyword, has outdated."""
        self._start_staging()
        self.update(self._regions)

    def set_stages(self, track: ProjectTrack) -> None:
        """The old sound stays until the stages are prepared. Then every region is redone."""
        wanted = track.stages, track.stage_channels if track.stages else ()
        if wanted != self._wanted:
            self.stages, self._wanted = track.stages, wanted
            self._stage = partial(staged_sound, track, self.sound.original)
            self._start_staging()

    def set_reference(self, reference: Reference | None) -> None:
        if reference != self._repairer.reference:
            self._repairer.reference = reference
            self.recheck()

    def look_ahead(self, start_s: float, end_s: float) -> None:
        """Get ready for paint in this view, unless it is too wide to tell where."""
        self._view = (start_s, end_s) if end_s - start_s <= 2 * LOOK_AHEAD_S else None
        self._ahead = self._view
        self._look()

    def trial(self, region: Region) -> Callable[[Progress], Repair]:
        """A job that repairs `region` as if it were painted under the others."""
        ordered, repairer = (region, *self._regions.values()), self._repairer
        return lambda progress: repairer.repair(ordered, 0, progress, hurried=True)

    def foresee(self, key: int | None, region: Region) -> None:
        """Begin to repair a region that is still being drawn. It is new, or it replaces `key`.

        Nothing is heard of it. The `Repairer` remembers the result, in case the gesture ends so.
        """
        if region == self._foreseen and self._foreseeing.running:
            return
        self._foreseeing.cancel()
        if not region.enabled or region.bounds.end_s - region.bounds.start_s > _LONGEST_FORESEEN_S:
            return
        ordered = region, *(each for other, each in self._regions.items() if other != key)
        repairer, lock = self._repairer, threading.Lock()

        def work(progress: Progress) -> None:
            with lock:
                repairer.repair(ordered, 0, progress, hurried=True)

        self._foreseen, self._foreseen_lock = region, lock
        self._looking.cancel()  # The paint says better than the view does what will be needed.
        self._foreseeing.start(work, on_done=_ignore, on_error=_ignore)

    def best_matches(self, key: int) -> Callable[[Progress], list[TimeSpan]]:
        """A job that finds the passages from which a region is best rebuilt."""
        ordered, index = tuple(self._regions.values()), list(self._regions).index(key)
        return partial(self._repairer.best_matches, ordered, index)

    def repair_of(self, key: int) -> Repair | None:
        return self._repairs.get(key)

    def summary_of(self, key: int) -> str:
        """What became of a region, in a few words; nothing if it is switched off."""
        if key in self.pending:
            return "Repairing…"
        return self.errors.get(
            key, self._repairs[key].report.summary if key in self._repairs else ""
        )

    def advice_on(self, key: int) -> str:
        """What to try, if the repair found nothing or is in doubt."""
        return (
            self._repairs[key].report.advice
            if key in self._repairs and key not in self.pending
            else ""
        )

    def stop(self) -> None:
        for job in (self._warm_up, self._looking, self._staging, self._foreseeing, self._job):
            job.cancel()

    def workings(self) -> Workings:
        """What the renderer can take over for the present stages."""
        if self._staged_with != self._wanted:
            return Workings(self.sound.original)
        repairs = {key: done for key, done in self._repairs.items() if key not in self._old}
        return Workings(self.sound.original, self._repairer.audio, self._repairer, repairs)

    def _start_staging(self) -> None:
        self.stage_problem = ""
        self._staging.cancel()
        if self._wanted != self._staged_with:
            self._staging.start(self._stage, on_done=self._staged, on_error=self._staging_failed)
        self.status_changed.emit()

    def _staged(self, audio: Audio) -> None:
        self._staged_with, self._old = self._wanted, set(self._repairs)
        self._repairer = _repairer_for(audio, self._repairer.reference)
        self._prepare()
        self.update(self._regions, first=list(self._regions))

    def _staging_failed(self, error: Exception) -> None:
        self.stage_problem = describe(error)
        self.status_changed.emit()

    def _prepare(self) -> None:
        # A failure here comes back with the first repair, where it can be shown on a region.
        self._warm_up.start(self._repairer.prepare, on_done=self._prepared, on_error=_ignore)

    def _prepared(self, _: None) -> None:
        """Drafts can now be replaced by repairs that draw on the whole recording."""
        self._ahead = self._view
        self._look()
        if self.pending or any(repair.noise.is_draft for repair in self._repairs.values()):
            self._unchecked = True
            if not self.pending:
                self._advance()

    def _is_current(self, key: int, ordered: Sequence[Region], index: int) -> bool:
        repair = None if key in self._old else self._repairs.get(key)
        return repair is not None and self._repairer.is_current(repair, ordered, index)

    def _is_out_of_view(self, key: int) -> bool:
        bounds = self._regions[key].bounds
        return not (self._view and bounds.start_s < self._view[1] and self._view[0] < bounds.end_s)

    def _advance(self) -> None:
        if self.pending:
            self.pending.sort(key=self._is_out_of_view)
            ordered = tuple(self._regions.values())
            places = {key: index for index, key in enumerate(self._regions)}
            indices = [places[key] for key in self.pending[:_MOST_AT_ONCE]]
            work = partial(_repair_some, self._repairer, ordered, indices)
            if ordered[indices[0]] == self._foreseen:
                work = partial(_after, self._foreseen_lock, work)
            self._job.start(work, on_done=self._landed, on_error=self._failed)
        elif self._unchecked:
            self._check_the_rest()
        else:
            self._job.cancel()
        self._look()
        self._publish()
        self.status_changed.emit()

    def _look(self) -> None:
        """Repairs come first, and the look ahead goes on after them."""
        self._looking.cancel()
        if self._ahead and not self.pending and not self._foreseeing.running:
            work = partial(self._repairer.look_ahead, *self._ahead)
            self._looking.start(work, on_done=self._looked, on_error=self._looked)

    def _looked(self, _: object) -> None:
        self._ahead = None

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

    def _landed(self, repairs: list[Repair]) -> None:
        for repair in repairs:
            key = self.pending.pop(0)
            self._repairs[key] = repair
            self._old.discard(key)
            self.errors.pop(key, None)
        self._advance()

    def _failed(self, error: BaseException) -> None:
        key = self.pending.pop(0)
        self._repairs.pop(key, None)
        self.errors[key] = describe(error)
        self._advance()

    def _publish(self) -> None:
        patches = tuple(self._repairs[key].patch for key in self._regions if key in self._repairs)
        old, new = self.sound, Chain(self.sound.original, self._repairer.audio, patches)
        if new != old:
            self.sound, rate = new, new.original.rate
            spans = sorted((p.start / rate, p.stop / rate) for p in {*patches} ^ {*old.patches})
            self.sound_changed.emit(spans if new.staged is old.staged else None)


def _repair_some(
    repairer: Repairer, regions: Sequence[Region], indices: list[int], progress: Progress
) -> list[Repair]:
    """Repair the first of `indices`, and in a long list as many more as fit into a short time."""
    until = time.monotonic() + _WORK_PER_REGION_S * len(regions)
    done = [repairer.repair(regions, indices[0], progress, hurried=True)]
    with suppress(StillroomError):  # A failure comes again, and is shown, when that one is first.
        while len(done) < len(indices) and time.monotonic() < until:
            done.append(repairer.repair(regions, indices[len(done)], progress, hurried=True))
    return done


def _after(
    lock: threading.Lock, work: Callable[[Progress], list[Repair]], progress: Progress
) -> list[Repair]:
    """Do `work` once `lock` is free, so that a repair which is under way is not begun again."""
    while not lock.acquire(timeout=_WAIT_S):
        progress(0.0)
    lock.release()
    return work(progress)


def _repairer_for(audio: Audio, reference: Reference | None) -> Repairer:
    return Repairer(audio, reference, StoredNoises(lambda: audio.cache_key().on_disk))


def _ignore(outcome: object) -> None:
    pass
