"""Frames that ask for no more room than their content needs, and scroll where there is less."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QScrollArea, QSizePolicy, QStackedWidget, QWidget


class Scroller(QScrollArea):
    """With `fixed_width` it is as wide as its content and its scroll bar, and scrolls only down."""

    def __init__(self, content: QWidget, fixed_width: bool = False) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._content = content
        self.setWidget(holder := _Holder(content))
        holder.setAutoFillBackground(False)
        self.viewport().setAutoFillBackground(False)
        if fixed_width:
            self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Expanding)
            self.verticalScrollBar().rangeChanged.connect(lambda: self.updateGeometry())

    def sizeHint(self) -> QSize:
        bar = self.verticalScrollBar()
        return least_size(self._content) + QSize(bar.sizeHint().width() * bool(bar.maximum()), 0)


class Pages(QStackedWidget):
    """A stack that needs only the room of the page in view, and not that of its largest."""

    def __init__(self) -> None:
        super().__init__()
        self.currentChanged.connect(lambda: self.updateGeometry())

    def minimumSizeHint(self) -> QSize:
        return least_size(page) if (page := self.currentWidget()) else QSize()

    def hasHeightForWidth(self) -> bool:
        return False


def least_size(widget: QWidget) -> QSize:
    return widget.minimumSizeHint().expandedTo(widget.minimumSize()).boundedTo(widget.maximumSize())


class _Holder(QWidget):
    """Asks for the least room of its content. Qt would give wrapped text its preferred room."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self._content = content
        content.setParent(self)

    def minimumSizeHint(self) -> QSize:
        return least_size(self._content)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._content.resize(event.size())

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        return super().event(event)
