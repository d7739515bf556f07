"""Writing a workspace's result to a file."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog, QWidget

from dsp.audio.backups import original_of
from dsp.audio.metadata.model import PLACE_LEFT_OUT
from dsp.audio.multitrack import Multitrack
from dsp.audio.video.remux import usual_ending, video_formats
from dsp.audio.writing.export import EXPORT_FORMATS, export_audio
from dsp.audio.writing.microphone_files import export_microphones, microphone_paths
from dsp.errors import StillroomError
from dsp.files import check_writable, same_file, write_text, written_together
from dsp.progress import Progress, part
from dsp.tables import write_table
from dsp.wording import counted
from gui import theme
from gui.views.shell import dialogs
from gui.views.shell.dialogs import Button
from gui.views.shell.notices import show_folder
from gui.views.shell.workspace import Export, Shell

if TYPE_CHECKING:
    from gui.widgets.chart import Chart

RENDER_SHARE = 0.2  # The share of the progress bar that rendering takes.
# The file types of the save dialog. Each has a suffix and a bit depth.
KINDS: dict[str, tuple[str, str | None]] = {
    "WAV, same depth": (".wav", None),
    "WAV, 16-bit": (".wav", "16"),
    "WAV, 24-bit": (".wav", "24"),
    "WAV, 32-bit float": (".wav", "float"),
    "FLAC, same depth": (".flac", None),
    "FLAC, 16-bit": (".flac", "16"),
    "FLAC, 24-bit": (".flac", "24"),
    "AIFF, same depth": (".aiff", None),
    "AIFF, 16-bit": (".aiff", "16"),
    "AIFF, 24-bit": (".aiff", "24"),
    "Ogg Vorbis": (".ogg", None),
    "MP3": (".mp3", None),
}


def choose_and_export(shell: Shell, window: QWidget, export: Export) -> None:
    if export.files:
        _choose_folder_and_export(shell, window, export, export.files)
        return
    source = original_of(export.source)
    track = shell.session.find(export.source)
    videos = {}
    if track and export.fits_picture and len(track.paths) == 1:
        videos = video_formats(track.path, track.recordings[0].facts)
    suffix = source.suffix.lower()
    # A lossy source is offered as WAV: encoding it again would cost quality everywhere.
    if suffix not in EXPORT_FORMATS | videos or suffix in (".mp3", ".ogg"):
        suffix = usual_ending(source, videos) or ".wav"
    suggestion = source.with_name(f"{source.stem} {export.word}{suffix}")
    kinds = {label: ending for label, (ending, _) in KINDS.items()}
    kinds |= {label: ending for ending, label in videos.items()}
    if chosen := dialogs.choose_target_and_kind(window, "Export", suggestion, kinds):
        path, kind = chosen
        export_to(shell, export, path, KINDS[kind][1] if kind in KINDS else None)


def _choose_folder_and_export(
    shell: Shell, window: QWidget, export: Export, files: Multitrack
) -> None:
    title, near = "Folder for the repaired files", str(export.source.parent)
    if not (chosen := QFileDialog.getExistingDirectory(window, title, near)):
        return
    folder = Path(chosen)
    if any(same_file(folder, each.path.parent) for each in files.recordings):
        folder /= "Repaired"  # The files keep their names, so they cannot lie beside the originals.
    try:
        paths = microphone_paths(files, folder)
        for path in paths:
            shell.session.protect_originals(path)
    except StillroomError as error:
        shell.notices.fail(error)
        return
    if taken := [path for path in paths if path.exists()]:
        question = (
            f"{folder.name} already has {counted(len(taken), 'file')} of these names. Replace?"
        )
        if dialogs.ask(window, question, Button.Yes | Button.No, Button.No) != Button.Yes:
            return

    def write(progress: Progress) -> list[str]:
        sound = export.render(part(progress, 0, RENDER_SHARE))
        with written_together(paths):
            return export_microphones(files, sound, folder, None, part(progress, RENDER_SHARE, 1))

    def report(warnings: list[str]) -> None:
        offer = show_folder(folder)
        text = " ".join([f"Exported {len(paths)} files to {folder.name}.", *warnings[:4]])
        shell.notices.tell(text, theme.WARNING if warnings else theme.ACCENT, offer)

    shell.notices.dismiss()
    shell.notices.run(f"Exporting {len(paths)} files…", write, report)


def export_to(
    shell: Shell,
    export: Export,
    path: Path,
    bit_depth: str | None = None,
    keep_location: bool = False,
) -> None:
    try:
        shell.session.protect_originals(path)
    except StillroomError as error:
        shell.notices.fail(error)
        return

    def write(progress: Progress) -> list[str]:
        check_writable(path)
        audio = export.render(part(progress, 0, RENDER_SHARE))
        writing = part(progress, RENDER_SHARE, 1)
        return export_audio(
            audio, path, bit_depth=bit_depth, progress=writing, keep_location=keep_location
        )

    def report(warnings: list[str]) -> None:
        offer = show_folder(path.parent)
        if PLACE_LEFT_OUT in warnings:
            offer = "Export with the place", lambda: export_to(shell, export, path, bit_depth, True)
        colour = theme.WARNING if warnings else theme.ACCENT
        shell.notices.tell(" ".join([f"Exported {path.name}.", *warnings]), colour, offer)

    shell.notices.dismiss()
    shell.notices.run(f"Exporting {path.name}…", write, report)


def choose_and_write(
    shell: Shell,
    source: Path,
    ending: str,
    kind: str,
    write: Callable[[Path], None],
    note: str = "",
) -> None:
    """Ask for a file named after `source`, and have a worker `write` it."""
    suggestion = source.with_name(f"{source.stem} {ending}")
    choose_and_run(shell, suggestion, {suggestion.suffix: kind}, lambda path, _: write(path), note)


def choose_and_run(
    shell: Shell,
    suggestion: Path,
    formats: Mapping[str, str],
    write: Callable[[Path, Progress], None],
    note: str = "",
) -> None:
    """Ask for a file in one of `formats` (suffix: label), and have a worker `write` it."""
    notices = shell.notices
    path = dialogs.choose_target(notices.window(), "Export", suggestion, formats)
    if path is None:
        return
    try:
        shell.session.protect_originals(path)
    except StillroomError as error:
        notices.fail(error)
        return
    done, colour = f"Exported {path.name}.{note}", theme.WARNING if note else theme.ACCENT
    notices.run(
        f"Exporting {path.name}…", partial(write, path), lambda _: notices.tell(done, colour)
    )


def save_chart(shell: Shell, chart: "Chart", suffix: str) -> None:
    if track := shell.session.current:
        ending, table = chart.accessibleName().lower() + suffix, chart.table
        if suffix == ".csv":
            choose_and_write(
                shell, track.path, ending, "CSV table", lambda p: write_table(p, table)
            )
        else:
            text = chart.svg().decode()
            choose_and_write(
                shell, track.path, ending, "SVG drawing", lambda p: write_text(p, text)
            )
