"""Markers: dropped while listening, listed under the tracks, and gone back to."""

from dataclasses import replace
from functools import partial
from itertools import count

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from dsp.audio.labels.files import Label, write_labels
from dsp.audio.markers import Marker
from gui import theme
from gui.models.rows import Cell, Rows
from gui.models.track.track import Track
from gui.views.shell.actions import Action, plain_label, plain_tip, tool_button
from gui.views.shell.exporting import choose_and_write
from gui.views.shell.lists import RowList
from gui.views.shell.workspace import Shell
from gui.widgets.axes import clock
from gui.widgets.entry import give_back_keys
from gui.widgets.layouts import column, row

ROWS_SHOWN = 4
NO_MARKERS = "Drop a marker with Q first"


class MarkerList(QWidget):
    """Those of the timeline in view. It is hidden while there are none."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._navigator = shell, shell.navigator
        self._arrived_s: float | None = None  # Where the last visit left the playhead.
        rows = Rows(
            lambda: self._markers,
            lambda marker: [
                Cell(marker.name),
                Cell(clock(marker.start_s), theme.MUTED, right=True),
            ],
            ("Name", "Time"),
            tip=lambda marker: plain_tip(f"{marker.name}\nDouble-click to rename it"),
            rename=self._rename,
        )
        self.list = RowList("Markers", rows)
        self.list.setColumnWidth(1, self.fontMetrics().horizontalAdvance("0:00:00.0") + 16)
        self.list.picked.connect(self._pick)
        self.list.doubleClicked.connect(lambda index: self.list.edit(index.siblingAtColumn(0)))
        self.list.itemDelegate().closeEditor.connect(lambda: give_back_keys(self.list))
        self.drop = Action(self, "Drop a &marker", self._drop, ["Q", "Ins"])
        self.drop.setAutoRepeat(False)
        self.mark = Action(self, "Mark the &selection", self._mark_selection, ["Ctrl+M"])
        self.previous = Action(self, "Previous marker", partial(self._step, -1), ["<", "Alt+Left"])
        self.next = Action(self, "Next marker", partial(self._step, 1), [">", "Alt+Right"])
        self.rename = Action(self, "Rename marker", self._edit, ["Shift+F2"])
        self.delete = Action(self, "Delete marker", self._delete, ["Shift+Q"], icon_name="delete")
        self.export = Action(self, "Export markers as labels…", self._export)
        self.list.own_keys = {"Del": self.delete, "Backspace": self.delete, "F2": self.rename}
        self.menu: list[QAction | None] = [
            *(self.drop, self.mark, self.previous, self.next),
            *(self.rename, self.delete, None, self.export),
        ]
        heading = row(plain_label("Markers", "heading"), None, tool_button(self.delete))
        column(heading, self.list, spacing=2, on=self)
        shell.navigator.attached.connect(self._refresh)
        shell.session.saved_state_changed.connect(self._refresh)
        shell.navigator.moved.connect(self._allow_marking)
        self._refresh()

    @property
    def _track(self) -> Track | None:
        tracks = self._shell.session.tracks
        return next((track for track in tracks if track.timeline is self._navigator.timeline), None)

    @property
    def _markers(self) -> tuple[Marker, ...]:
        return track.timeline.markers if (track := self._track) else ()

    def _refresh(self, *chosen: Marker) -> None:
        self.list.refresh(chosen or None)
        self.list.fit_rows(ROWS_SHOWN, least=2)
        self.setHidden(not self._markers)
        self.drop.allow(self._track is not None, "Markers belong to a recording, not to a morph")
        self._allow_marking()
        for action in (self.previous, self.next, self.export):
            action.allow(bool(self._markers), NO_MARKERS)
        for action in (self.rename, self.delete):
            action.allow(bool(self.list.chosen), "Select a marker first")

    def _change(self, text: str, old: list[Marker], *new: Marker) -> None:
        if track := self._track:
            track.mark([*(marker for marker in self._markers if marker not in old), *new], text)
            self._refresh(*new)

    def _allow_marking(self) -> None:
        selected = bool(self._track and self._navigator.timeline.selection)
        self.mark.allow(selected, "Select a passage first")

    def _drop(self) -> None:
        self._add(self._navigator.timeline.playhead_s, 0.0)

    def _mark_selection(self) -> None:
        if span := self._navigator.timeline.selection:
            self._add(span[0], span[1] - span[0])

    def _add(self, start_s: float, length_s: float) -> None:
        names = {marker.name for marker in self._markers}
        if all((each.start_s, each.length_s) != (start_s, length_s) for each in self._markers):
            name = next(f"Marker {n}" for n in count(len(names) + 1) if f"Marker {n}" not in names)
            self._change("Drop marker", [], Marker(start_s, name, length_s))
            self._arrived_s = None

    def _edit(self) -> None:
        self.list.edit(self.list.currentIndex().siblingAtColumn(0))

    def _rename(self, marker: Marker, name: str) -> None:
        self._change("Rename marker", [marker], replace(marker, name=name or marker.name))

    def _delete(self) -> None:
        self._change("Delete marker", self.list.chosen)

    def _pick(self, markers: list[Marker]) -> None:
        if markers:
            self._visit(markers[-1])

    def _visit(self, marker: Marker) -> None:
        self._navigator.go_to(marker.start_s, marker.end_s)
        if marker.length_s:
            end_s = min(marker.end_s, self._navigator.timeline.view.duration_s)
            self._navigator.timeline.select((marker.start_s, end_s))
        self._arrived_s = self._navigator.timeline.playhead_s
        self._refresh(marker)

    def _step(self, direction: int) -> None:
        """From the playhead; or from the marker last visited, while in the pre-roll before it."""
        now_s, markers = self._navigator.timeline.playhead_s, self._markers[::direction]
        for marker in self.list.chosen:
            if self._arrived_s is not None and self._arrived_s <= now_s <= marker.start_s:
                now_s = marker.start_s
        ahead = (marker for marker in markers if direction * (marker.start_s - now_s) > 0)
        self._visit(next(ahead, markers[0]))

    def _export(self) -> None:
        if track := self._track:
            labels = [Label(each.start_s, each.end_s, each.name) for each in self._markers]
            write = partial(write_labels, labels=labels)
            choose_and_write(self._shell, track.path, "markers.txt", "Audacity labels", write)
