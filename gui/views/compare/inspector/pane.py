"""Tabs that show how a take differs from the reference. Only the open tab is computed."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QShowEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QSizePolicy,
    QStackedWidget,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from dsp.audio.source import Audio, duration_s
from dsp.compare.alignment import Alignment
from dsp.compare.difference import Difference
from dsp.errors import StillroomError
from dsp.progress import Progress
from gui import theme
from gui.views.compare.inspector.difference import (
    COLOURS,
    NO_MATCH_COLOUR,
    RANGE_DB,
    DifferenceSource,
)
from gui.views.compare.inspector.plots import LoudnessPlot, Pair, PairPlot, PathPlot, TempoPlot
from gui.views.compare.inspector.similarity import SimilarityChoices, SimilarityPlot
from gui.widgets.axes import TimeRuler
from gui.widgets.legend import Legend
from gui.widgets.spectrogram import SpectrogramView
from gui.widgets.time_plot import AXIS_WIDTH, TimePlot
from gui.widgets.viewport import Viewport
from gui.workers import LatestJob

LEFT_MARGIN = AXIS_WIDTH
TABS = {
    "Path": "Every moment of the reference against every moment of the take (the cost matrix).\n"
    "The line joins the same music; where it is steep, the take lingers.",
    "Tempo": "Where the take pushes ahead of the reference, and where it holds back",
    "Loudness": "How loud each is at the same moment of the music",
    "Difference": "Which pitches are louder or softer in the take (the difference spectrogram).\n"
    "Between two performances, overall level and transposition are taken out.",
    "Similarity": "Which moments sound alike (the self- or cross-similarity matrix).\n"
    "A bright diagonal is a passage that comes again.",
}
DIFFERENCE_LEGEND = (
    f"Take {RANGE_DB} dB softer", COLOURS, f"{RANGE_DB} dB louder  ",
    (NO_MATCH_COLOUR,), "No match",
)  # fmt: skip


class Inspector(QWidget):
    """All times are the reference's. Signals follow the user's gestures only."""

    LEFT_MARGIN = LEFT_MARGIN

    time_range_changed = Signal(float, float)
    seek_requested = Signal(float)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setAccessibleName("Comparison details")
        self.tabs, self.legend, self.ruler = QTabBar(), Legend(), TimeRuler()
        self.read_out, self.message = QLabel(), QLabel()
        self.path = PathPlot("Path through both takes")
        self.tempo = TempoPlot("Tempo of the take against the reference")
        self.loudness = LoudnessPlot("Loudness of the take and the reference")
        self.difference = SpectrogramView(source=DifferenceSource())
        self.similarity, self.choices = SimilarityPlot("Similarity matrix"), SimilarityChoices()
        charts = (self.path, self.tempo, self.loudness)
        self._plots: tuple[PairPlot, ...] = (*charts, self.similarity)
        self._pages: tuple[QWidget, ...] = (*charts, self.difference, self.similarity)
        self._stack, self._job = QStackedWidget(), LatestJob(self)
        self._pair: Pair | None = None
        self._shown: dict[QWidget, Pair] = {}
        self._view = Viewport.whole(1.0, 44100, log=True)
        self._cursor_s: float | None = None
        self._playhead_s: float | None = None
        self._following = False
        self._lay_out()
        self._connect()
        self.set_pair(None, None, None)

    @property
    def ready(self) -> bool:
        """Whether the open tab shows the present pair."""
        return self._pair is not None and self._shown.get(self._page()) is self._pair

    def sizeHint(self) -> QSize:
        return QSize(800, 170)

    def set_pair(
        self,
        reference: Audio | None,
        take: Audio | None,
        alignment: Alignment | None,
        pins: Sequence[tuple[float, float]] = (),
    ) -> None:
        """`alignment` has the reference as A; pins are (reference, take) in seconds."""
        self.path.pins = tuple(pins)
        self.path.redraw()
        old = self._pair
        if old and (old.reference, old.take, old.alignment) == (reference, take, alignment):
            return
        self._pair = Pair(reference, take, alignment) if reference and take and alignment else None
        if not (old and self._pair and (old.reference, old.take) == (reference, take)):
            self._shown.clear()  # a new path alone leaves the old picture up until it is redrawn
            self.difference.picture.reset(None)
        if reference and duration_s(reference) != self._view.duration_s:
            self._show_view(Viewport.whole(duration_s(reference), reference.rate, log=True))
        self.message.setText("These appear once a take is lined up with the reference.")
        self._refresh()

    def time_range(self) -> tuple[float, float]:
        return self._view.start_s, self._view.end_s

    def set_time_range(self, start_s: float, end_s: float) -> None:
        self._show_view(self._view.with_times(start_s, end_s))

    def set_cursor(self, time_s: float | None) -> None:
        self._cursor_s = time_s
        self._show_marks()
        self.difference.update_overlays()

    def set_playhead(self, time_s: float | None) -> None:
        self._playhead_s = self.ruler.playhead_s = time_s
        self._show_marks()
        self.difference.set_playhead(time_s)
        self.ruler.update()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.buttons() & Qt.MouseButton.LeftButton:
            time_s = self.difference.from_point(event.position())[0]
            self.seek_requested.emit(min(max(time_s, self._view.start_s), self._view.end_s))
        return False

    def _lay_out(self) -> None:
        self.tabs.setAccessibleName("What to compare")
        self.tabs.setDrawBase(False)
        self.tabs.setUsesScrollButtons(False)
        for name, tip in TABS.items():
            self.tabs.setTabToolTip(self.tabs.addTab(name), tip)
        for label in (self.read_out, self.message):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setStyleSheet(f"color: {theme.MUTED}")
        for part in (self.difference.ruler, *self.difference.findChildren(QLabel)):
            part.hide()  # one ruler serves every tab
        self.difference.canvas.setAccessibleName("Difference between the take and the reference")
        self.difference.canvas.setMinimumHeight(60)
        for page in (self.message, *self._pages):
            self._stack.addWidget(page)
        head, times, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        head.setSpacing(12)
        head.addWidget(self.tabs)
        head.addWidget(self.choices)
        head.addWidget(self.read_out, 1)
        head.addWidget(self.legend)
        times.addSpacing(LEFT_MARGIN)
        times.addWidget(self.ruler)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(head)
        column.addLayout(times)
        column.addWidget(self._stack, 1)

    def _connect(self) -> None:
        self.tabs.currentChanged.connect(self._refresh)
        self.choices.changed.connect(self._remeasure_similarity)
        self.ruler.seek_requested.connect(self.seek_requested)
        for plot in self._plots:
            plot.time_range_changed.connect(self._navigate)
            plot.seek_requested.connect(self.seek_requested)
            plot.pointed.connect(self.read_out.setText)
        self.difference.time_range_changed.connect(self._navigate)
        self.difference.cursor_moved.connect(self.read_out.setText)
        self.difference.canvas.installEventFilter(self)
        self.difference.add_overlay(self._paint_cursor)

    def _page(self) -> QWidget:
        return self._pages[self.tabs.currentIndex()]

    def _refresh(self) -> None:
        page, pair = self._page(), self._pair
        self._job.cancel()
        self.read_out.clear()
        self.legend.set_entries(page.legend if isinstance(page, PairPlot) else DIFFERENCE_LEGEND)
        self.legend.setVisible(pair is not None)
        self.choices.setVisible(pair is not None and page is self.similarity)
        self._stack.setCurrentWidget(page if page in self._shown else self.message)
        self._show_view(self._view)
        if pair and not self.ready and self.isVisible():
            self._show_progress(0)
            self._job.start(
                partial(self._measure(page), pair),
                on_done=partial(self._receive, page, pair),
                on_error=self._fail,
                on_progress=self._show_progress,
            )

    def _measure(self, page: QWidget) -> Callable[[Pair, Progress], object]:
        if page is self.similarity:
            return self.choices.recipe().measure
        return page.measure if isinstance(page, PairPlot) else _difference

    def _remeasure_similarity(self) -> None:
        self._shown.pop(self.similarity, None)
        self._refresh()

    def _receive(self, page: QWidget, pair: Pair, result: Any) -> None:
        if page is self.similarity:
            self.similarity.recipe, self.similarity.likeness, result = result
        if isinstance(page, PairPlot):
            page.set_result(pair, result)
        else:
            self._following = True
            self.difference.set_audio(result, keep_view=page in self._shown)
        self._shown[page] = pair
        self._refresh()

    def _show_progress(self, fraction: float) -> None:
        self.message.setText(f"Comparing… {fraction:.0%}")

    def _fail(self, error: Exception) -> None:
        self.message.setText(str(error))
        self._stack.setCurrentWidget(self.message)
        if not isinstance(error, StillroomError):
            raise error

    def _navigate(self, start_s: float, end_s: float) -> None:
        if not self._following and self._pair and (start_s, end_s) != self.time_range():
            self.set_time_range(start_s, end_s)
            self.time_range_changed.emit(*self.time_range())

    def _show_view(self, view: Viewport) -> None:
        self._view, page = view, self._page()
        self.ruler.set_view(view if self._pair else None)
        if isinstance(page, TimePlot):
            page.set_view(view)
        else:
            self._following = True
            self.difference.set_time_range(*self.time_range())
        self._following = False

    def _show_marks(self) -> None:
        for plot in self._plots:
            plot.set_marks(self._cursor_s, self._playhead_s)

    def _paint_cursor(self, painter: QPainter) -> None:
        if self._cursor_s is not None:
            x = round(self.difference.to_point(self._cursor_s, 1000).x())
            painter.fillRect(x, 0, 1, self.difference.canvas.height(), QColor(theme.MUTED))


def _difference(pair: Pair, progress: Progress) -> Difference:
    return Difference(pair.reference, pair.take, pair.alignment, progress=progress)
