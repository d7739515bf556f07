"""Where the user is in one sound. Every picture of that sound shows the same timeline."""

from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from dsp.audio.markers import Marker
from dsp.audio.source import Audio, duration_s
from dsp.audio.spans import TimeSpan
from dsp.audio.timecode import timecode_of, video_of
from gui.viewport import Viewport

WIDEST_JUMP = 40  # After a jump to a span, the view is at most this many times the span's length.
AROUND_POINT_S = 20.0  # After a jump to a point, the view is at most this long.
PAGE_LEAD = 0.05  # The share of the view that lies left of the playhead after a page is turned.


class Cursor(NamedTuple):
    """What the pointer is on. A picture also says which sound that is, and when in it."""

    time_s: float
    hz: float = 0.0
    audio: Audio | None = None
    own_s: float = 0.0


class Timeline(QObject):
    view_changed = Signal()
    lines_moved = Signal()  # The playhead or the cursor has moved.
    marks_changed = Signal()  # The selection, the loop or the markers have changed.
    selection_changed = Signal()  # This is emitted once a drag has ended.
    seek_requested = Signal(float)

    def __init__(self, parent: QObject, audio: Audio | None = None) -> None:
        super().__init__(parent)
        self.view = Viewport.whole(1.0, 44100, log=True)
        self.playhead_s = 0.0
        self.cursor: Cursor | None = None
        self.selection: TimeSpan | None = None
        self.dragged: TimeSpan | None = None  # A selection that is still being dragged.
        self.loop: TimeSpan | None = None
        self.markers: tuple[Marker, ...] = ()  # They are in order of time.
        self.anchor_s: float | None = None  # Where a selection began that the playhead extends.
        self.held = False  # Whether a gesture is under way, during which the picture must not move.
        self.fit(audio)

    def fit(self, audio: Audio | None) -> None:
        """Take the length and rate of `audio`, and show all of it."""
        length_s, rate = (duration_s(audio), audio.rate) if audio else (1.0, 44100)
        self.video = video_of(audio) if audio else None
        self.timecode = timecode_of(audio) if audio else None
        self.show(Viewport.whole(length_s, rate, self.view.scale.log))

    def show(self, view: Viewport) -> None:
        if view != self.view:
            self.view = view
            self.view_changed.emit()

    def show_times(self, start_s: float, end_s: float) -> None:
        self.show(self.view.with_times(start_s, end_s))

    def show_all(self) -> None:
        self.show(Viewport.whole(self.view.duration_s, self.view.rate, self.view.scale.log))

    def zoom(self, factor: float) -> None:
        """Above 1 zooms in: on the playhead if it is inside the view, or else on the middle."""
        across = self.view.across(self.playhead_s)
        self.show(self.view.zoomed(factor, across if 0 < across < 1 else 0.5))

    def scroll(self, fraction: float) -> None:
        """Move later by a fraction of the view's width."""
        self.show(self.view.scrolled(fraction))

    def reveal(self, time_s: float, across: float = 0.5) -> None:
        """If `time_s` is out of sight, scroll until it is `across` the view."""
        if not self.view.holds(time_s):
            self.scroll(self.view.across(time_s) - across)

    def view_of(self, start_s: float, end_s: float) -> Viewport:
        """The view that holds a span at a zoom where it can be worked on; this one if it does."""
        view, length_s = self.view, end_s - start_s
        widest_s = max(WIDEST_JUMP * length_s, 5.0) if length_s else AROUND_POINT_S
        span_s = min(max(view.span_s, 1.2 * length_s), widest_s)
        if span_s == view.span_s and view.holds(start_s) and view.holds(end_s):
            return view
        return view.with_times((start_s + end_s - span_s) / 2, (start_s + end_s + span_s) / 2)

    def move_playhead(self, time_s: float, follow: bool = False) -> None:
        # Someone who scrolled away from the playhead, or zoomed into a loop, is left in peace.
        ran_on = self.view.holds(self.playhead_s) and time_s > self.playhead_s and not self.loop
        self.playhead_s = time_s
        if follow and not self.held and (ran_on or time_s == 0):
            self.reveal(time_s, PAGE_LEAD)
        if self.anchor_s is not None:
            self.dragged = min(self.anchor_s, time_s), max(self.anchor_s, time_s)
            self.marks_changed.emit()
        self.lines_moved.emit()

    def point(self, cursor: Cursor | None) -> None:
        self.cursor = cursor
        self.lines_moved.emit()

    def drag(self, span: TimeSpan | None) -> None:
        self.dragged, self.held, self.anchor_s = span, span is not None, None
        self.marks_changed.emit()

    def select(self, span: TimeSpan | None) -> None:
        changed, self.selection = span != self.selection, span
        self.drag(None)
        if changed:
            self.selection_changed.emit()

    def select_by_playhead(self) -> None:
        """Begin a selection at the playhead, or end there the one that was begun."""
        if self.anchor_s is None:
            self.select(None)
            self.anchor_s = self.playhead_s
            self.move_playhead(self.playhead_s)
        else:
            self.select(None if self.anchor_s == self.playhead_s else self.dragged)

    def set_markers(self, markers: tuple[Marker, ...]) -> None:
        self.markers = markers
        self.marks_changed.emit()

    def set_loop(self, loop: TimeSpan | None) -> None:
        if loop != self.loop:
            self.loop = loop
            self.marks_changed.emit()

    def save_view(self) -> dict[str, Any]:
        view = self.view
        return {
            "seconds": [view.start_s, view.end_s],
            "hz": [view.scale.low_hz, view.scale.high_hz],
            "log": view.scale.log,
            "playhead_s": self.playhead_s,
            "selection_s": list(self.selection or ()),
        }

    def restore_view(self, state: dict[str, Any]) -> None:
        def inside(time_s: float) -> float:
            return min(max(float(time_s), 0.0), self.view.duration_s)

        view = self.view.with_all_frequencies(state["log"] is True)
        view = view.with_times(*map(inside, state["seconds"]))
        start_s, end_s = map(inside, state["selection_s"] or (0, 0))
        self.select((start_s, end_s) if start_s < end_s else None)
        self.move_playhead(inside(state["playhead_s"]))
        self.seek_requested.emit(self.playhead_s)
        self.show(view.with_frequencies(*map(float, state["hz"])))
