"""Any number of time spans, drawn at a cost that the picture's width limits."""

from collections.abc import Iterable
from itertools import chain

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from dsp.audio.spans import TimeSpan


def span_array(spans: Iterable[TimeSpan]) -> np.ndarray:
    """Spans × (start, end)."""
    return np.fromiter(chain.from_iterable(spans), float).reshape(-1, 2)


def fill_stripes(
    painter: QPainter, spans: np.ndarray, shown: TimeSpan, box: QRectF, colour: QColor
) -> None:
    """Fill the columns of `box` that `spans` cover, each at least two pixels wide."""
    width = round(box.width())
    left, right = (spans.T - shown[0]) * width / max(shown[1] - shown[0], 1e-9)
    edges = np.clip([left, np.maximum(right, left + 2)], 0, width).round().astype(int)
    starts, ends = (np.bincount(each, minlength=width + 1) for each in edges)
    changes = np.flatnonzero(np.diff(np.cumsum(starts - ends) > 0, prepend=False))
    for first, last in changes.reshape(-1, 2).tolist():
        painter.fillRect(QRectF(box.left() + first, box.top(), last - first, box.height()), colour)
