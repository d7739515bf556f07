"""What the keyword dialogs share: a job in a worker, its progress, and its outcome in words."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from dsp.progress import Progress
from gui.models.keywords import notifier
from gui.models.problems import describe
from gui.views.shell.actions import button, paragraph
from gui.views.shell.workspace import Shell
from gui.widgets.layouts import column, row
from gui.workers import LatestJob, Pool


class JobDialog(QDialog):
    """Subclasses fill `body`. Cancel stops a running job first, and only then closes."""

    def __init__(self, shell: Shell, parent: QWidget, title: str) -> None:
        super().__init__(parent.window())
        self.shell = shell
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.job = LatestJob(self, Pool.FILES)
        self.body = QWidget()
        self.message = paragraph("")
        self.message.setAccessibleName("Outcome")
        self.message.hide()
        self._message_room = 0
        self.bar = QProgressBar(maximum=100, textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedHeight(8)
        self.bar.hide()
        self.close_button = button("Close", self.reject)
        self.buttons = row(self.bar, None, self.close_button)
        self.buttons.setStretch(0, 100)
        parts = self.body, self.message, self.buttons
        self.column = column(*parts, tall=self.body, spacing=10, on=self)
        self.column.setContentsMargins(16, 16, 16, 14)

    def run(
        self, text: str, function: Callable[[Progress], Any], on_done: Callable[[Any], object]
    ) -> None:
        def end(handler: Callable[[Any], object], outcome: object) -> None:
            self._show_state("")
            handler(outcome)

        self.job.start(
            notifier().announcing(function),
            on_done=lambda result: end(on_done, result),
            on_error=lambda error: end(self.fail, error),
            on_progress=lambda fraction: self.bar.setValue(round(100 * fraction)),
        )
        self._show_state(text)

    def tell(self, text: str, role: str = "muted") -> None:
        self.message.setText(text)
        self.message.setProperty("role", role)
        self.message.style().polish(self.message)
        self.message.setVisible(bool(text))
        # Qt would squeeze the fields to make room for wrapped text, so the dialog grows instead.
        needed = self.message.heightForWidth(self.body.width()) + self.column.spacing()
        if text and self.isVisible() and needed > self._message_room:
            self.resize(self.width(), self.height() + needed - self._message_room)
            self._message_room = needed

    def fail(self, error: BaseException) -> None:
        self.tell(describe(error), "danger")

    def refresh(self) -> None:
        """Enable the controls that can be used now."""

    def reject(self) -> None:
        if self.job.running:
            self.job.cancel()
            self._show_state("Cancelled.")
        else:
            super().reject()

    def _show_state(self, text: str) -> None:
        busy = self.job.running
        self.body.setEnabled(not busy)
        self.body.setToolTip("Wait for this to finish, or cancel it" if busy else "")
        self.bar.setValue(0)
        self.bar.setVisible(busy)
        self.close_button.setText("Cancel" if busy else "Close")
        self.close_button.setAccessibleName(self.close_button.text())
        self.tell(text)
        self.refresh()
