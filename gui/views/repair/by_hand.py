"""Commands with which the user takes over: copying regions, choosing a source, and locking."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from dsp.audio.spans import TimeSpan
from dsp.errors import StillroomError
from dsp.limits import MOST_LOCKED_BYTES
from dsp.progress import Progress
from dsp.repair.engine.repairer import check_region_count
from dsp.repair.methods import METHODS, rebuild, room_tone
from dsp.repair.region import Region
from gui import theme
from gui.models.track.track import Track, regions_word
from gui.views.shell.actions import Action
from gui.views.shell.workspace import Shell
from gui.widgets.axes import clock

NO_SELECTION = "Select a region first"


class ByHandActions(QObject):
    def __init__(self, shell: Shell, parent: QObject) -> None:
        super().__init__(parent)
        self._shell = shell
        self._copied: list[Region] = []
        self._copied_from = 0  # The id of the track that they are from.
        self.copy = Action(self, "Copy region", self._copy, ["Ctrl+C"])
        self.paste = Action(self, "Paste region at the playhead", self._paste, ["Ctrl+V"])
        self.duplicate = Action(self, "Duplicate region", self._duplicate, ["Ctrl+D"])
        self.lock = Action(
            self, "Lock or unlock the repair", self._lock, ["Ctrl+K"],
            tip="Keep the samples of an approved repair in the project, whatever else changes",
        )  # fmt: skip
        self.rebuild_from = Action(
            self, "Rebuild from the selected passage", partial(self._draw_on, rebuild.METHOD.name)
        )
        self.room_tone_from = Action(
            self,
            "Room tone from the selected passage",
            partial(self._draw_on, room_tone.METHOD.name),
        )
        self.any_source = Action(self, "Let Stillroom choose the passage", self._draw_on_any)
        self.next_match = Action(
            self, "Rebuild from the next good match", self._next_match, ["Ctrl+Shift+R"],
            tip="Go through the passages that are most like this one, from the best",
        )  # fmt: skip
        self._sources = [self.next_match, self.rebuild_from, self.room_tone_from, self.any_source]
        self.menu: list[QAction | None] = [
            *(self.copy, self.paste, self.duplicate, self.lock, None, *self._sources)
        ]

    def refresh(self) -> None:
        track = self._shell.session.current
        region = track.selected_region if track else None
        for action in (
            self.copy,
            self.duplicate,
            self.lock,
            self.rebuild_from,
            self.room_tone_from,
            self.next_match,
        ):
            action.allow(region is not None, NO_SELECTION)
        self.paste.allow(bool(track and self._copied), "Copy a region first")
        self.any_source.allow(bool(region and region.source_s), "Stillroom is choosing it already")

    def _selected(self) -> tuple[Track, dict[int, Region]]:
        track = self._shell.session.current
        assert track is not None  # No action is allowed without one.
        return track, {key: track.regions[key] for key in sorted(track.selection)}

    def _copy(self) -> None:
        track, regions = self._selected()
        self._copied, self._copied_from = list(regions.values()), track.id
        self.refresh()

    def _paste(self) -> None:
        track, regions = self._selected()[0], self._copied
        if track.id != self._copied_from:
            regions = [replace(region, source_s=None) for region in regions]
        self._place(track, regions, track.timeline.playhead_s, "Paste")

    def _duplicate(self) -> None:
        track, regions = self._selected()
        end_s = max(region.bounds.end_s for region in regions.values())
        self._place(track, list(regions.values()), end_s, "Duplicate")

    def _place(self, track: Track, regions: list[Region], start_s: float, verb: str) -> None:
        by_s = start_s - min(region.bounds.start_s for region in regions)
        moved = [region.moved(by_s) for region in regions]
        try:
            check_region_count(len(track.regions) + len(moved))
            if (last_s := max(region.bounds.start_s for region in moved)) >= track.duration_s:
                raise StillroomError(
                    f"A region at {clock(last_s)} would be beyond the end of {track.name}."
                )
        except StillroomError as error:
            self._shell.notices.fail(error)
        else:
            track.select(*track.add(moved, f"{verb} {regions_word(moved)}"))

    def _draw_on(self, method: str) -> None:
        track, regions = self._selected()
        if (span := track.timeline.selection) is None:
            advice = "Drag along the time ruler to select the passage to draw on, then try again."
            self._shell.notices.tell(advice, theme.WARNING)
            return
        changes = {key: _drawing_on(region, method, span) for key, region in regions.items()}
        track.change(changes, f"{METHODS[method].label} from a passage")

    def _next_match(self) -> None:
        (track, _), notices = self._selected(), self._shell.notices
        key, region = track.selected, track.selected_region
        assert key is not None and region is not None

        def choose(spans: list[TimeSpan]) -> None:
            if track.regions.get(key) is not region:
                return
            place = (
                (spans.index(region.source_s) + 1) % len(spans) if region.source_s in spans else 0
            )
            track.change(
                {key: _drawing_on(region, rebuild.METHOD.name, spans[place])},
                "Rebuild from a match",
            )
            if not region.locked:
                notices.tell(
                    f"Match {place + 1} of {len(spans)}, from {clock(spans[place][0], 1)}."
                )

        notices.run("Looking for matches…", track.repairs.best_matches(key), choose)

    def _draw_on_any(self) -> None:
        track, regions = self._selected()
        changes = {key: replace(region, source_s=None) for key, region in regions.items()}
        track.change(changes, "Choose the passage automatically")

    def _lock(self) -> None:
        (track, regions), notices = self._selected(), self._shell.notices
        if all(region.locked for region in regions.values()):
            unlocked = {key: replace(region, locked=None) for key, region in regions.items()}
            track.change(unlocked, f"Unlock {regions_word(regions)}")
            return
        loose = {key: region for key, region in regions.items() if not region.locked}
        if not all(r.enabled and key not in track.repairs.errors for key, r in loose.items()):
            notices.tell(
                "Only a repair that is switched on and has worked can be locked.", theme.WARNING
            )
            return
        finish, before = track.final_sound(), track.regions

        def take(progress: Progress) -> dict[int, Region]:
            repaired = finish(progress).repaired
            return {key: region.locked_to(repaired) for key, region in loose.items()}

        def keep(locked: dict[int, Region]) -> None:
            tracks = self._shell.session.tracks
            every = (*locked.values(), *(r for each in tracks for r in each.regions.values()))
            if track not in tracks or track.regions is not before:
                notices.tell("The regions changed meanwhile, so nothing was locked.", theme.WARNING)
            elif sum(len(r.locked.data) for r in every if r.locked) > MOST_LOCKED_BYTES:
                limit = f"A project holds {MOST_LOCKED_BYTES >> 20} MB of locked repairs."
                notices.tell(f"{limit} Unlock some others first.", theme.DANGER)
            else:
                track.change(locked, f"Lock {regions_word(locked)}")

        notices.run("Locking…", take, keep)


def _drawing_on(region: Region, method: str, span: TimeSpan) -> Region:
    return replace(region.with_settings(region.settings.replace(method=method)), source_s=span)
