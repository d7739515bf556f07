"""Getting about in the picture: zoom, scroll, going to a region and following the playhead."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction

from gui.views.repair.editor import Editor
from gui.views.shell.actions import Action
from gui.widgets.waveform import WaveformOverview

ZOOM_STEP = 1.6
SCROLL_STEP = 0.2  # of the view
WIDEST_JUMP = 40  # a region is shown in a view at most this many times its length


class Navigation(QObject):
    def __init__(self, editor: Editor, overview: WaveformOverview) -> None:
        super().__init__(editor)
        self._editor, self._overview = editor, overview
        self._view = view = editor.surface.view
        self._shell = shell = editor.surface.shell
        self._playhead_s = 0.0
        view.time_range_changed.connect(overview.set_window)
        overview.window_requested.connect(view.set_time_range)
        view.seek_requested.connect(shell.player.seek)
        shell.player.position_changed.connect(self._show_playhead)

        self.follow = Action(self, "&Follow the playhead", self._set_following)
        self.follow.setCheckable(True)
        self.follow.setChecked(shell.preferences.follow_playhead)
        self.to_region = Action(self, "Zoom to the &region", lambda: self.reveal(True), ["Z"])
        scrolling = [
            Action(self, "Scroll left", lambda: view.scroll_by(-SCROLL_STEP), ["Left"]),
            Action(self, "Scroll right", lambda: view.scroll_by(SCROLL_STEP), ["Right"]),
        ]
        for action in scrolling:  # elsewhere, the arrows belong to knobs and lists
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            view.addAction(action)
        self.menu: list[QAction | None] = [
            Action(self, "Zoom &in", lambda: view.zoom(ZOOM_STEP), ["+", "=", "Ctrl++", "Ctrl+="]),
            Action(self, "Zoom &out", lambda: view.zoom(1 / ZOOM_STEP), ["-", "Ctrl+-"]),
            Action(self, "Show the &whole recording", view.zoom_to_fit, ["0", "Ctrl+0"]),
            self.to_region,
            None,
            *scrolling,
            Action(self, "Page left", lambda: view.scroll_by(-0.9), ["PgUp"]),
            Action(self, "Page right", lambda: view.scroll_by(0.9), ["PgDown"]),
            None,
            self.follow,
        ]

    def reveal(self, close_up: bool = False) -> None:
        """Bring the selected region into view, at a zoom where it can be worked on."""
        if region := self._editor.surface.track.selected_region:
            self.show_span(region.bounds.start_s, region.bounds.end_s, close_up)

    def show_span(self, start_s: float, end_s: float, close_up: bool = False) -> None:
        left_s, right_s = self._view.time_range()
        length_s, shown_s = end_s - start_s, right_s - left_s
        span_s = min(max(shown_s, 1.2 * length_s), max(WIDEST_JUMP * length_s, 5.0))
        if close_up:
            span_s = 3 * length_s
        if span_s != shown_s or start_s < left_s or end_s > right_s:
            middle_s = (start_s + end_s) / 2
            self._view.set_time_range(middle_s - span_s / 2, middle_s + span_s / 2)

    def _set_following(self) -> None:
        self._shell.preferences.follow_playhead = self.follow.isChecked()

    def _show_playhead(self, position_s: float) -> None:
        before_s, self._playhead_s = self._playhead_s, position_s
        self._view.set_playhead(position_s)
        self._overview.set_playhead(position_s)
        left_s, right_s = self._view.time_range()
        if not self.follow.isChecked() or self._editor.dragging or left_s <= position_s <= right_s:
            return
        # Someone who scrolled away from the playhead, or zoomed into a loop, is left in peace.
        ran_off = left_s <= before_s <= right_s and not self._shell.player.loop
        if ran_off or position_s == 0:
            start_s = position_s - 0.05 * (right_s - left_s)
            self._view.set_time_range(start_s, start_s + right_s - left_s)
