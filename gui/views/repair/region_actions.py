"""Commands on regions, and their exchange with label files."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QPoint
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from dsp.audio.labels.files import read_labels, write_labels
from dsp.detection.points import GrownLabels, grow_points
from dsp.errors import StillroomError
from dsp.repair.engine.repairer import check_region_count
from dsp.repair.labelled import regions_from_labels
from dsp.repair.paint.shapes import Box
from gui import theme
from gui.models.track.track import regions_word
from gui.views.repair.by_hand import NO_SELECTION, ByHandActions
from gui.views.repair.paint.editor import Editor
from gui.views.repair.paint.growing import extend_to_harmonics
from gui.views.repair.reporting import export_report
from gui.views.shell import dialogs
from gui.views.shell.actions import Action, fill_menu
from gui.views.shell.exporting import choose_and_write
from gui.widgets.axes import clock

NO_REGIONS = "Paint a region first"
AROUND_S = 0.5  # Without a selection, a new region covers this much on each side of the playhead.


class RegionActions(QObject):
    def __init__(self, editor: Editor, rename: Callable[[], None]) -> None:
        super().__init__(editor)
        self._editor = editor
        self._surface, self._shell = editor.surface, editor.surface.shell
        self.switch = Action(
            self, "Switch region on or off", self._switch, ["M"], icon_name="power"
        )
        self.rename = Action(self, "Re&name region", rename, ["F2"])
        self.delete = Action(
            self, "&Delete region", self._delete, ["Del", "Backspace"], icon_name="delete"
        )
        self.harmonics = Action(
            self,
            "Extend to &harmonics",
            lambda: extend_to_harmonics(self._surface),
            ["H"],
            icon_name="harmonics",
            tip="Extend a stroke along a ring tone or squeak to its harmonics",
        )
        self.previous = Action(self, "Previous region", lambda: self._step(-1), [","])
        self.next = Action(self, "Next region", lambda: self._step(1), ["."])
        self.import_labels = Action(self, "&Import regions from labels…", self._import)
        self.export_labels = Action(self, "Export regions as &labels…", self._export)
        self.report = Action(
            self, "Export re&port for the client…", partial(export_report, self._shell),
            ["Ctrl+Shift+E"], tip="Every repair, with pictures and sound before and after",
        )  # fmt: skip
        editing = [self.harmonics, self.switch, self.rename, self.delete]
        self.make = Action(
            self, "&Repair the selection", self._make, ["Ctrl+R", "Ctrl+Return"],
            tip="Make a region of the selected passage, or of the second around the playhead",
        )  # fmt: skip
        self.select_all = Action(self, "Select &all regions", self._select_all, ["Ctrl+A"])
        self.by_hand = ByHandActions(self._shell, self)
        self.menu: list[QAction | None] = [
            *(
                self.make,
                *editing,
                *self.by_hand.menu,
                None,
                self.previous,
                self.next,
                self.select_all,
            )
        ]
        self._context_menu = QMenu(editor.surface.view)
        fill_menu(
            self._context_menu, [self._shell.navigator.close_up, *editing, None, *self.by_hand.menu]
        )

    def add_to_pop_up(self, action: QAction) -> None:
        self._context_menu.addSeparator()
        self._context_menu.addAction(action)

    def pop_up(self, at: QPoint) -> None:
        self._context_menu.popup(at)

    def refresh(self) -> None:
        track = self._shell.session.current
        self.by_hand.refresh()
        editing = (self.harmonics, self.switch, self.rename, self.delete)
        for action in editing:
            action.allow(bool(track and track.selected_region), NO_SELECTION)
        for action in (self.previous, self.next, self.select_all, self.export_labels):
            action.allow(bool(track and track.regions), NO_REGIONS)

    def go_to_selected(self) -> None:
        if region := self._surface.track.selected_region:
            self._shell.navigator.go_to(*region.bounds[:2])

    def let_go(self) -> bool:
        """Give up a stroke, or else deselect the regions. False if there was neither."""
        track = self._surface.track
        if self._editor.dragging:
            self._editor.cancel()
        elif track.selected is not None:
            track.select(None)
        else:
            return False
        return True

    def _make(self) -> None:
        track = self._surface.track
        timeline, now_s = track.timeline, track.timeline.playhead_s
        if timeline.anchor_s is not None:
            timeline.select_by_playhead()
        around = max(now_s - AROUND_S, 0.0), min(now_s + AROUND_S, track.duration_s)
        self._surface.add(Box(*(timeline.selection or around)), extend=False)
        timeline.select(None)
        if not self._shell.player.playing:
            self.go_to_selected()

    def _select_all(self) -> None:
        self._surface.track.select(*self._surface.track.keys_by_time())

    def _switch(self) -> None:
        track = self._surface.track
        if track.selected is not None:
            track.switch(track.selection, not track.regions[track.selected].enabled)

    def _delete(self) -> None:
        track = self._surface.track
        if track.selected is not None:
            track.change(dict.fromkeys(track.selection), f"Delete {regions_word(track.selection)}")

    def _step(self, direction: int) -> None:
        track = self._surface.track
        keys = track.keys_by_time()[::direction]
        if track.selected is None:
            now_s = track.timeline.playhead_s
            index = sum(direction * (track.regions[k].bounds.start_s - now_s) < 0 for k in keys)
        else:
            index = keys.index(track.selected) + 1
        track.select(keys[index % len(keys)])
        self.go_to_selected()

    def _import(self) -> None:
        track, notices = self._surface.track, self._shell.notices
        kinds = dialogs.LABEL_FILES
        path = dialogs.choose_file(self._surface.view, "Import regions", track.path.parent, kinds)
        if path is None:
            return

        def add(grown: GrownLabels) -> None:
            labels = grown.labels
            late = [label for label in labels if label.start_s >= track.duration_s]
            if late:
                where = f"A label at {clock(late[0].start_s)} is beyond the end of {track.name}."
                notices.tell(f"{where} Nothing was imported.", theme.DANGER)
            elif not labels:
                notices.tell(grown.note or f"{path.name} holds no labels.", theme.WARNING)
            elif track in self._shell.session.tracks:
                try:
                    regions = regions_from_labels(labels, self._surface.settings)
                    check_region_count(len(track.regions) + len(regions))
                except StillroomError as error:
                    notices.fail(error)
                else:
                    track.add(regions, "Import regions")
                    if grown.note:
                        notices.tell(grown.note, theme.WARNING)

        sound = track.sound.staged
        notices.run(
            f"Reading {path.name}…", lambda step: grow_points(sound, read_labels(path), step), add
        )

    def _export(self) -> None:
        track = self._surface.track
        labels = [region.to_label() for region in track.regions.values() if region.enabled]
        note = " A label holds the box around a region, not its settings."
        write = partial(write_labels, labels=labels)
        choose_and_write(self._shell, track.path, "regions.txt", "Audacity labels", write, note)
