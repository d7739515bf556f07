"""Rows and columns without margins, in one call."""

from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QLayout,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

# A number is a gap in pixels, and None is a gap that stretches.
LayoutItem = QWidget | QLayout | int | None
Box = TypeVar("Box", bound=QBoxLayout)


def row(
    *parts: LayoutItem, wide: LayoutItem = None, spacing: int = 6, on: QWidget | None = None
) -> QHBoxLayout:
    """`wide` takes the spare room. With `on`, it becomes the layout of that widget."""
    return _fill(QHBoxLayout(on) if on else QHBoxLayout(), parts, wide, spacing)


def column(
    *parts: LayoutItem, tall: LayoutItem = None, spacing: int = 6, on: QWidget | None = None
) -> QVBoxLayout:
    """`tall` takes the spare room. With `on`, it becomes the layout of that widget."""
    return _fill(QVBoxLayout(on) if on else QVBoxLayout(), parts, tall, spacing)


def _fill(box: Box, parts: tuple[LayoutItem, ...], stretched: LayoutItem, spacing: int) -> Box:
    box.setContentsMargins(0, 0, 0, 0)
    box.setSpacing(spacing)
    for part in parts:
        if part is None:
            box.addStretch(1)
        elif isinstance(part, int):
            box.addSpacing(part)
        elif isinstance(part, QLayout):
            box.addLayout(part, int(part is stretched))
        else:
            box.addWidget(part, int(part is stretched))
    return box


def scrolled(*parts: LayoutItem) -> QScrollArea:
    """A column that scrolls up and down, on the background of whatever holds it."""
    content, scroller = QWidget(), QScrollArea(widgetResizable=True)
    column(*parts, None, on=content)
    scroller.setWidget(content)
    scroller.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
    scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    for part in (content, scroller.viewport()):
        part.setAutoFillBackground(False)
    return scroller
