"""Shapes and regions, which live in seconds and hertz, as outlines on the picture."""

from collections.abc import Iterable
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainterPath, QPainterPathStroker, QPolygonF, QTransform

from dsp.repair.region import Region
from dsp.repair.shapes import LOWEST_LOG_HZ, Bounds, Box, Point, Shape, Stroke, height, hertz
from gui.widgets.spectrogram import SpectrogramView

UNIT = 100.0  # Qt's path arithmetic wants coordinates about as large as pixels
BENDS = 8  # pieces for an edge that is straight on one frequency axis and drawn on the other


class Outlines:
    """Outlines are kept with time still to be scaled, so scrolling and zooming reuse them."""

    def __init__(self, view: SpectrogramView) -> None:
        self.view = view
        self.top_hz = 22050.0
        self._axis: tuple[float, ...] = ()
        self._paths: dict[int, tuple[tuple[Shape, ...], Bounds, QPainterPath]] = {}

    def keep_only(self, regions: Iterable[Region]) -> None:
        used = {id(region.shapes) for region in regions}
        self._paths = {key: entry for key, entry in self._paths.items() if key in used}

    def point(self, seconds: float, hz: float) -> QPointF:
        lowest = LOWEST_LOG_HZ if self.view.log_frequency else 0.0
        return self.view.to_point(seconds, min(max(hz, lowest), self.top_hz))

    def frame(self, bounds: Bounds) -> QRectF:
        """`bounds` in pixels, with the top and bottom kept on the canvas."""
        first = self.point(bounds.start_s, bounds.high_hz)
        last = self.point(bounds.end_s, bounds.low_hz)
        floor = self.view.canvas.height() - 1.0
        top, bottom = (min(max(point.y(), 1.0), floor) for point in (first, last))
        return QRectF(QPointF(first.x(), top), QPointF(last.x(), bottom))

    def path(self, region: Region) -> QPainterPath:
        """What `region` covers, in pixels."""
        axis = (self.top_hz, *(self.point(0, hz).y() for hz in (100.0, 1000.0, 3000.0)))
        if axis != self._axis:
            self._axis, self._paths = axis, {}
        if id(region.shapes) not in self._paths:
            self._paths[id(region.shapes)] = (region.shapes, region.bounds, self._combine(region))
        _, bounds, path = self._paths[id(region.shapes)]
        frame = self.frame(bounds)
        return QTransform(frame.width() / UNIT, 0, 0, 1, frame.left(), 0).map(path)

    def _combine(self, region: Region) -> QPainterPath:
        start_s = region.bounds.start_s
        scale = UNIT / max(region.bounds.end_s - start_s, 1e-9)
        whole = QPainterPath()
        for shape in region.shapes:
            path = QPainterPath()
            for ring in _rings(shape, self.view.log_frequency):
                corners = [QPointF((s - start_s) * scale, self.point(s, hz).y()) for s, hz in ring]
                path.addPolygon(QPolygonF(corners))
                path.closeSubpath()
            whole = whole.subtracted(path) if shape.erase else whole.united(path)
        return whole


def trail(points: list[QPointF], width: float) -> QPainterPath:
    """The area swept by a round brush along `points`."""
    line = QPainterPath(points[0])
    for point in points[1:]:
        line.lineTo(point)
    line.lineTo(points[-1] + QPointF(width / 1000, 0))  # a line of no length has no outline
    stroker = QPainterPathStroker()
    stroker.setWidth(width)
    stroker.setCapStyle(Qt.PenCapStyle.RoundCap)
    stroker.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    return stroker.createStroke(line)


def _rings(shape: Shape, shown_log: bool) -> list[list[Point]]:
    if isinstance(shape, Box):
        start, end, low, high = shape.start_s, shape.end_s, shape.low_hz, shape.high_hz
        return [[(start, low), (end, low), (end, high), (start, high)]]
    rings = [[(s, float(height(hz, shape.log))) for s, hz in shape.points]]
    if isinstance(shape, Stroke):
        start = shape.points[0][0]
        across, up = shape.radius_s / UNIT, shape.radius_f / UNIT
        swept = trail([QPointF((s - start) / across, f / up) for s, f in rings[0]], 2 * UNIT)
        rings = [
            [(start + point.x() * across, point.y() * up) for point in polygon.toList()]
            for polygon in swept.simplified().toSubpathPolygons()
        ]
    if shape.log != shown_log:
        rings = [_subdivided(ring) for ring in rings]
    return [[(s, hertz(f, shape.log)) for s, f in ring] for ring in rings]


def _subdivided(ring: list[Point]) -> list[Point]:
    return [
        (s + (next_s - s) * step / BENDS, f + (next_f - f) * step / BENDS)
        for (s, f), (next_s, next_f) in pairwise([*ring, ring[0]])
        for step in range(BENDS)
    ]
