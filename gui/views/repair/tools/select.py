"""The pointer: select a region, move it, or resize it by its handles."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from dsp.repair.paint.shapes import ALL_HZ, Bounds, height, hertz
from dsp.repair.region import Region
from gui import theme
from gui.views.repair.overlay import draw_region
from gui.views.repair.surface import Surface
from gui.views.repair.tools.base import SHORTEST_S, Tool

Grip = tuple[int, int]  # which edges move: -1 start or low, 1 end or high, 0 neither
BODY: Grip = (0, 0)
GRIP_PX = 7.0
Cursor = Qt.CursorShape


class Select(Tool):
    name, label, key = "select", "Select", "V"
    hint = "Click a region to select it, drag it to move it, or drag a handle to resize it."

    def __init__(self, surface: Surface) -> None:
        super().__init__(surface)
        self._grip = BODY

    def press(self, pixel: QPointF, shift: bool) -> None:
        grip = self._grip_at(pixel)
        if grip is None:
            self.surface.track.select(self.surface.region_at(pixel))
        self._grip = grip or BODY
        super().press(pixel, shift)

    def finish(self) -> None:
        track = self.surface.track
        if track.selected is not None and not (region := self._dragged()).is_empty:
            text = "Move region" if self._grip == BODY else "Resize region"
            track.change({track.selected: region}, text)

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
        if self.points and not self.is_click():
            region = self._dragged()
            draw_region(painter, outlines, region, theme.ACCENT, bold=True, filled=True)
            self.snapper.paint(painter, region.bounds.start_s, region.bounds.end_s)
            outlines.keep_only(track.regions.values())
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
        if region is None:
            return {}
        frame = self.surface.outlines.frame(region.bounds)
        # Handles stand clear of a small region, so that its middle can still be grabbed.
        across, up = (max(side / 2, 1.5 * GRIP_PX) for side in (frame.width(), frame.height()))
        grips = [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if (x, y) != BODY]
        return {(x, y): frame.center() + QPointF(x * across, -y * up) for x, y in grips}

    def _grip_at(self, pixel: QPointF) -> Grip | None:
        near = {grip: QLineF(at, pixel).length() for grip, at in self.handles().items()}
        return min((g for g in near if near[g] <= GRIP_PX), key=near.__getitem__, default=None)

    def _dragged(self) -> Region:
        region = self.surface.track.selected_region
        assert region is not None
        log = self.surface.view.log_frequency
        (from_s, from_hz), (to_s, to_hz) = self.points[0], self.points[-1]
        times_s = self._times(region.bounds, to_s - from_s)
        band_hz = self._band(region.bounds, float(height(to_hz, log) - height(from_hz, log)), log)
        return region.fitted(Bounds(*times_s, *band_hz), log)

    def _times(self, bounds: Bounds, by_s: float) -> tuple[float, float]:
        start_s, end_s, last_s = bounds.start_s, bounds.end_s, self.surface.track.duration_s
        if self._grip == BODY:
            if by_s:  # a move straight up or down keeps its time
                by_s += self.snapper.pull(start_s + by_s, end_s + by_s)
            by_s = min(max(by_s, -max(start_s, 0.0)), max(last_s - end_s, 0.0))
            return start_s + by_s, end_s + by_s
        if self._grip[0] < 0:
            start_s = min(max(self.snapper.snapped(start_s + by_s), 0.0), end_s - SHORTEST_S)
        elif self._grip[0] > 0:
            end_s = max(min(self.snapper.snapped(end_s + by_s), last_s), start_s + SHORTEST_S)
        return start_s, end_s

    def _band(self, bounds: Bounds, by: float, log: bool) -> tuple[float, float]:
        surface, low_hz, high_hz = self.surface, bounds.low_hz, bounds.high_hz
        top_hz = surface.outlines.top_hz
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
