"""Assembles the Compare workspace and keeps its parts on the same moment."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QColor, QImage, QPainter
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from gui import theme
from gui.models.compare.aligned_takes import AlignedTakes
from gui.models.onsets import onsets_model
from gui.views.compare.exports import Exports
from gui.views.compare.gestures import Gestures
from gui.views.compare.inspector import Inspector
from gui.views.compare.listening import Listening
from gui.views.compare.panel import Panel
from gui.views.compare.pictures import SOURCES
from gui.views.compare.stack import LEFT_MARGIN, Stack
from gui.views.shell.actions import Action, fill_menu, plain_label, tool_button
from gui.views.shell.harmonics import (
    FLIP_KEY,
    FLIP_TEXT,
    HARMONICS,
    HARMONICS_TIP,
    SPECTROGRAM,
    links_action,
)
from gui.views.shell.onsets import onset_actions
from gui.views.shell.workspace import Export, Menus, Shell, Workspace
from gui.widgets.axes import TimeRuler, clock
from gui.widgets.segmented import SegmentedSwitch
from gui.widgets.spectrum_links import SpectrumLinks

OWN_TIME, REFERENCE_TIME = "Own time", "Reference time"
ZOOM_STEP, SCROLL_STEP = 1.6, 0.2
INSPECTOR_PX = 190
EMPTY = (
    "Nothing to compare yet.\n\n"
    "Add another take of the piece with + beside Tracks, or drop its file here.\n"
    "Or mend a noise in Repair, and come back to compare before and after."
)
UNREPAIRED = (
    "This track has no repairs yet.\n\nMend a noise in Repair, or choose Takes on the left."
)
HINT = "Click a take to hear it  ·  Number keys switch take  ·  Scroll to zoom"
PIN_HINT = "  ·  Drag from take to take to pin; right-click a pin's head to remove it"


class CompareWorkspace(Workspace):
    title = "Compare"

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.aligned = aligned = AlignedTakes(shell.session, self)
        self.stack = Stack(aligned, onsets_model(shell.session))
        aligned.changed.connect(self.stack.show_takes)  # first, as the rest draws on its lanes
        self.ruler, self.inspector = TimeRuler(), Inspector()
        self.gestures = Gestures(self.stack, shell)
        self.listening = Listening(shell, aligned)
        self.outputs = Exports(shell, aligned, self, self.picture)
        self.side_panel = self.panel = Panel(shell.session, aligned)
        self.kinds, self.times = SegmentedSwitch("Picture"), SegmentedSwitch("Time")
        self.empty, self.read_out = plain_label("", "muted"), plain_label("", "muted")
        self.links = SpectrumLinks()
        self._show_links = links_action(self, self.links)
        self._inspected: object = None
        self._playhead_s = 0.0  # in the reference's time
        self._view_menu = self._view_actions()
        self._fill_tool_bar()
        self._lay_out()

        aligned.changed.connect(self._show_takes)
        aligned.focus_changed.connect(self._show_takes)
        aligned.focus_changed.connect(self._scroll_to_heard)
        self.stack.view_changed.connect(self._show_view)
        self.gestures.pointer_moved.connect(self._show_pointer)
        self.inspector.time_range_changed.connect(self._show_range)
        self.inspector.seek_requested.connect(self._seek)
        self.ruler.seek_requested.connect(self._seek)
        self.panel.pin_chosen.connect(self._reveal)
        self.panel.matching.toggled.connect(self.listening.set_matching)
        shell.player.position_changed.connect(self._show_playhead)

    def set_active(self, active: bool) -> None:
        self.aligned.set_active(active)

    def menus(self) -> Menus:
        return {
            "&File": [None, *self.outputs.menu],
            "&Edit": [self.panel.remove, self.panel.clear],
            "&Takes": list(self.listening.keys),
            "&View": [*self._view_menu, None, *onset_actions(self.shell)],
        }

    def exports(self) -> list[Export]:
        return self.outputs.sounds()

    def why_no_export(self) -> str:
        return self.outputs.why_not()

    def picture(self) -> QImage:
        """The ruler, the takes (also those scrolled out of sight) and the inspector."""
        top, ratio = self.ruler.height(), self.devicePixelRatioF()
        under = top + self.stack.height() + 6
        size = self.inspector.size()
        size.setHeight(under + size.height())
        image = QImage(size * ratio, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(ratio)
        image.fill(QColor(theme.BACKGROUND))
        with QPainter(image) as painter:
            painter.drawPixmap(QPoint(LEFT_MARGIN, 0), self.ruler.grab())
            painter.drawPixmap(QPoint(0, under), self.inspector.grab())
            painter.translate(0, top)
            painter.setFont(self.stack.font())
            self.stack.paint(painter, live=False)
        return image

    def _view_actions(self) -> list[QAction | None]:
        stack = self.stack

        def scroll(fraction: float) -> None:
            stack.set_view(stack.view.scrolled(fraction))

        arrows = [
            Action(self, "Scroll left", lambda: scroll(-SCROLL_STEP), ["Left"]),
            Action(self, "Scroll right", lambda: scroll(SCROLL_STEP), ["Right"]),
        ]
        for action in arrows:  # elsewhere, the arrows belong to lists and tabs
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            stack.addAction(action)
        return [
            Action(self, "Zoom &in", lambda: self._zoom(ZOOM_STEP), ["+", "=", "Ctrl++", "Ctrl+="]),
            Action(self, "Zoom &out", lambda: self._zoom(1 / ZOOM_STEP), ["-", "Ctrl+-"]),
            Action(self, "Show the &whole recording", lambda: self._zoom(1e-9), ["0", "Ctrl+0"]),
            *arrows,
            None,
            Action(self, "Own &time or reference time", self._flip_time, ["T"]),
            Action(self, FLIP_TEXT, self._flip_picture, [FLIP_KEY]),
            self._show_links,
        ]

    def _fill_tool_bar(self) -> None:
        self.kinds.set_options(list(SOURCES))
        self.kinds.set_current(self.stack.kind)
        self.kinds.buttons[HARMONICS].setToolTip(HARMONICS_TIP)
        self.kinds.chosen.connect(self.stack.set_kind)
        self.times.set_options([OWN_TIME, REFERENCE_TIME])
        self.times.set_current(OWN_TIME)
        self.times.setToolTip("Draw each take as it was played, or stretched to the reference (T)")
        self.times.chosen.connect(lambda name: self.stack.set_warped(name == REFERENCE_TIME))
        more = QPushButton("Save or carry")
        more.setAccessibleName("Save or carry")
        more.setToolTip("The path, the picture, a stretched take, or labels on another take")
        more.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        menu = QMenu(more)
        fill_menu(menu, self.outputs.menu)
        more.setMenu(menu)
        row = QHBoxLayout(self.tool_bar)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(12)
        for widget in (self.kinds, self.times, more):
            row.addWidget(widget)
        row.addStretch()

    def _lay_out(self) -> None:
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.read_out.setAccessibleName("Cursor read-out")
        self.read_out.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.read_out.setIndent(LEFT_MARGIN)
        self._scroller = scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setWidget(self.stack)
        upper = QWidget()
        heading = QHBoxLayout()
        heading.addSpacing(LEFT_MARGIN)
        heading.addWidget(self.ruler, 1)
        bar = scroller.verticalScrollBar()  # with many takes it appears, and the time axes make way

        def make_way(_: int, most: int) -> None:
            for part in (heading, self.inspector):
                part.setContentsMargins(0, 0, bar.sizeHint().width() if most else 0, 0)

        bar.rangeChanged.connect(make_way)
        column = QVBoxLayout(upper)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(heading)
        column.addWidget(scroller, 1)
        foot = QHBoxLayout()
        foot.addWidget(self.read_out, 1)
        foot.addWidget(tool_button(self._show_links))
        column.addLayout(foot)
        column.addWidget(self.links)
        self._desk = QSplitter(Qt.Orientation.Vertical)
        self._desk.addWidget(upper)
        self._desk.addWidget(self.inspector)
        self._desk.setCollapsible(0, False)
        self._desk.setStretchFactor(0, 1)
        self._desk.setStretchFactor(1, 0)
        self._desk.setSizes([2 * INSPECTOR_PX, INSPECTOR_PX])
        page = QVBoxLayout(self)
        page.setContentsMargins(0, 0, 0, 0)
        page.addWidget(self._desk)
        page.addWidget(self.empty)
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
        if not takes:
            self._inspected = None
            self.links.clear()
            self.inspector.set_pair(None, None, None, ())
            return
        self.times.setVisible(not self.aligned.before_and_after)
        take = self.aligned.inspected
        path = None if self.aligned.before_and_after else take.alignment
        if (shown := (takes[0].audio, take.audio, path, take.pins)) != self._inspected:
            self._inspected = shown
            self.links.clear()
            self.inspector.set_pair(takes[0].audio, take.audio, take.alignment, take.pins)
        self._show_view()
        self._show_pointer()
        self._show_playhead(self.shell.player.position_s)

    def _scroll_to_heard(self) -> None:
        for lane in self.stack.lanes:
            if lane.take is self.aligned.heard:
                self._scroller.ensureVisible(0, lane.rect.center().y(), 0, lane.rect.height() // 2)

    def _show_view(self) -> None:
        view = self.stack.view
        self.ruler.set_view(view)
        self.inspector.set_time_range(view.start_s, view.end_s)

    def _show_range(self, start_s: float, end_s: float) -> None:
        self.stack.set_view(self.stack.view.with_times(start_s, end_s))

    def _show_pointer(self) -> None:
        if self.stack.pointer is None:
            self.inspector.set_cursor(None)
            self.read_out.setText(HINT + ("" if self.aligned.before_and_after else PIN_HINT))
            return
        under, own_s = self.stack.pointer
        self.links.point_at(under.audio, own_s, self.stack.pointer_hz)
        reference_s = float(under.to_reference(own_s))
        self.inspector.set_cursor(reference_s)
        parts = []
        for take in self.aligned.takes:
            time_s = self.stack.matching(self.stack.pointer, take)
            parts.append(f"Take {take.number}: {'–' if time_s is None else clock(time_s, 2)}")
        self.read_out.setText("     ".join(parts))

    def _show_playhead(self, position_s: float) -> None:
        if not self.stack.lanes:
            return
        view, before_s = self.stack.view, self._playhead_s
        self.stack.playhead_s = position_s
        self.ruler.playhead_s = self._playhead_s = float(
            self.aligned.heard.to_reference(position_s)
        )
        self.inspector.set_playhead(self._playhead_s)
        self.ruler.update()
        self.stack.update()
        # Someone who scrolled away from the playhead is left in peace.
        ran_off = view.start_s <= before_s <= view.end_s and before_s != self._playhead_s
        if self.shell.preferences.follow_playhead and ran_off:
            self._reveal(self._playhead_s, 0.05)

    def _reveal(self, reference_s: float, across: float = 0.5) -> None:
        view = self.stack.view
        if not view.start_s <= reference_s <= view.end_s:
            self.stack.set_view(view.scrolled(view.across(reference_s) - across))

    def _seek(self, reference_s: float) -> None:
        if self.aligned.takes:
            self.shell.player.seek(float(self.aligned.heard.from_reference(reference_s)))

    def _zoom(self, factor: float) -> None:
        across = self.stack.view.across(self._playhead_s)
        self.stack.set_view(self.stack.view.zoomed(factor, across if 0 < across < 1 else 0.5))

    def _flip_picture(self) -> None:
        self.stack.set_kind(SPECTROGRAM if self.stack.kind == HARMONICS else HARMONICS)
        self.kinds.set_current(self.stack.kind)

    def _flip_time(self) -> None:
        self.stack.set_warped(not self.stack.warped)
        self.times.set_current(REFERENCE_TIME if self.stack.warped else OWN_TIME)
