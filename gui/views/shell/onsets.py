"""The novelty curve and onset marks over any lane, and the menu entries that switch them."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QLineF, QObject, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QAction, QColor, QPainter, QPen, QPolygonF

from dsp.compare.onsets.peaks import Onsets
from gui import theme
from gui.models.onsets import OnsetsModel, onsets_model
from gui.views.shell.actions import Action
from gui.views.shell.workspace import Shell

STRIP_PX = 48  # The curve's height, where the lane has room.
TICK_PX = 6
# Marks that are closer than this on average stay short ticks, so that they do not hide the picture.
ROOMY_PX = 12


class _Switches(QObject):
    def __init__(self, model: OnsetsModel, shell: Shell) -> None:
        super().__init__(model)
        self._model = model
        self.show: Action = Action(
            self, "Show o&nsets", lambda: model.set_shown(self.show.isChecked()), ["O"],
            tip="Mark where notes begin, over the novelty curve",
        )  # fmt: skip
        self.snap: Action = Action(
            self, "&Snap to onsets", lambda: model.set_snapping(self.snap.isChecked()), ["Shift+O"],
            tip="Region edges jump to the start of a note, unless you hold Ctrl (⌘ on a Mac)",
        )  # fmt: skip
        self.show.setCheckable(True)
        self.snap.setCheckable(True)
        model.changed.connect(self._refresh)
        model.failed.connect(shell.notices.fail)
        self._refresh()

    def _refresh(self) -> None:
        self.show.setChecked(self._model.shown)
        self.snap.setChecked(self._model.snapping)


def onset_actions(shell: Shell) -> list[QAction]:
    """Show and Snap. Every workspace gets the same two, so their keys never clash."""
    model = onsets_model(shell.session)
    switches = model.findChild(_Switches) or _Switches(model, shell)
    return [switches.show, switches.snap]


def paint_onsets(
    painter: QPainter,
    onsets: Onsets,
    x_of_seconds: Callable[[np.ndarray], np.ndarray],
    rect: QRect | QRectF,
    time_range: tuple[float, float],
) -> None:
    """Draw the curve along the foot of `rect`, and a mark at each onset within `time_range`."""
    lane = QRectF(rect)
    strip = QRectF(lane)
    strip.setTop(lane.bottom() - min(STRIP_PX, lane.height() / 3))
    painter.save()
    painter.setClipRect(lane, Qt.ClipOperation.IntersectClip)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.fillRect(strip, theme.translucent(theme.BACKGROUND, 0.75))
    first, last = np.searchsorted(onsets.times_s, time_range)
    marks = np.unique(np.rint(x_of_seconds(onsets.times_s[first:last]))).tolist()
    if len(marks) * ROOMY_PX <= lane.width():
        painter.setPen(theme.translucent(theme.TEXT, 0.35))
        painter.drawLines([QLineF(x, lane.top(), x, strip.top()) for x in marks])
    painter.setPen(QColor(theme.WARNING))
    painter.drawLines([QLineF(x, strip.top(), x, strip.top() + TICK_PX) for x in marks])
    times_s, values = _outline(onsets, time_range, int(lane.width()))
    # The square root lets soft notes show.
    ys = strip.bottom() - 1 - np.sqrt(values) * (strip.height() - TICK_PX - 3)
    painter.setPen(QPen(theme.translucent(theme.TEXT, 0.85), 0))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.drawPolyline(QPolygonF(list(map(QPointF, x_of_seconds(times_s).tolist(), ys.tolist()))))
    painter.restore()


def _outline(
    onsets: Onsets, time_range: tuple[float, float], width: int
) -> tuple[np.ndarray, np.ndarray]:
    """Times and values of the curve in view: about one for each pixel, with every peak kept."""
    rate = onsets.novelty_rate
    first, last = (max(int(time_s * rate), 0) for time_s in time_range)
    step = max((last - first) // max(width, 1), 1)
    first -= first % step  # This keeps the curve from shimmering as it scrolls.
    shown = onsets.novelty[first : last + step + 1]
    starts = np.arange(0, len(shown), step)
    return (first + starts + (step - 1) / 2) / rate, np.maximum.reduceat(shown, starts)
