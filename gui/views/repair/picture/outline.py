"""Regions, which live in seconds and hertz, as pixels on the picture.

Shapes are joined as bitmaps, since joining a long scribble as a vector path takes Qt a second.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPainterPathStroker, QPolygonF

from dsp.repair.paint.shapes import LOWEST_LOG_HZ, Bounds, Box, Lasso, Shape, Stroke, height
from dsp.repair.region import Region
from gui.widgets.spectrogram import SpectrogramView

MARGIN_PX = 4  # The room around a region for its outline.
# A brush's radius while it is outlined, because Qt works best with coordinates the size of pixels.
UNIT = 50.0
# The number of rows in which a shape is traced if it was drawn on the other kind of frequency axis.
OTHER_AXIS_ROWS = 2048


@dataclass(frozen=True, eq=False)
class Mask:
    """How much of each device pixel of `rect` is painted, from 0 to 255."""

    rect: QRect
    painted: np.ndarray

    @cached_property
    def rims(self) -> list[np.ndarray]:
        """The bands around the painted area that are 1, 2 and 3 pixels wide."""
        grown, rims = self.painted, []
        for _ in range(3):
            for _ in range(round(len(grown) / self.rect.height())):
                grown = _grow(_grow(grown).T).T
            rims.append(np.ascontiguousarray(grown - self.painted))
        return rims

    def draw(self, painter: QPainter, layer: np.ndarray, colour: QColor) -> None:
        """Draw `painted` or one of the `rims` in `colour`."""
        rows, columns = layer.shape
        image = QImage(layer.data, columns, rows, columns, QImage.Format.Format_Indexed8)
        rgb, alpha = colour.rgb() & 0xFFFFFF, colour.alpha()
        image.setColorTable([(level * alpha // 255) << 24 | rgb for level in range(256)])
        painter.drawImage(self.rect, image)

    def meets(self, area: QPainterPath) -> bool:
        extent = QRectF(self.rect)
        return bool(np.minimum(_fill(area, extent, *self.painted.shape), self.painted).any())


class Outlines:
    """Maps regions to the canvas, and keeps their masks until the view moves."""

    def __init__(self, view: SpectrogramView) -> None:
        self.view = view
        self._masks: dict[int, tuple[tuple[Shape, ...], Mask | None]] = {}
        view.canvas.view_changed.connect(lambda: self._masks.clear())

    @property
    def top_hz(self) -> float:
        return self.view.viewport.rate / 2

    def keep_only(self, regions: Iterable[Region]) -> None:
        used = {id(region.shapes) for region in regions}
        self._masks = {key: entry for key, entry in self._masks.items() if key in used}

    def point(self, seconds: float, hz: float) -> QPointF:
        lowest = LOWEST_LOG_HZ if self.view.log_frequency else 0.0
        return self.view.to_point(seconds, min(max(hz, lowest), self.top_hz))

    def frame(self, bounds: Bounds) -> QRectF:
        """`bounds` in pixels, with the top and bottom kept on the canvas."""
        first = self.point(bounds.start_s, bounds.high_hz)
        last = self.point(bounds.end_s, bounds.low_hz)
        floor = self.view.canvas.height() - 1.0
        top, bottom = (min(max(point.y(), 1.0), floor) for point in (first, last))
        return QRectF(first.x(), top, last.x() - first.x(), bottom - top)

    def box(self, bounds: Bounds) -> QRectF:
        """`bounds` in pixels, cut off a little outside the canvas."""
        canvas = QRectF(self.view.canvas.rect()).adjusted(-9, -9, 9, 9)
        first = self.point(bounds.start_s, bounds.high_hz)
        last = self.point(bounds.end_s, bounds.low_hz)
        return QRectF(first, last + QPointF(0.01, 0.01)).intersected(canvas)

    def meets(self, region: Region, area: QPainterPath) -> bool:
        box = self.box(region.bounds)
        if not box.intersects(area.controlPointRect()):
            return False
        if is_box(region):
            return area.intersects(box)
        mask = self.mask(region)
        return mask is not None and mask.meets(area)

    def mask(self, region: Region) -> Mask | None:
        """The part of `region` that is in view, if any."""
        if id(region.shapes) not in self._masks:
            self._masks[id(region.shapes)] = (region.shapes, self._render(region))
        return self._masks[id(region.shapes)][1]

    def _render(self, region: Region) -> Mask | None:
        box = self.box(region.bounds)
        if box.isEmpty():
            return None
        rect = box.toAlignedRect().adjusted(-MARGIN_PX, -MARGIN_PX, MARGIN_PX, MARGIN_PX)
        scale = self.view.canvas.devicePixelRatioF()
        painted = np.zeros((round(rect.height() * scale), round(rect.width() * scale)), np.uint8)
        for shape in region.shapes:
            layer = self._render_shape(shape, QRectF(rect), *painted.shape)
            painted = np.minimum(painted, ~layer) if shape.erase else np.maximum(painted, layer)
        return Mask(rect, painted)

    def _render_shape(self, shape: Shape, rect: QRectF, rows: int, columns: int) -> np.ndarray:
        if isinstance(shape, Box):
            path = QPainterPath()
            path.addRect(self.box(shape.bounds))
            return _fill(path, rect, rows, columns)
        view = self.view
        (left_s, top_hz), (right_s, bottom_hz) = map(
            view.from_point, (rect.topLeft(), rect.bottomRight())
        )
        top, bottom = height(np.array([top_hz, bottom_hz]), shape.log)
        if shape.log == view.log_frequency:
            return _fill(*_traced(shape, left_s, right_s, top, bottom), rows, columns)
        # Drawn on the axis on which its edges are straight, then bent by picking rows.
        spread = np.linspace if shape.log else np.geomspace
        heights = height(spread(top_hz, bottom_hz, rows), shape.log)
        top, bottom = np.clip([top, bottom], *height(np.array(shape.bounds[2:]), shape.log))
        if top <= bottom:
            return np.zeros((rows, columns), np.uint8)
        straight = _fill(*_traced(shape, left_s, right_s, top, bottom), OTHER_AXIS_ROWS, columns)
        picks = np.floor((top - heights) / (top - bottom) * OTHER_AXIS_ROWS).astype(int)
        inside = (picks >= 0) & (picks < OTHER_AXIS_ROWS)
        return straight[np.where(inside, picks, 0)] * inside[:, None]


def is_box(region: Region) -> bool:
    """Whether `region` is a plain rectangle, which needs no mask."""
    return len(region.shapes) == 1 and isinstance(region.shapes[0], Box)


def trail(points: list[QPointF], width: float) -> QPainterPath:
    """The area swept by a round brush along `points`."""
    line = QPainterPath()
    line.addPolygon(QPolygonF(points))
    line.lineTo(points[-1] + QPointF(width / 1000, 0))  # A line of no length has no outline.
    stroker = QPainterPathStroker()
    stroker.setWidth(width)
    stroker.setCapStyle(Qt.PenCapStyle.RoundCap)
    stroker.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    return stroker.createStroke(line)


def _traced(
    shape: Lasso | Stroke, left_s: float, right_s: float, top: float, bottom: float
) -> tuple[QPainterPath, QRectF]:
    """The shape's outline and the given window on it, in units in which a brush is round."""
    across, down = (right_s - left_s) / UNIT, (top - bottom) / UNIT
    if isinstance(shape, Stroke):
        across, down = shape.radius_s / UNIT, shape.radius_f / UNIT
    times_s, freqs_hz = np.array(shape.points).T
    xs, ys = (times_s - left_s) / across, (top - height(freqs_hz, shape.log)) / down
    points = list(map(QPointF, xs.tolist(), ys.tolist()))
    window = QRectF(0, 0, (right_s - left_s) / across, (top - bottom) / down)
    if isinstance(shape, Stroke):
        return trail(points, 2 * UNIT), window
    path = QPainterPath()
    path.addPolygon(QPolygonF(points))
    return path, window


def _fill(path: QPainterPath, window: QRectF, rows: int, columns: int) -> np.ndarray:
    image = QImage(columns, rows, QImage.Format.Format_Alpha8)
    image.fill(0)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(columns / window.width(), rows / window.height())
        painter.translate(-window.topLeft())
        painter.fillPath(path, Qt.GlobalColor.black)
    return np.frombuffer(image.constBits(), np.uint8).reshape(rows, -1)[:, :columns].copy()


def _grow(layer: np.ndarray) -> np.ndarray:
    grown = layer.copy(order="K")
    np.maximum(grown[1:], layer[:-1], out=grown[1:])
    np.maximum(grown[:-1], layer[1:], out=grown[:-1])
    return grown
