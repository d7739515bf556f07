"""One open recording and the regions painted on it."""

from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sized
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from dsp.audio.channels import Channels, describe_channels, tidy_channels
from dsp.audio.markers import Marker
from dsp.audio.missing import is_missing
from dsp.audio.mix import Fader, faders_for
from dsp.audio.multitrack import Source, recordings_of
from dsp.audio.source import duration_s
from dsp.errors import StillroomError
from dsp.progress import Progress
from dsp.project.document import ProjectTrack
from dsp.project.render import Rendered, cues_of, source_clips
from dsp.project.review import Review
from dsp.repair.engine.repairer import Repair
from dsp.repair.region import Region, region_name
from dsp.repair.settings import Settings
from dsp.stages.chain import Chain
from dsp.stages.settings import StageSettings
from gui.models.edits import Edit
from gui.models.track.scheduler import RepairScheduler
from gui.models.track.suggestions import Suggestions
from gui.timeline import Timeline
from gui.workers import Pool, run_job


class Track(QObject):
    """A region keeps its key through edits, undo and saving. Each edit is one undo step."""

    regions_changed = Signal()
    selection_changed = Signal()
    reference_changed = Signal()
    channels_changed = Signal()
    markers_changed = Signal()
    stored_changed = Signal()
    lock_held = Signal()  # An edit has left a region as it was, because the region is locked.
    edited = Signal()  # The user has made an edit, or has undone or redone one.

    def __init__(
        self,
        audio: Source,
        undo: QUndoStack,
        stored: ProjectTrack,
        renderer: Callable[["Track"], Callable[[Progress], Rendered]],
    ) -> None:
        super().__init__(undo)
        self.audio, self.id = audio, stored.id
        self.recordings, self.is_missing = recordings_of(audio), is_missing(audio)
        # This holds the track's part of the project, but for the fields that `to_project` fills.
        self.stored = replace(stored, regions=(), numbers=(), review=Review())
        self.duration_s = duration_s(audio)
        self.timeline = Timeline(self, audio)
        self.timeline.set_markers(stored.markers)
        self._undo, self._renderer = undo, renderer
        self._cues: tuple[Marker, ...] = ()  # These are in the file, and are read in a worker.
        # The regions are in the order in which they apply.
        self.regions: Mapping[int, Region] = stored.numbered_regions
        self._keys = count(max(self.regions, default=0) + 1)
        # The keys of the selected regions, with the leading one last.
        self.selection: tuple[int, ...] = ()
        self.channels: Channels = ()  # The channels in view, which new regions repair.
        self.reference: Track | None = None  # Another take that repairs may draw on.
        self.repairs = RepairScheduler(audio, self)
        self.repairs.update(self.regions)
        self.suggestions = Suggestions(self.repairs, undo, self)
        self.suggestions.set_regions(self.regions)
        self.suggestions.set_review(stored.review)
        self.suggestions.decided.connect(self._announce_edit)
        self.repairs.set_stages(self.stored)
        run_job(lambda _: cues_of(audio), owner=self, on_done=self._show_cues, pool=Pool.FILES)

    @property
    def path(self) -> Path:
        return self.audio.path  # Once the original is overwritten, this is the backup.

    @property
    def name(self) -> str:
        more = f" +{len(self.paths) - 1}" if len(self.paths) > 1 else ""
        return ("Missing: " if self.is_missing else "") + self.path.name + more

    @property
    def paths(self) -> list[Path]:
        """Its files. The sound tracks of a video share one."""
        return list(dict.fromkeys(each.path for each in self.recordings))

    @property
    def faders(self) -> list[Fader]:
        """One for each microphone, with its name. An ordinary track has none."""
        return faders_for(self.audio, self.stored.faders)

    @property
    def sound(self) -> Chain:
        """What every workspace shows and plays. `repairs.sound_changed` announces a new one."""
        return self.repairs.sound

    @property
    def is_repaired(self) -> bool:
        return bool(self.regions or self.repairs.stages)

    @property
    def has_work(self) -> bool:
        decided = self.suggestions.review.within(self.regions).decisions
        stored = (
            self.stored.markers
            or self.stored.hidden_cues
            or self.stored.album.pieces
            or self.stored.faders
        )
        return bool(self.is_repaired or stored or decided)

    def to_project(self, open_tracks: Container["Track"]) -> ProjectTrack:
        """The track as a project holds it. It draws on no take that is not in `open_tracks`."""
        return replace(
            self.stored,
            sources=source_clips(self.audio),
            regions=tuple(self.regions.values()),
            numbers=tuple(self.regions),
            reference=self.reference.id
            if self.reference and self.reference in open_tracks
            else None,
            review=self.suggestions.review.within(self.regions),
        )

    def change_stored(self, text: str, gesture: Hashable = None, **values: Any) -> None:
        """Give new values to fields of `stored`, as one undo step. Edits of one `gesture` merge."""
        after = replace(self.stored, **values)
        if after != self.stored:
            self._undo.push(Edit(text, self._set_stored, self.stored, after, gesture))

    def final_sound(self) -> Callable[[Progress], Rendered]:
        """A job that gives `sound` as it will be once all pending work is done."""
        return self._renderer(self)

    @property
    def selected(self) -> int | None:
        """The region that the rack shows, and that paint joins."""
        return self.selection[-1] if self.selection else None

    @property
    def selected_region(self) -> Region | None:
        return None if self.selected is None else self.regions[self.selected]

    @property
    def selected_is_in_view(self) -> bool:
        """Whether paint may join the selected region: it has the very channels that are chosen."""
        return (region := self.selected_region) is not None and region.channels == self.channels

    @property
    def selected_repair(self) -> Repair | None:
        return None if self.selected is None else self.repairs.repair_of(self.selected)

    def keys_by_time(self) -> list[int]:
        return sorted(self.regions, key=lambda key: self.regions[key].bounds.start_s)

    def select(self, *keys: int | None) -> None:
        if (selection := tuple(key for key in keys if key is not None)) != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def add(self, regions: Iterable[Region], text: str) -> list[int]:
        """Append `regions`, on the chosen channels if they have none, and select the last."""
        if added := self._keyed(map(self.on_channels, regions)):
            self._edit({**self.regions, **added}, (max(added),), text)
        return list(added)

    def change(
        self, changes: Mapping[int, Region | None], text: str, gesture: int | None = None
    ) -> None:
        """Replace regions, or delete those given as None. Edits of one `gesture` merge."""
        held = {key for key, new in changes.items() if _breaks_lock(self.regions.get(key), new)}
        changes = {key: new for key, new in changes.items() if key not in held}
        merged = {key: changes.get(key, region) for key, region in self.regions.items()}
        after = {key: region for key, region in merged.items() if region is not None}
        if after != self.regions:
            selection = tuple(key for key in self.selection if key in after)
            self._edit(after, selection, text, gesture and (gesture, selection))
        if held:
            self.lock_held.emit()

    def adjust(self, settings: Settings, name: str, gesture: int) -> None:
        """Give the selected regions the one setting `name` where they have it, or else all."""
        changes = {}
        for key in self.selection:
            new = old = self.regions[key].settings
            if not name or key == self.selected:
                new = settings
            elif name in old.to_dict():
                # This region's method may give that name another range.
                with suppress(StillroomError):
                    new = old.replace(**{name: settings.to_dict()[name]})
            if new != old:
                changes[key] = self.regions[key].with_settings(new)
        self.change(changes, "Change settings", gesture)

    def set_stage(
        self, name: str, settings: StageSettings | None, gesture: int | None = None
    ) -> None:
        """Switch a stage on or change it; None switches it off."""
        others = [each for each in self.repairs.stages if each.stage != name]
        self.set_stages(others + ([settings] if settings else []), gesture)

    def set_stages(self, stages: Iterable[StageSettings], gesture: int | None = None) -> None:
        self.change_stored("Change stage", gesture, stages=tuple(stages))

    def mark(self, markers: Iterable[Marker], text: str) -> None:
        """Replace the markers that the timeline shows, among which are the file's cues."""
        wanted, cues = set(markers), set(self._cues)
        hidden = (cues | set(self.stored.hidden_cues)) - wanted
        self.change_stored(text, markers=tuple(wanted - cues), hidden_cues=tuple(sorted(hidden)))

    def save_view(self) -> dict[str, Any]:
        chosen = {"regions": list(self.selection), "channels": list(self.channels)}
        return self.timeline.save_view() | chosen

    def restore_view(self, state: dict[str, Any]) -> None:
        self.select(*(key for key in self.regions if key in state["regions"]))
        self.choose_channels(n for n in state["channels"] if n <= self.audio.channels)
        self.timeline.restore_view(state)

    def choose_channels(self, numbers: Iterable[int]) -> None:
        chosen = tidy_channels(numbers)
        chosen = () if len(chosen) == self.audio.channels else chosen
        if chosen != self.channels:
            self.channels = chosen
            self.channels_changed.emit()

    def describe_channels(self, channels: Channels) -> str:
        """Their numbers, or the names of the microphones that they make up."""
        pairs = list(zip(self.faders, self.audio.channel_groups, strict=True))
        whole = [(fader, group) for fader, group in pairs if set(group.channels) <= set(channels)]
        if not pairs or sum(len(group.channels) for _, group in whole) < len(channels):
            return describe_channels(channels)
        return ", ".join(fader.name for fader, _ in whole) or "All microphones"

    def on_channels(self, region: Region) -> Region:
        fits = region.channels and region.channels[-1] <= self.audio.channels
        if fits or region.channels == self.channels:
            return region
        return replace(region, channels=self.channels)

    def use_reference(self, reference: "Track | None") -> None:
        self.reference = reference
        self.reference_changed.emit()

    def choose_reference(self, reference: "Track | None") -> None:
        """`use_reference`, as a step that can be undone."""
        if reference is not self.reference:
            self._undo.push(
                Edit("Choose other take", self._set_reference, self.reference, reference)
            )

    def close(self) -> None:
        self.repairs.stop()
        self.suggestions.cancel()
        self.deleteLater()

    def _keyed(self, regions: Iterable[Region]) -> dict[int, Region]:
        return {next(self._keys): region for region in regions}

    def name_of(self, key: int) -> str:
        return region_name(self.regions[key], key)

    def rename(self, key: int, name: str) -> None:
        if name != self.name_of(key):
            self.change({key: replace(self.regions[key], name=name)}, "Rename region")

    def switch(self, keys: Iterable[int], enabled: bool) -> None:
        changes = {key: replace(self.regions[key], enabled=enabled) for key in keys}
        self.change(changes, f"Switch {regions_word(changes)} {'on' if enabled else 'off'}")

    def _announce_edit(self) -> None:
        self.edited.emit()

    def _set_reference(self, reference: "Track | None") -> None:
        self.use_reference(reference)
        self.edited.emit()

    def _show_cues(self, cues: tuple[Marker, ...]) -> None:
        self._cues = cues
        if (markers := self.stored.all_markers(cues)) != self.timeline.markers:
            self.timeline.set_markers(markers)
            self.markers_changed.emit()

    def _set_stored(self, stored: ProjectTrack) -> None:
        self.stored = stored
        self.repairs.set_stages(stored)
        self._show_cues(self._cues)
        self.stored_changed.emit()
        self.edited.emit()

    def _edit(
        self,
        regions: Mapping[int, Region],
        selection: tuple[int, ...],
        text: str,
        gesture: Hashable = None,
    ) -> None:
        # Regions are immutable and shared, so a step can afford to hold both whole lists.
        before = self.regions, self.selection
        self._undo.push(Edit(text, self._restore, before, (regions, selection), gesture))

    def _restore(self, state: tuple[Mapping[int, Region], tuple[int, ...]]) -> None:
        regions, selection = state
        touched = [key for key, region in regions.items() if self.regions.get(key) is not region]
        before = self.selection
        self.regions, self.selection = regions, selection
        self.repairs.update(regions, first=touched)
        self.suggestions.set_regions(regions)
        self.edited.emit()
        self.regions_changed.emit()
        if selection != before:
            self.selection_changed.emit()


def _breaks_lock(old: Region | None, new: Region | None) -> bool:
    """Keywords may change under a lock, since they must follow one that is renamed."""
    if not (old and new and old.locked and new.locked):
        return False
    before, after = (each.settings.to_dict() | {"keywords": ()} for each in (old, new))
    return before != after or replace(new, settings=old.settings).recipe != old.recipe


def regions_word(keys: Sized) -> str:
    return "region" if len(keys) == 1 else f"{len(keys)} regions"
