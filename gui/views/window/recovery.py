"""The offer, at launch, to bring back work that a crash left unsaved."""

import logging
import time
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from dsp.progress import Progress
from dsp.project.document import Project
from dsp.project.storage import load_project
from gui import theme
from gui.models.autosave import Autosave, Copy, abandoned_copies, origin_of
from gui.views.shell.documents import Documents
from gui.views.shell.workspace import Shell
from gui.workers import Pool, run_job

Found = tuple[Copy, Project, float]  # A copy, its project, and the time at which it was written.

log = logging.getLogger(__name__)


class Recovery(QObject):
    def __init__(
        self, shell: Shell, documents: Documents, autosave: Autosave, window: QWidget
    ) -> None:
        super().__init__(window)
        self._shell, self._documents, self._autosave = shell, documents, autosave
        self._window = window
        self._paths: Sequence[Path] = ()
        self._found: list[Found] = []
        self._opening: Copy | None = None
        self.dialog: QMessageBox | None = None
        autosave.failed.connect(lambda text: shell.notices.tell(text, theme.WARNING))
        documents.opened.connect(self._take_over)

    def offer(self, then_open: Sequence[Path] = ()) -> None:
        """Ask about each abandoned copy until one is recovered, and then open `then_open`."""
        self._paths = then_open
        run_job(_find, owner=self, on_done=self._ask, pool=Pool.AUTOSAVE)

    def close(self) -> None:
        """Leave what was not recovered for the next launch."""
        self._release_rest()
        if self._opening:
            self._opening.release()

    def _ask(self, found: list[Found]) -> None:
        self._found, self.dialog = found, None
        if not found:
            self._documents.open(self._paths)
            return
        _, project, written = found[0]
        name = (origin_of(project) or project.sources[0].path).name
        self.dialog = box = QMessageBox(self._window)
        box.setWindowTitle("Stillroom")
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f"Recover your unsaved work on {name}?")
        when = time.strftime("%d %B at %H:%M", time.localtime(written)).lstrip("0")
        box.setInformativeText(f"Stillroom did not close properly. It kept a copy on {when}.")
        role = QMessageBox.ButtonRole
        box.setDefaultButton(box.addButton("Recover", role.AcceptRole))
        box.addButton("Discard", role.DestructiveRole)
        box.setEscapeButton(box.addButton("Ask next time", role.RejectRole))
        box.finished.connect(lambda: self._answer(box.buttonRole(box.clickedButton())))
        box.finished.connect(box.deleteLater)
        box.open()

    def _answer(self, role: QMessageBox.ButtonRole) -> None:
        if not self._found:
            return
        copy = self._found.pop(0)[0]
        if role == QMessageBox.ButtonRole.AcceptRole:
            self._release_rest()
            self._opening, self.dialog = copy, None
            self._documents.open([copy.path])
            return
        if role == QMessageBox.ButtonRole.DestructiveRole:
            copy.discard()
        copy.release()
        self._ask(self._found)

    def _release_rest(self) -> None:
        while self._found:
            self._found.pop()[0].release()

    def _take_over(self, opened: Path) -> None:
        """Once the copy is open, autosave carries on in its file."""
        session, notices = self._shell.session, self._shell.notices
        if self._opening is None or opened != self._opening.path.absolute():
            return
        self._autosave.adopt(self._opening)
        self._opening = None
        if not notices.text:
            notices.tell("Your work is back. Save the project to keep it.")
        known = [session.project_path, *(track.path for track in session.tracks)]
        self._documents.open([path for path in self._paths if path.absolute() not in known])


def _find(_: Progress) -> list[Found]:
    found = []
    for copy in abandoned_copies():
        try:
            project = load_project(copy.path)
            if project.tracks:
                found.append((copy, project, copy.path.stat().st_mtime))
            else:
                copy.discard()
        # The copy may be a newer Stillroom's, and must not stop this one from starting.
        except Exception:
            log.warning("%s cannot be recovered", copy.path, exc_info=True)
            copy.release()
    return found
