"""The line above the transport: messages and hints, the read-out, and zoom."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from gui.views.shell.actions import tool_button
from gui.views.shell.workspace import Shell
from gui.widgets.layouts import row

HEIGHT, READ_OUT_WIDTH = 32, 310  # The strip's height and the read-out's width, in pixels.


class StatusStrip(QWidget):
    """Always of one height, so that no message moves the picture. A long one floats over it."""

    def __init__(self, shell: Shell, hints: QWidget, views: list[QAction]) -> None:
        super().__init__()
        self._notices, self._berth, self.tools = shell.notices, QWidget(), QWidget()
        self._read_out = shell.read_out
        self.setFixedHeight(HEIGHT)
        shell.read_out.setAccessibleName("Cursor read-out")
        shell.read_out.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        shell.read_out.setFixedWidth(READ_OUT_WIDTH)
        row(hints, on=self._berth)
        self._berth.setMinimumWidth(1)
        buttons = map(tool_button, (*views, *shell.navigator.zooms))
        row(shell.read_out, *buttons, spacing=4, on=self.tools)
        row(self._berth, self.tools, wide=self._berth, on=self)
        for watched in (self, self._berth, self._notices):
            watched.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kinds = QEvent.Type
        moved = watched is not self._notices and event.type() in (kinds.Move, kinds.Resize)
        if watched is self and moved:
            self._read_out.setVisible(self.width() >= 3.5 * READ_OUT_WIDTH)
        if moved or event.type() == kinds.LayoutRequest:
            notices, width = self._notices, self._berth.width()
            height = max(HEIGHT, notices.heightForWidth(width))
            notices.setGeometry(self.x(), self.y() + HEIGHT - height, width, height)
            notices.raise_()
        return False
