"""The pointer: select regions or a passage, move regions, or resize one by its handles."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from dsp.audio.spans import TimeSpan
from dsp.repair.paint.shapes import ALL_HZ, Bounds, height, hertz
from dsp.repair.region import Region
from gui import theme
from gui.models.track.track import regions_word
from gui.views.repair.paint.tools.base import SHORTEST_S, Tool
from gui.views.repair.picture.overlay import draw_region
from gui.views.repair.picture.surface import Surface

# Which edges move, in time and in frequency: -1 is the start or the bottom, 1 the end or the top,
# and 0 neither.
Grip = tuple[int, int]
BODY: Grip = (0, 0)
GRIP_PX = 7.0  # How near to a handle it can be grabbed.
Cursor = Qt.CursorShape


class Select(Tool):
    name, label, key = "select", "Select", "V"
    hint = "Drag a region or its handles; Shift-click adds one. Drag elsewhere to select a passage."

    def __init__(self, surface: Surface) -> None:
        super().__init__(surface)
        self._grip: Grip | None = BODY  # This is None on the bare picture.
        self._before: tuple[int, ...] = ()  # The selection that this gesture adds to.

    def press(self, pixel: QPointF, shift: bool) -> None:
        track, self._grip = self.surface.track, self._grip_at(pixel)
        self._before = track.selection if shift or self.snapper.suspended else ()
        if self._grip is None and (key := self.surface.region_at(pixel)) is not None:
            self._grip = BODY
            kept = track.selection if key in track.selection else self._before
            track.select(*(other for other in kept if other != key), key)
        super().press(pixel, shift)

    def drag(self, pixel: QPointF) -> None:
        super().drag(pixel)
        if self._grip is None and not self.is_click():
            self.surface.track.timeline.drag(self._passage())

    def click(self, pixel: QPointF) -> None:
        key = self.surface.region_at(pixel)
        if not self._before:
            super().click(pixel)
        elif key in self._before:
            self.surface.track.select(*(other for other in self._before if other != key))

    def cancel(self) -> None:
        if self.points and self._grip is None:
            self.surface.view.timeline.drag(None)
        super().cancel()

    def outcome(self) -> tuple[int | None, Region] | None:
        return None if self._grip is None else next(iter(self._changes().items()), None)

    def finish(self) -> None:
        track = self.surface.track
        if self._grip is not None:
            verb = "Move" if self._grip == BODY else "Resize"
            if (changes := self._changes()) and not any(r.is_empty for r in changes.values()):
                track.change(changes, f"{verb} {regions_word(changes)}")
        elif span := self._passage():
            inside = (
                key
                for key, region in track.regions.items()
                if span[0] <= region.bounds.start_s and region.bounds.end_s <= span[1]
            )
            track.select(*dict.fromkeys((*self._before, *inside)))
            track.timeline.select(span)
            track.timeline.seek_requested.emit(span[0])

    def cursor(self, pixel: QPointF) -> Cursor:
        grip = self._grip_at(pixel)
        if grip is None:
            over = self.surface.region_at(pixel) is not None
            return Cursor.SizeAllCursor if over else Cursor.ArrowCursor
        if 0 in grip:
            return Cursor.SizeHorCursor if grip[0] else Cursor.SizeVerCursor
        return Cursor.SizeBDiagCursor if grip[0] == grip[1] else Cursor.SizeFDiagCursor

    def paint(self, painter: QPainter, pointer: QPointF | None) -> None:
        outlines, track = self.surface.outlines, self.surface.track
        if track.selected_region is None:
            return
        if self.points and self._grip is not None and not self.is_click():
            for region in self._changes().values():
                draw_region(painter, outlines, region, theme.ACCENT, bold=True, filled=True)
            self.snapper.paint(painter, region.bounds.start_s, region.bounds.end_s)
            outlines.keep_only(track.regions.values())
            return
        if track.selection[1:]:
            return
        painter.setPen(QPen(theme.translucent(theme.TEXT, 0.5), 1, Qt.PenStyle.DotLine))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(outlines.box(track.selected_region.bounds))
        painter.setPen(QColor(theme.BACKGROUND))
        painter.setBrush(QColor(theme.TEXT))
        for centre in self.handles().values():
            painter.drawRect(QRectF(centre, centre).adjusted(-3.5, -3.5, 3.5, 3.5))

    def handles(self) -> dict[Grip, QPointF]:
        region = self.surface.track.selected_region
        if region is None or self.surface.track.selection[1:]:
            return {}
        frame = self.surface.outlines.frame(region.bounds)
        # Handles stand clear of a small region, so that its middle can still be grabbed.
        across, up = (max(side / 2, 1.5 * GRIP_PX) for side in (frame.width(), frame.height()))
        grips = [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if (x, y) != BODY]
        return {(x, y): frame.center() + QPointF(x * across, -y * up) for x, y in grips}

    def _grip_at(self, pixel: QPointF) -> Grip | None:
        near = {grip: QLineF(at, pixel).length() for grip, at in self.handles().items()}
        return min((g for g in near if near[g] <= GRIP_PX), key=near.__getitem__, default=None)

    def _passage(self) -> TimeSpan | None:
        start_s, end_s = sorted((self.points[0][0], self.points[-1][0]))
        return (start_s, end_s) if start_s < end_s else None

    def _changes(self) -> dict[int, Region]:
        """The selected regions as dragged so far. Several move together, and in time only."""
        track, log = self.surface.track, self.surface.view.log_frequency
        (from_s, from_hz), (to_s, to_hz) = self.points[0], self.points[-1]
        regions, changes = {key: track.regions[key] for key in track.selection}, {}
        by = 0.0 if len(regions) > 1 else float(height(to_hz, log) - height(from_hz, log))
        for key, region in regions.items():
            times_s = self._times(region.bounds, to_s - from_s)
            changes[key] = region.fitted(Bounds(*times_s, *self._band(region.bounds, by, log)), log)
        return changes

    def _times(self, bounds: Bounds, by_s: float) -> tuple[float, float]:
        track = self.surface.track
        start_s, end_s, last_s = bounds.start_s, bounds.end_s, track.duration_s
        assert self._grip is not None
        if self._grip == BODY:
            moved = [track.regions[key].bounds for key in track.selection]
            if by_s:  # A move straight up or down keeps its time.
                by_s += self.snapper.pull(moved[-1].start_s + by_s, moved[-1].end_s + by_s)
            by_s = max(by_s, -max(min(each.start_s for each in moved), 0.0))
            by_s = min(by_s, max(last_s - max(each.end_s for each in moved), 0.0))
            return start_s + by_s, end_s + by_s
        if self._grip[0] < 0:
            start_s = min(max(self.snapper.snapped(start_s + by_s), 0.0), end_s - SHORTEST_S)
        elif self._grip[0] > 0:
            end_s = max(min(self.snapper.snapped(end_s + by_s), last_s), start_s + SHORTEST_S)
        return start_s, end_s

    def _band(self, bounds: Bounds, by: float, log: bool) -> tuple[float, float]:
        surface, low_hz, high_hz = self.surface, bounds.low_hz, bounds.high_hz
        top_hz = surface.outlines.top_hz
        assert self._grip is not None
        if self._grip == BODY:
            if self.shift or not by or (low_hz <= 0 and high_hz >= top_hz):
                return low_hz, high_hz
            edges_hz = (0.0, low_hz, high_hz if high_hz < ALL_HZ else top_hz, top_hz)
            bottom, low, high, top = (float(height(hz, log)) for hz in edges_hz)
            by = min(max(by, bottom - low), max(top - high, 0.0))
            return hertz(low + by, log), hertz(high + by, log)
        frame = surface.outlines.frame(bounds)
        by_px = self.pixels[-1].y() - self.pixels[0].y()
        if self._grip[1] < 0:
            low_hz = surface.locate(QPointF(0, max(frame.bottom() + by_px, frame.top() + 2)))[1]
        elif self._grip[1] > 0:
            high_hz = surface.locate(QPointF(0, min(frame.top() + by_px, frame.bottom() - 2)))[1]
        return low_hz, high_hz
