"""Assembles the Compare workspace and keeps its parts on the same moment."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFrame,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QWidget,
)

from dsp.compare.differences.charts import Pair
from gui.models.compare.aligned_takes import AlignedTakes
from gui.models.compare.bars import Bars
from gui.models.compare.comping import Comping
from gui.models.onsets import onsets_model
from gui.views.compare.bar_ruler import BarRuler
from gui.views.compare.bars_page import BarsPage
from gui.views.compare.beat_editing import BeatEditing
from gui.views.compare.comp_page import CompPage
from gui.views.compare.comp_strip import CompStrip
from gui.views.compare.exports import Exports
from gui.views.compare.figure_export import FigureExport
from gui.views.compare.gestures import Gestures
from gui.views.compare.inspector import Inspector
from gui.views.compare.join_editing import JoinEditing
from gui.views.compare.listening import Listening
from gui.views.compare.panel import Panel
from gui.views.compare.pictures import SOURCES
from gui.views.compare.stack import Stack
from gui.views.compare.take_editing import TakeEditing
from gui.views.compare.take_map import TakeMap
from gui.views.compare.takes_page import TakesPage
from gui.views.shell.actions import Action, fill_menu, plain_label
from gui.views.shell.exporting import save_chart
from gui.views.shell.harmonics import PictureSwitch
from gui.views.shell.onsets import onset_actions
from gui.views.shell.workspace import Export, Menus, Shell, Workspace
from gui.widgets.axes import AXIS_WIDTH, TimeRuler, clock
from gui.widgets.layouts import column, row
from gui.widgets.segmented import SegmentedSwitch

OWN_TIME, REFERENCE_TIME = "Own time", "Reference time"
EMPTY = (
    "Nothing to compare yet.\n\n"
    "Add another take of the piece with + beside Tracks, or drop its file here.\n"
    "Or mend a noise in Repair, and come back to compare before and after."
)
UNREPAIRED = (
    "This track has no repairs yet.\n\nMend a noise in Repair, or choose Takes on the left."
)
HINT = "Click a take or press its number to hear it  ·  Drag along it to select"
PIN_HINT = "  ·  Drag from take to take to pin; right-click a pin's head to remove it"


class CompareWorkspace(Workspace):
    title = "Compare"

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.aligned = aligned = AlignedTakes(shell.session, self)
        self.bars = Bars(shell.session, aligned)
        self.stack = Stack(aligned, onsets_model(shell.session), self.bars)
        # This is connected first, because the rest draws on its lanes.
        aligned.changed.connect(self.stack.show_takes)
        self.comping = Comping(shell.session, aligned)
        self.take_map = TakeMap(aligned, self.bars, self.comping)
        self.ruler, self.inspector = TimeRuler(), Inspector(self.take_map)
        self.gestures = Gestures(self.stack, shell)
        self.listening = Listening(shell, aligned)
        self.outputs = Exports(shell, aligned, self)
        self.figure = FigureExport(shell, aligned, self.bars, self.inspector)
        self.beats = BeatEditing(shell, aligned, self.bars, self)
        self.bar_ruler, self.bars_page = BarRuler(aligned, self.beats), BarsPage(self.beats)
        self.joins = JoinEditing(shell, aligned, self.comping)
        self.comp_page = CompPage(shell, aligned, self.comping, self.joins)
        self.comp_strip = CompStrip(aligned, self.comping, self.joins)
        self.found = TakeEditing(shell, aligned)
        self.takes_page = TakesPage(self.found, aligned, self.bars)
        pages = {"Takes": self.takes_page, "Bars": self.bars_page, "Comp": self.comp_page}
        self.side_panel = self.panel = Panel(shell.session, aligned, pages)
        self.kinds, self.times = (
            PictureSwitch(SOURCES, self.stack.set_kind),
            SegmentedSwitch("Time"),
        )
        self.empty, self.read_out = plain_label("", "muted"), plain_label("", "muted")
        self._flip = Action(self, "Own &time or reference time", self._flip_time, ["T"])
        self._inspected: object = None
        # The inspector's height for each pane where the user has set it.
        self._heights: dict[str, int] = {}
        self._fill_tool_bar()
        self._lay_out()

        aligned.changed.connect(self._show_takes)
        aligned.focus_changed.connect(self._show_takes)
        aligned.focus_changed.connect(self._scroll_to_heard)
        self.bars.changed.connect(self._show_takes)
        self.stack.placed.connect(self._end_with_the_reference)
        self.inspector.pane_changed.connect(self._make_room)
        self._desk.splitterMoved.connect(self._note_height)
        self.comp_page.use.triggered.connect(lambda: self.panel.show_page("Comp"))
        self.gestures.pointer_moved.connect(self._show_pointer)
        self.inspector.save_requested.connect(self._save_chart)
        self.take_map.chosen.connect(self.found.choose)
        self.take_map.chosen.connect(lambda: self.panel.show_page("Takes"))
        aligned.takes_found.connect(lambda: self.panel.show_page("Takes"))
        self.comping.changed.connect(self._show_selected_join)
        self.panel.pin_chosen.connect(lambda time_s: shell.navigator.go_to(time_s, time_s))
        shell.navigator.scroll_with_arrows(self.stack)
        self.panel.matching.toggled.connect(self.listening.set_matching)
        shell.player.position_changed.connect(self._show_playhead)

    def set_active(self, active: bool) -> None:
        self.aligned.set_active(active)

    def menus(self) -> Menus:
        return {
            "&File": [None, self.figure.action, *self.outputs.menu, None, *self.comp_page.exports],
            "&Edit": [self.panel.remove, self.panel.clear],
            "&Takes": [*self.listening.keys, None, *self.found.menu, None, *self.comp_page.menu],
            "&Bars": self.beats.menu,
            "&View": [self._flip, self.kinds.flip, None, *onset_actions(self.shell)],
        }

    def let_go(self) -> bool:
        picked = self.bars.selected is not None or self.comping.selected is not None
        self.comping.select(None)
        self.bars.select(None)
        return self.gestures.let_go() or picked

    def exports(self) -> list[Export]:
        return [*self.comp_page.sounds(), *self.outputs.sounds()]

    def why_no_export(self) -> str:
        return self.outputs.why_not()

    def _save_chart(self, chart: Any, suffix: str) -> None:
        if suffix == ".csv":
            save_chart(self.shell, chart, suffix)
        else:
            self.figure.action.trigger()

    def _show_selected_join(self) -> None:
        if self.comping.selected is not None:
            self.panel.show_page("Comp")

    def _fill_tool_bar(self) -> None:
        self.times.set_options([OWN_TIME, REFERENCE_TIME])
        self.times.set_current(OWN_TIME)
        self.times.setToolTip("Draw each take as it was played, or stretched to the reference (T)")
        self.times.chosen.connect(lambda name: self.stack.set_warped(name == REFERENCE_TIME))
        more = QPushButton("More exports")
        more.setAccessibleName(more.text())
        more.setToolTip(
            "A figure, the comp for a DAW, tables, or labels and regions for another take"
        )
        more.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        menu = QMenu(more)
        tables = [self.found.table, *self.beats.exports]
        comp = self.comp_page.exports
        fill_menu(menu, [self.figure.action, None, *comp, None, *tables, None, *self.outputs.menu])
        more.setMenu(menu)
        for switch in (
            self.kinds,
            self.times,
        ):  # This leaves room for Undo and Save at 1280 pixels.
            switch.setStyleSheet(switch.styleSheet() + "QPushButton { padding: 5px 7px; }")
        row(self.kinds, self.times, more, None, spacing=8, on=self.tool_bar)

    def _lay_out(self) -> None:
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.read_out.setAccessibleName("Cursor read-out")
        self.read_out.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.read_out.setIndent(AXIS_WIDTH)
        self._scroller = scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setWidget(self.stack)
        upper, self._rulers = QWidget(), QWidget()
        column(self.ruler, self.bar_ruler, self.comp_strip, spacing=0, on=self._rulers)
        column(self._rulers, scroller, self.read_out, self.dock, tall=scroller, spacing=0, on=upper)
        self._desk = QSplitter(Qt.Orientation.Vertical)
        self._desk.addWidget(upper)
        self._desk.addWidget(self.inspector)
        self._desk.setCollapsible(0, False)
        self._desk.setStretchFactor(0, 1)
        self._desk.setStretchFactor(1, 0)
        row(self._desk, self.empty, on=self)
        self.setFocusProxy(self.stack)

    def _show_takes(self) -> None:
        takes = self.aligned.takes
        if bool(takes) == self._desk.isHidden():
            self._desk.setVisible(bool(takes))
            self.setFocusProxy(self.stack if takes else self.empty)
            if self.isVisible():
                self.setFocus()
        self.empty.setVisible(not takes)
        self.empty.setText(UNREPAIRED if self.shell.session.tracks[1:] else EMPTY)
        for switch in (self.kinds, self.times):
            switch.setVisible(bool(takes))
        for ruler in (self.ruler, self.bar_ruler, self.comp_strip):
            ruler.set_timeline(self.stack.timeline)
        if not takes:
            self._inspected = None
            self.inspector.set_pair(None, None)
            return
        self.times.setVisible(not self.aligned.before_and_after)
        take = self.aligned.inspected
        everyone = self.aligned.aligned_takes(), self.bars.beats
        path = take.alignment
        pair = Pair(takes[0].audio, take.audio, path, *everyone) if path else None
        if (shown := (pair, self.stack.timeline, take.pins)) != self._inspected:
            self._inspected = shown
            start_s = path.span_b[0] if path else 0.0
            pins = [(reference_s, own_s - start_s) for reference_s, own_s in take.pins]
            self.inspector.set_pair(pair and pair.trimmed(), self.stack.timeline, pins)
        self.inspector.offer_map(bool(self.aligned.found))
        self._show_pointer()
        self._show_playhead(self.shell.player.position_s)

    def _end_with_the_reference(self) -> None:
        """Rulers and charts are on its time. A longer take and the scroll bar lie beyond."""
        spare_px = max(0, self._scroller.width() - self.stack.lanes[0].rect.right() - 1)
        spare_px = min(spare_px, self._scroller.width() // 2 + 20)
        self._rulers.setContentsMargins(AXIS_WIDTH, 0, spare_px, 0)
        self.inspector.keep_clear(spare_px)

    def _make_room(self) -> None:
        pane = self.inspector.pane
        height = self._heights.get(pane.title, pane.height_px)
        self._desk.setSizes([max(self.height() - height, height // 2), height])

    def _note_height(self) -> None:
        if self.inspector.panes:
            self._heights[self.inspector.pane.title] = self._desk.sizes()[1]

    def _scroll_to_heard(self) -> None:
        for lane in self.stack.lanes:
            if lane.take is self.aligned.heard:
                self._scroller.ensureVisible(0, lane.rect.center().y(), 0, lane.rect.height() // 2)

    def _show_pointer(self) -> None:
        if self.stack.pointer is None:
            self.read_out.setText(HINT + ("" if self.aligned.before_and_after else PIN_HINT))
            return
        parts: list[str] = []
        for take in self.aligned.takes:
            time_s = self.stack.matching(self.stack.pointer, take)
            name = (
                "Reference"
                if self.aligned.found and not parts
                else f"Take {take.key[1] or take.number}"
            )
            parts.append(f"{name}: {'–' if time_s is None else clock(time_s, 2)}")
        reference_s = self.stack.matching(self.stack.pointer, self.aligned.takes[0])
        if (beats := self.bars.beats) and reference_s is not None:
            parts.append(f"Bar {beats.name(beats.index_at(reference_s))}")
        self.read_out.setText("     ".join(parts))

    def _show_playhead(self, position_s: float) -> None:
        if self.stack.lanes:
            self.stack.playhead_s = position_s
            if (timeline := self.aligned.heard.track.timeline) is not self.stack.timeline:
                # The other workspaces then have the same playhead.
                timeline.move_playhead(position_s)

    def _flip_time(self) -> None:
        self.stack.set_warped(not self.stack.warped)
        self.times.set_current(REFERENCE_TIME if self.stack.warped else OWN_TIME)
