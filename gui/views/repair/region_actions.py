"""Commands on regions, and their exchange with label files."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QPoint
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from dsp.audio.labels.files import Label, read_labels, write_labels
from dsp.errors import StillroomError
from dsp.repair.engine.repairer import check_region_count
from dsp.repair.labelled import regions_from_labels
from gui import theme
from gui.views.repair.editor import Editor
from gui.views.repair.growing import extend_to_harmonics
from gui.views.repair.navigation import Navigation
from gui.views.shell import dialogs
from gui.views.shell.actions import Action, fill_menu
from gui.widgets.axes import clock

NO_SELECTION = "Select a region first"
NO_REGIONS = "Paint a region first"


class RegionActions(QObject):
    def __init__(self, editor: Editor, navigation: Navigation, rename: Callable[[], None]) -> None:
        super().__init__(editor)
        self._editor, self._navigation = editor, navigation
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
        self.deselect = Action(self, "Deselect", self._deselect, ["Esc"])
        self.previous = Action(self, "Previous region", lambda: self._step(-1), [","])
        self.next = Action(self, "Next region", lambda: self._step(1), ["."])
        self.import_labels = Action(self, "&Import regions from labels…", self._import)
        self.export_labels = Action(self, "Export regions as &labels…", self._export)
        editing = [self.harmonics, self.switch, self.rename, self.delete]
        self.menu: list[QAction | None] = [*editing, None, self.previous, self.next, self.deselect]
        self._context_menu = QMenu(editor.surface.view)
        fill_menu(self._context_menu, [navigation.to_region, *editing])

    def add_to_pop_up(self, action: QAction) -> None:
        self._context_menu.addSeparator()
        self._context_menu.addAction(action)

    def pop_up(self, at: QPoint) -> None:
        self._context_menu.popup(at)

    def refresh(self) -> None:
        track = self._shell.session.current
        editing = (self.harmonics, self.switch, self.rename, self.delete)
        for action in (*editing, self._navigation.to_region):
            action.allow(bool(track and track.selected_region), NO_SELECTION)
        for action in (self.previous, self.next, self.export_labels):
            action.allow(bool(track and track.regions), NO_REGIONS)

    def _switch(self) -> None:
        track = self._surface.track
        if track.selected is not None:
            track.switch(track.selected, not track.regions[track.selected].enabled)

    def _delete(self) -> None:
        track = self._surface.track
        if track.selected is not None:
            track.change({track.selected: None}, "Delete region")

    def _deselect(self) -> None:
        if self._editor.dragging:
            self._editor.cancel()
        else:
            self._surface.track.select(None)

    def _step(self, direction: int) -> None:
        track = self._surface.track
        keys = track.keys_by_time()[::direction]
        index = 0 if track.selected is None else keys.index(track.selected) + 1
        track.select(keys[index % len(keys)])
        self._navigation.reveal()

    def _import(self) -> None:
        track, notices = self._surface.track, self._shell.notices
        kinds = "Labels and markers (*.txt *.csv *.tsv)"
        path = dialogs.choose_file(self._surface.view, "Import regions", track.path.parent, kinds)
        if path is None:
            return

        def add(labels: list[Label]) -> None:
            late = [label for label in labels if label.start_s >= track.duration_s]
            if late:
                where = f"A label at {clock(late[0].start_s)} is beyond the end of {track.name}."
                notices.tell(f"{where} Nothing was imported.", theme.DANGER)
            elif not labels:
                notices.tell(f"{path.name} holds no labels.", theme.WARNING)
            elif track in self._shell.session.tracks:
                try:
                    regions = regions_from_labels(labels, self._surface.settings)
                    check_region_count(len(track.regions) + len(regions))
                except StillroomError as error:
                    notices.fail(error)
                else:
                    track.add(regions, "Import regions")

        notices.run(f"Reading {path.name}…", lambda _: read_labels(path), add)

    def _export(self) -> None:
        track = self._surface.track
        suggestion = track.path.with_name(f"{track.path.stem} regions.txt")
        formats = {".txt": "Audacity labels"}
        path = dialogs.choose_target(self._surface.view, "Export regions", suggestion, formats)
        if path is None:
            return
        labels = [region.to_label() for region in track.regions.values() if region.enabled]
        try:
            self._shell.session.protect_originals(path)
            write_labels(path, labels)
        except StillroomError as error:
            self._shell.notices.fail(error)
        else:
            self._shell.notices.tell(
                f"Exported {path.name}. A label holds the box around a region, not its settings."
            )
