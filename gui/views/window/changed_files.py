"""Notices that another program has saved over an open recording, and offers to reload it."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from dsp.errors import RecordingChanged
from dsp.files import stamp
from dsp.wording import listed
from gui import theme
from gui.views.shell.documents import Documents
from gui.views.shell.workspace import Shell
from gui.workers import LatestJob, Pool

# The files are polled, since a watch ends when a file is replaced, and misses network drives.
LOOK_EVERY_MS = 1500

Changes = dict[Path, tuple[int, int] | None]


class ChangedFiles(QObject):
    def __init__(self, shell: Shell, documents: Documents, parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._documents = shell, documents
        self._job = LatestJob(self, Pool.FILES)
        self._told: Changes = {}
        timer = QTimer(self, interval=LOOK_EVERY_MS)
        timer.timeout.connect(self._look)
        timer.start()
        shell.session.tracks_changed.connect(self._job.cancel)
        shell.notices.failed.connect(self._offer_after)

    def _look(self) -> None:
        recordings = [track.audio for track in self._shell.session.tracks]
        if recordings and not self._job.running and not self._shell.notices.tasks:
            self._job.start(
                lambda _: {each.path: stamp(each.path) for each in recordings if each.has_changed},
                on_done=self._tell,
            )

    def _tell(self, changes: Changes) -> None:
        if changes and changes != self._told:
            names = listed([path.name for path in changes][:5])
            self._offer(f"Another program has changed {names}. Reload to go on with the new sound.")
        self._told = changes

    def _offer_after(self, error: BaseException) -> None:
        if isinstance(error, RecordingChanged):
            self._offer(str(error))

    def _offer(self, text: str) -> None:
        offer = "Reload", self._documents.reload
        self._shell.notices.tell(f"{text} Your regions are kept.", theme.WARNING, offer)
