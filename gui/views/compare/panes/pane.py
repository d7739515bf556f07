"""What a pane declares, and what the panes that are charts share."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from dsp.compare.differences.charts import Likeness, Pair
from dsp.compare.differences.performances import Performance
from dsp.progress import Progress
from gui import theme
from gui.timeline import Timeline
from gui.widgets.axes import AXIS_WIDTH, TIME_LABEL_GAP, time_ticks
from gui.widgets.chart import Chart
from gui.widgets.legend import Entry
from gui.widgets.plotting import pg
from gui.widgets.time_widget import TimeWidget

ALIKE, UNLIKE = "#8492ad", theme.BACKGROUND
NO_MATCH = "The take does not play this"

Measure = Callable[[Pair, Progress], Any]


class Pane(QWidget):
    """All times are the reference's."""

    title = tip = ""
    legend: Sequence[Entry] = ()
    height_px = 220  # The height of the whole inspector, until the user drags its edge.
    is_measured = True  # A pane that is not needs no pair, and no `measurer`.
    performances: Sequence[Performance] = ()  # These fill the table beneath.
    controls: QWidget | None = None  # These are shown beside the tabs.
    pointed = Signal(str)  # It carries the read-out under the pointer.
    outdated = Signal()  # A control has changed what is to be measured.
    save_requested = Signal(object, str)

    def measurer(self) -> Measure:
        """A `dsp` function, which is run in a worker."""
        raise NotImplementedError

    def depends_on(self, pair: Pair) -> object:
        """It is measured again when this changes."""
        return pair.reference, pair.take, pair.alignment

    def show_result(self, pair: Pair, result: Any) -> None:
        raise NotImplementedError

    def set_timeline(self, timeline: Timeline | None) -> None:
        raise NotImplementedError

    def set_pins(self, pins: Sequence[tuple[float, float]]) -> None:
        """Seconds in the reference and in the take, for a pane that draws them."""

    def clear(self) -> None:
        """Let go of the takes."""


class ChartPane(Pane):
    """Time runs with the timeline. The upward axis is fitted, until the user zooms it."""

    def __init__(self) -> None:
        super().__init__()
        self.pair: Pair | None = None
        self.chart = Chart(self.title)
        self.chart.setParent(self)
        self.chart.hideAxis("bottom")
        self.chart.across.ticks = partial(time_ticks, gap_px=TIME_LABEL_GAP)
        self.chart.box.setMouseEnabled(x=False)
        self.chart.save_requested.connect(self.save_requested)
        self.chart.actions()[1].setText("Export a figure…")
        self.chart.refit_requested.connect(self.fit)
        self.glass = _TimelineOverlay(self)
        assert self.chart.button is not None
        self.chart.button.raise_()
        self.setMinimumHeight(60)

    def plot(self, pair: Pair, result: Any) -> None:
        """Fill the chart's items, and its `table`."""
        raise NotImplementedError

    def upward_range(self, pair: Pair) -> tuple[float, float]:
        raise NotImplementedError

    def read_out(self, pair: Pair, time_s: float) -> str:
        raise NotImplementedError

    def unmatched(self, pair: Pair) -> Sequence[tuple[float, float]]:
        return pair.alignment.unmatched_a

    def show_result(self, pair: Pair, result: Any) -> None:
        self.pair = pair
        self.plot(pair, result)
        self.glass.show_view()

    def set_timeline(self, timeline: Timeline | None) -> None:
        self.glass.set_timeline(timeline)

    def clear(self) -> None:
        self.pair, self.chart.zoomed, self.performances = None, False, ()

    def fit(self) -> None:
        if self.pair:
            self.chart.box.setXRange(self.glass.view.start_s, self.glass.view.end_s, padding=0)
            self.chart.fit(upward=self.upward_range(self.pair))

    def curve(self, colour: str, **options: Any) -> pg.PlotDataItem:
        """A line that stays quick over hours."""
        line = self.chart.line(colour, **options)
        line.setDownsampling(auto=True, method="mean")
        line.opts["autoDownsampleFactor"] = 1.0
        return line

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.chart.setGeometry(self.rect())
        self.glass.setGeometry(self.rect().adjusted(AXIS_WIDTH, 0, 0, 0))


class MatrixPane(ChartPane):
    """A `Likeness`, with a second time line running upwards."""

    likeness: Likeness
    height_px = 340

    def __init__(self) -> None:
        super().__init__()
        shades = pg.ColorMap(None, [UNLIKE, ALIKE]).getLookupTable(nPts=256)
        self._image = pg.ImageItem(lut=shades, autoDownsample=True)
        self.chart.addItem(self._image)
        self.chart.upward.ticks = time_ticks
        self.chart.upward.setGrid(False)

    def plot(self, pair: Pair, result: Likeness) -> None:
        self.likeness = result
        self._image.setImage(result.shades, levels=(0, 1))
        self._image.setRect(QRectF(0, 0, result.across_s, result.upward_s))
        rows = result.values.shape[1]
        headings = (f"{s:.3f}" for s in (np.arange(rows) + 0.5) / rows * result.upward_s)
        self.chart.table = {
            "reference_s": result.times_s,
            **dict(zip(headings, result.values.T, strict=True)),
        }

    def upward_range(self, pair: Pair) -> tuple[float, float]:
        return 0.0, max(self.likeness.upward_s, 0.01)


class _TimelineOverlay(TimeWidget):
    """Lies over the plot, which so gets the timeline's marks and gestures."""

    def __init__(self, pane: ChartPane) -> None:
        super().__init__(pane.title, pane.chart)
        self._pane = pane

    def show_view(self) -> None:
        super().show_view()
        self._pane.fit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if pair := self._pane.pair:
            self._pane.pointed.emit(self._pane.read_out(pair, self.time_at(event.position().x())))

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._pane.pointed.emit("")

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for span in self._pane.unmatched(self._pane.pair) if self._pane.pair else ():
                box = self.box_of(span).intersected(QRectF(self.rect()))
                painter.fillRect(box, theme.translucent(theme.BACKGROUND, 0.6))
                painter.fillRect(box, QBrush(QColor(theme.LINE), Qt.BrushStyle.BDiagPattern))
                if box.width() > 70:
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, "No match")
            self.paint_marks(painter)
