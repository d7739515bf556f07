"""A pyqtgraph plot in our look. pyqtgraph is slow to load: import this when a chart is shown."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QBuffer, QRectF, Qt, Signal
from PySide6.QtGui import QAction, QMouseEvent, QPainter, QResizeEvent
from PySide6.QtSvg import QSvgGenerator

from gui import theme
from gui.widgets.axes import AXIS_WIDTH, Ticks
from gui.widgets.menu_button import MenuButton
from gui.widgets.plotting import pg

Table = Mapping[str, np.ndarray]  # Columns by their headings.


class Axis(pg.AxisItem):
    def __init__(self, side: str) -> None:
        super().__init__(side)
        # Given (low, high, pixels), the values to label. Without it, round numbers are.
        self.ticks: Callable[[float, float, float], Ticks] | None = None

    def tickValues(self, low: float, high: float, size: float) -> list:
        if self.ticks is None:
            return super().tickValues(low, high, size)[:2]
        self._labels = dict(self.ticks(min(low, high), max(low, high), max(size, 1)))
        return [(1.0, list(self._labels))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if self.ticks is None:
            return [text.replace("-", "−") for text in super().tickStrings(values, scale, spacing)]
        return [self._labels[value] for value in values]


class Chart(pg.PlotWidget):
    """The wheel on an axis zooms that axis, a drag moves it, and a double-click undoes both."""

    save_requested = Signal(object, str)  # It carries the chart, and ".csv" or ".svg".
    refit_requested = Signal()

    def __init__(self, name: str) -> None:
        self.across, self.upward = Axis("bottom"), Axis("left")
        axes = {"bottom": self.across, "left": self.upward}
        self.button: MenuButton | None = None
        super().__init__(background=theme.BACKGROUND, axisItems=axes, enableMenu=False)
        self.table: Table = {}
        self.zoomed = False  # Once the user has zoomed, `fit` leaves the view alone.
        self.box = self.getViewBox()
        self.box.disableAutoRange()
        self.box.sigRangeChangedManually.connect(self._note_zoom)
        self.hideButtons()
        self.getPlotItem().layout.setContentsMargins(0, 0, 0, 0)
        self.upward.setWidth(AXIS_WIDTH)
        for axis in axes.values():
            axis.setPen(theme.LINE)
            axis.setTextPen(theme.MUTED)
            axis.setStyle(tickFont=theme.small_font(self.font()), hideOverlappingLabels=True)
            axis.setGrid(150)
            axis.setZValue(-10)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._add_menu(name)

    def line(self, colour: str, width: float = 1.5, **options: Any) -> pg.PlotDataItem:
        """An empty curve, which is broken wherever its values are not finite."""
        line = self.plot(
            pen=pg.mkPen(colour, width=width), connect="finite", antialias=True, **options
        )
        line.curve.setSegmentedLineMode("on")  # Qt draws one wide, jagged line far more slowly
        return line

    def dots(self, colour: str) -> pg.ScatterPlotItem:
        dots = pg.ScatterPlotItem(
            size=9, brush=colour, pen=pg.mkPen(theme.BACKGROUND), antialias=True
        )
        self.addItem(dots)
        return dots

    def fit(
        self, across: Sequence[float] | None = None, upward: Sequence[float] | None = None
    ) -> None:
        if not self.zoomed:
            self.box.setRange(xRange=across, yRange=upward, padding=0)

    def refit(self) -> None:
        self.zoomed = False
        self.refit_requested.emit()

    def svg(self) -> bytes:
        """What is in view, with both axes."""
        buffer, generator, shown = QBuffer(), QSvgGenerator(), self.across.isVisible()
        generator.setOutputDevice(buffer)
        generator.setResolution(self.logicalDpiX())  # The axes are drawn for the screen's.
        generator.setSize(self.size())
        generator.setViewBox(self.rect())
        generator.setTitle(self.accessibleName())
        self.getPlotItem().showAxis("bottom")
        self.getPlotItem().layout.activate()
        with QPainter(generator) as painter:
            painter.fillRect(self.rect(), theme.BACKGROUND)
            self.scene().prepareForPaint()
            self.scene().render(painter, QRectF(self.rect()), QRectF(self.rect()))
        self.getPlotItem().showAxis("bottom", shown)
        return bytes(buffer.data().data())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.refit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.button:
            self.button.move(self.width() - self.button.width() - 2, 2)

    def _note_zoom(self) -> None:
        self.zoomed = True

    def _add_menu(self, name: str) -> None:
        self.button = button = MenuButton(f"Menu of {name}")
        button.setParent(self)
        button.setIcon(theme.icon("more"))
        for text, run in (
            ("Save as CSV…", lambda: self.save_requested.emit(self, ".csv")),
            ("Save as SVG…", lambda: self.save_requested.emit(self, ".svg")),
            ("Reset the axes", self.refit),
        ):
            action = QAction(text, self)
            action.triggered.connect(run)
            self.addAction(action)
            button.choices.addAction(action)
        button.setToolTip("Save this chart. Scroll on an axis to zoom it.")
        button.setFixedSize(22, 20)
