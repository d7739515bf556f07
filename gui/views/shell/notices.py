"""The strip that reports outcomes and long jobs, without blocking the window."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QFrame, QHBoxLayout, QProgressBar, QWidget

from dsp.progress import Progress
from gui import theme
from gui.models.problems import describe
from gui.views.shell.actions import Action, button, plain_label, tool_button
from gui.widgets.layouts import column
from gui.workers import Job, Pool, run_job

Offer = tuple[str, Callable[[], object]]  # A button's text, and what it does.


def show_folder(folder: Path) -> Offer:
    return "Show folder", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(folder)))


class Notices(QWidget):
    """One message at a time, and a row with progress and Cancel for each running job."""

    busy_changed = Signal()
    failed = Signal(object)  # It carries the error that has just become the message.
    damage_met = Signal(str)  # Any thread may emit it, with the sentence to show.

    def __init__(self) -> None:
        super().__init__()
        self.tasks: list[Task] = []
        self.message: _Row | None = None
        self._rows = column(spacing=0, on=self)
        self.damage_met.connect(self._add_warning)

    @property
    def text(self) -> str:
        return self.message.label.text() if self.message else ""

    def tell(self, text: str, colour: str = theme.ACCENT, offer: Offer | None = None) -> None:
        self.dismiss()
        self.message = row = _Row(text, colour)
        if offer:
            row.add_button(offer[0], lambda: self._accept(offer))
        row.items.addWidget(tool_button(Action(row, "Dismiss", self.dismiss, icon_name="close")))
        self._rows.insertWidget(0, row)
        self.fit()

    def fail(self, error: BaseException) -> None:
        self.tell(describe(error), theme.DANGER)
        self.failed.emit(error)

    def dismiss(self) -> None:
        if self.message:
            self.message.discard()
            self.message = None
            self.fit()

    def fit(self) -> None:
        """Show it only while it holds something, and let its owner know its size."""
        self.setVisible(bool(self.message or self.tasks))
        QApplication.postEvent(self, QEvent(QEvent.Type.LayoutRequest))

    def run(
        self, text: str, function: Callable[[Progress], Any], on_done: Callable[[Any], object]
    ) -> "Task":
        """Run a file job in a worker. A failure becomes the message."""
        task = Task(text, self)

        def end(handler: Callable[[Any], object], outcome: object) -> None:
            task.discard()
            if handler is on_done:
                task.succeeded.emit()
            handler(outcome)

        task.job = run_job(
            function,
            owner=self,
            on_done=lambda result: end(on_done, result),
            on_error=lambda error: end(self.fail, error),
            on_progress=lambda fraction: task.bar.setValue(round(100 * fraction)),
            pool=Pool.FILES,
        )
        self.tasks.append(task)
        self._rows.addWidget(task)
        self.fit()
        self.busy_changed.emit()
        return task

    def _add_warning(self, text: str) -> None:
        if text not in self.text:
            self.tell(text, theme.WARNING)

    def _accept(self, offer: Offer) -> None:
        self.dismiss()
        offer[1]()


class _Row(QFrame):
    def __init__(self, text: str, colour: str) -> None:
        super().__init__()
        self.setObjectName("notice")
        self.setStyleSheet(
            f"#notice {{ background: {theme.RAISED}; border-left: 3px solid {colour}; }}"
        )
        self.label = plain_label(text)
        self.label.setWordWrap(True)
        self.label.setMinimumWidth(100)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.items = QHBoxLayout(self)
        self.items.setContentsMargins(12, 2, 6, 2)
        self.items.addWidget(self.label, 1)

    def add_button(self, text: str, run: Callable[[], object]) -> None:
        self.button = button(text, run)
        self.items.addWidget(self.button)

    def discard(self) -> None:
        self.hide()
        self.deleteLater()


class Task(_Row):
    """The row of one running job."""

    succeeded = Signal()
    job: Job

    def __init__(self, text: str, notices: Notices) -> None:
        super().__init__(text, theme.ACCENT)
        self._notices = notices
        self.bar = QProgressBar()
        self.bar.setAccessibleName(text)
        self.bar.setTextVisible(False)
        self.bar.setFixedSize(220, 6)
        self.items.addWidget(self.bar)
        self.add_button("Cancel", self.cancel)

    def cancel(self) -> None:
        self.job.cancel()
        self.discard()

    def discard(self) -> None:
        super().discard()
        self._notices.tasks.remove(self)
        self._notices.fit()
        self._notices.busy_changed.emit()
