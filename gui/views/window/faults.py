"""What happens on an unexpected error: it is logged, the work is kept, and the user is told."""

import logging
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from gui.models.autosave import Autosave
from gui.views.window.about import copy_diagnostics

log = logging.getLogger(__name__)


class FaultHandler(QObject):
    """Install `handle` as `sys.excepthook`. It may be called from any thread."""

    _occurred = Signal(str)

    def __init__(self, window: QWidget, autosave: Autosave) -> None:
        super().__init__(window)
        self._window, self._autosave = window, autosave
        self._seen: set[str] = set()
        self.dialog: QMessageBox | None = None
        self._occurred.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def handle(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        summary = f"{kind.__name__}: {error}"[:300]
        # A fault in painting would otherwise return with every frame.
        if summary not in self._seen:
            self._seen.add(summary)
            log.error("Unexpected failure", exc_info=(kind, error, trace))
            self._occurred.emit(summary)

    def _show(self, summary: str) -> None:
        if self.dialog and self.dialog.isVisible():
            return
        text = (
            "Stillroom ran into a fault of its own. Your work is still open and your recordings "
            f"are untouched. {self._keep_work()}\n\n{summary}"
        )
        self.dialog = box = QMessageBox(self._window)
        box.setWindowTitle("Stillroom")
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(text)
        copy = box.addButton("Copy diagnostics", QMessageBox.ButtonRole.ActionRole)
        copy.clicked.connect(copy_diagnostics)
        box.setDefaultButton(box.addButton("Carry on", QMessageBox.ButtonRole.RejectRole))
        box.open()

    def _keep_work(self) -> str:
        try:
            self._autosave.save_now()
        except Exception:  # The state may be what is broken, and the dialog must still appear.
            log.exception("The work could not be copied")
            return "Save your project now."
        return "Should it close by itself, the next launch offers to recover unsaved work."
