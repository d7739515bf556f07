"""The spectrum under the cursor, with the visibility links between its bins."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QShowEvent
from PySide6.QtWidgets import QWidget

from dsp.audio.source import Audio
from dsp.errors import StillroomError
from dsp.progress import Progress
from gui import theme
from gui.widgets.axes import clock
from gui.widgets.tile_source import degree_window
from gui.widgets.time_plot import AXIS_WIDTH
from gui.workers import LatestJob, Pool

if TYPE_CHECKING:
    from dsp.graphs.degree_picture import SpectrumGraph

HEIGHT, HEAD, FOOT = 132, 22, 16
BINS_SHOWN = 128
SNAP_BINS = 2  # a peak this near counts as pointed at
HINT = "Point at the picture to see the spectrum there, and which of its peaks see each other."
TIP = (
    "Two frequencies are linked if a straight line between their tops clears all in between.\n"
    "A partial has many links and noise has few: the Harmonics picture shows that number."
)


@dataclass(frozen=True)
class _Moment:
    audio: Audio
    time_s: float
    size: int


class SpectrumLinks(QWidget):
    """Hidden at first. Both axes are linear, since only there is a line of sight straight."""

    def __init__(self) -> None:
        super().__init__()
        self.graph: SpectrumGraph | None = None
        self._job = LatestJob(self, Pool.PICTURE)
        self._wanted: _Moment | None = None
        self._shown: _Moment | None = None
        self._hz, self._message = 0.0, HINT
        self.setAccessibleName("Spectrum with visibility links")
        self.setToolTip(TIP)
        self.setFixedHeight(HEIGHT)
        self.hide()

    @property
    def ready(self) -> bool:
        return self.graph is not None and self._shown == self._wanted

    def point_at(self, audio: Audio, time_s: float, hz: float, resolution: int = 0) -> None:
        self._wanted, self._hz = _Moment(audio, time_s, degree_window(audio.rate, resolution)), hz
        self._compute()
        self.update()

    def clear(self) -> None:
        self._job.cancel()
        self.graph = self._wanted = self._shown = None
        self._message = HINT
        self.update()

    def caption(self) -> str:
        if self.graph is None or self._shown is None:
            return self._message
        graph, time = self.graph, clock(self._shown.time_s, 3)
        if not graph.magnitudes.any():
            return f"{time}  ·  silent"
        node = self._node(graph)
        return f"{time}  ·  {graph.hz[node]:.0f} Hz has {len(graph.seen_from(node))} links"

    def showEvent(self, event: QShowEvent) -> None:
        self._compute()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            painter.setPen(QColor(theme.MUTED))
            if self.graph is None:
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect(), flags, self._message)
                return
            painter.setPen(QColor(theme.TEXT))
            painter.drawText(AXIS_WIDTH, HEAD - 7, self.caption())
            if self.graph.magnitudes.any():
                self._draw(painter, self.graph)

    def _compute(self) -> None:
        """One job at a time, never cancelled, so that a moving cursor still gets pictures."""
        moment = self._wanted
        if moment and moment != self._shown and self.isVisible() and not self._job.running:
            self._job.start(
                partial(_graph, moment),
                on_done=partial(self._receive, moment),
                on_error=self._fail,
                priority=3,
            )

    def _receive(self, moment: _Moment, graph: "SpectrumGraph") -> None:
        self._shown, self.graph = moment, graph
        self._compute()
        self.update()

    def _fail(self, error: Exception) -> None:
        self.clear()
        self._message = str(error)
        if not isinstance(error, StillroomError):
            raise error

    def _node(self, graph: "SpectrumGraph") -> int:
        nearest = int(np.abs(graph.hz - self._hz).argmin())
        first = max(0, nearest - SNAP_BINS)
        return first + int(graph.magnitudes[first : nearest + SNAP_BINS + 1].argmax())

    def _draw(self, painter: QPainter, graph: "SpectrumGraph") -> None:
        node, bins = self._node(graph), len(graph.hz)
        first = max(0, min(node - BINS_SHOWN // 2, bins - BINS_SHOWN))
        shown = range(first, min(first + BINS_SHOWN, bins))
        area = QRectF(AXIS_WIDTH, HEAD, self.width() - AXIS_WIDTH - 4, HEIGHT - HEAD - FOOT)
        peak = max(float(graph.magnitudes[first : shown.stop].max()), 1e-12)
        xs = (area.left() + (np.arange(bins) - first + 0.5) / len(shown) * area.width()).tolist()
        ys = (area.bottom() - graph.magnitudes / peak * (area.height() - 4)).tolist()

        painter.setFont(theme.small_font(self.font()))
        painter.setPen(QColor(theme.MUTED))
        level = f"{20 * np.log10(peak):.0f} dB".replace("-", "−")
        painter.drawText(
            QRectF(0, HEAD - 3, AXIS_WIDTH - 6, 14), Qt.AlignmentFlag.AlignRight, level
        )
        for index in shown[8::16]:
            box = QRectF(xs[index] - 35, area.bottom(), 70, FOOT)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, f"{graph.hz[index]:.0f} Hz")

        painter.setClipRect(area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        inside = graph.edges[((graph.edges >= first) & (graph.edges < shown.stop)).all(axis=1)]
        for links, colour in (
            (inside.tolist(), theme.translucent(theme.MUTED, 0.16)),
            (
                [(node, other) for other in graph.seen_from(node)],
                theme.translucent(theme.ACCENT, 0.6),
            ),
        ):
            painter.setPen(QPen(colour, 0))
            painter.drawLines([QLineF(xs[a], ys[a], xs[b], ys[b]) for a, b in links])
        painter.setPen(QPen(QColor(theme.TEXT), 1.5))
        painter.drawLines([QLineF(xs[i], area.bottom(), xs[i], ys[i]) for i in shown])
        painter.setBrush(QColor(theme.ACCENT))
        painter.drawEllipse(QPointF(xs[node], ys[node]), 3, 3)


def _graph(moment: _Moment, progress: Progress) -> "SpectrumGraph":
    from dsp.graphs.degree_picture import spectrum_graph

    return spectrum_graph(moment.audio, moment.time_s, moment.size)
