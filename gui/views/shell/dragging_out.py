"""Writes a sound to a file with its time stamp, for dragging or pasting into another program."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject, Qt, QUrl
from PySide6.QtGui import QDrag
from PySide6.QtWidgets import QApplication

from dsp.audio.clips import passage
from dsp.audio.spans import clock
from dsp.audio.writing.export import export_audio
from dsp.files import free_path, make_folder, stamp, user_folder
from dsp.progress import Progress, part
from gui import theme
from gui.views.shell.workspace import Export, Shell
from gui.widgets.drag_handle import DragHandle


def dragged_folder() -> Path:
    """A DAW may go on playing a dragged file from here, so Stillroom never empties this folder."""
    return user_folder() / "Dragged out"


class DraggingOut(QObject):
    """Serves one handle. `offer` gives the sound, or else the reason why there is none."""

    def __init__(self, shell: Shell, handle: DragHandle, offer: Callable[[], Export | str]) -> None:
        super().__init__(handle)
        self._shell, self._handle, self._offer = shell, handle, offer
        self._written: dict[Hashable, tuple[Path, object]] = {}
        handle.dragged.connect(lambda: self._prepare(self._drag))
        handle.clicked.connect(lambda: self._prepare(self._copy))
        shell.session.saved_state_changed.connect(self._forget)

    def _forget(self) -> None:
        self._written = {}

    def _prepare(self, deliver: Callable[[Path], str]) -> None:
        notices, export = self._shell.notices, self._offer()
        if isinstance(export, str):
            notices.tell(export)
            return
        span_s = self._shell.navigator.timeline.selection if export.fits_picture else None
        key, written = (export.source, export.word, span_s), self._written

        def write(progress: Progress) -> tuple[Path, list[str]]:
            if key in written and stamp(written[key][0]) == written[key][1]:
                return written[key][0], []
            sound, name = (
                export.render(part(progress, 0, 0.2)),
                f"{export.source.stem} {export.word}",
            )
            if span_s:
                sound = passage(sound, span_s)
                sound.origin = sound.origin and replace(sound.origin, stamped=True)
                name += f" from {clock(span_s[0]).replace(':', 'm')}s"
            make_folder(dragged_folder())
            path = free_path(dragged_folder() / f"{name}.wav")
            warnings = export_audio(sound, path, progress=part(progress, 0.2, 1))
            written[key] = path, stamp(path)
            return path, warnings

        def report(outcome: tuple[Path, list[str]]) -> None:
            path, warnings = outcome
            if text := " ".join([deliver(path), *warnings]).strip():
                notices.tell(text, theme.WARNING if warnings else theme.ACCENT)

        notices.dismiss()
        notices.run(f"Writing {export.source.stem} {export.word}…", write, report)

    def _drag(self, path: Path) -> str:
        if not QApplication.mouseButtons() & Qt.MouseButton.LeftButton:
            return f"{path.name} is ready. Drag it again."
        drag = QDrag(self._handle)
        drag.setMimeData(_as_file(path))
        drag.setPixmap(theme.icon("drag-out").pixmap(24))
        drag.exec(Qt.DropAction.CopyAction)
        return ""

    def _copy(self, path: Path) -> str:
        QApplication.clipboard().setMimeData(_as_file(path))
        return f"Copied {path.name}. Paste it into your DAW or a folder."


def _as_file(path: Path) -> QMimeData:
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    return data
