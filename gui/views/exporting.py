"""Writing a workspace's result to a file."""

from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from dsp.audio.export import EXPORT_FORMATS, export_audio
from dsp.errors import StillroomError
from dsp.files import check_writable, user_folder
from dsp.progress import Progress, part
from gui import theme
from gui.views import dialogs
from gui.views.workspace import Export, Shell

RENDER_SHARE = 0.2  # of the progress bar


def choose_and_export(shell: Shell, window: QWidget, export: Export) -> None:
    source = export.source
    suffix = source.suffix.lower()
    # A lossy source is offered as WAV: encoding it again would cost quality everywhere.
    if suffix not in EXPORT_FORMATS or suffix in (".mp3", ".ogg"):
        suffix = ".wav"
    folder = Path.home() if source.parent == user_folder() else source.parent
    suggestion = folder / f"{source.stem} {export.word}{suffix}"
    if path := dialogs.choose_target(window, "Export", suggestion, EXPORT_FORMATS):
        export_to(shell, export, path)


def export_to(shell: Shell, export: Export, path: Path) -> None:
    try:
        shell.session.protect_originals(path)
    except StillroomError as error:
        shell.notices.fail(error)
        return

    def write(progress: Progress) -> list[str]:
        check_writable(path)
        audio = export.render(part(progress, 0, RENDER_SHARE))
        return export_audio(audio, path, progress=part(progress, RENDER_SHARE, 1))

    def report(warnings: list[str]) -> None:
        folder = QUrl.fromLocalFile(str(path.parent))
        shell.notices.tell(
            " ".join([f"Exported {path.name}.", *warnings]),
            theme.WARNING if warnings else theme.ACCENT,
            ("Show folder", lambda: QDesktopServices.openUrl(folder)),
        )

    shell.notices.dismiss()
    shell.notices.run(f"Exporting {path.name}…", write, report)
