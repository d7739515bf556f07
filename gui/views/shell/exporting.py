"""Writing a workspace's result to a file."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMessageBox, QWidget

from dsp.audio.backups import original_of
from dsp.audio.level import Lowered
from dsp.audio.source import Audio
from dsp.audio.writing.export import EXPORT_FORMATS, Clipping, export_audio, find_clipping
from dsp.audio.writing.video import VIDEO_FORMATS
from dsp.errors import StillroomError
from dsp.files import check_writable, write_text
from dsp.progress import Progress, part
from dsp.tables import write_table
from gui import theme
from gui.views.shell import dialogs
from gui.views.shell.workspace import Export, Shell
from gui.widgets.axes import clock

if TYPE_CHECKING:
    from gui.widgets.chart import Chart

RENDER_SHARE = 0.2  # of the progress bar
CHECK_SHARE = 0.3  # the same, with the search for clipping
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
    source = original_of(export.source)
    track = shell.session.find(export.source)
    with_picture = track and track.audio.has_video and export.word == "repaired"
    videos = VIDEO_FORMATS if with_picture else {}
    suffix = source.suffix.lower()
    # A lossy source is offered as WAV: encoding it again would cost quality everywhere.
    if suffix not in EXPORT_FORMATS | videos or suffix in (".mp3", ".ogg"):
        suffix = ".wav"
    suggestion = source.with_name(f"{source.stem} {export.word}{suffix}")
    kinds = {label: ending for label, (ending, _) in KINDS.items()}
    kinds |= {label: ending for ending, label in videos.items()}
    if chosen := dialogs.choose_target_and_kind(window, "Export", suggestion, kinds):
        path, kind = chosen
        export_to(shell, export, path, KINDS[kind][1] if kind in KINDS else None)


def export_to(
    shell: Shell, export: Export, path: Path, bit_depth: str | None = None, may_clip: bool = False
) -> None:
    try:
        shell.session.protect_originals(path)
    except StillroomError as error:
        shell.notices.fail(error)
        return

    def write(progress: Progress) -> list[str] | tuple[Audio, Clipping]:
        check_writable(path)
        audio = export.render(part(progress, 0, RENDER_SHARE))
        checking = part(progress, RENDER_SHARE, CHECK_SHARE)
        if not may_clip and (
            clipping := find_clipping(audio, path, bit_depth=bit_depth, progress=checking)
        ):
            return audio, clipping
        writing = part(progress, CHECK_SHARE, 1)
        return export_audio(audio, path, bit_depth=bit_depth, progress=writing)

    def finish(outcome: list[str] | tuple[Audio, Clipping]) -> None:
        if isinstance(outcome, list):
            report(outcome)
        else:
            audio, clipping = outcome
            _ask_about_clipping(shell, export, audio, path, bit_depth, clipping)

    def report(warnings: list[str]) -> None:
        folder = QUrl.fromLocalFile(str(path.parent))
        shell.notices.tell(
            " ".join([f"Exported {path.name}.", *warnings]),
            theme.WARNING if warnings else theme.ACCENT,
            ("Show folder", lambda: QDesktopServices.openUrl(folder)),
        )

    shell.notices.dismiss()
    shell.notices.run(f"Exporting {path.name}…", write, finish)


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


def _ask_about_clipping(
    shell: Shell,
    export: Export,
    audio: Audio,
    path: Path,
    bit_depth: str | None,
    clipping: Clipping,
) -> None:
    window, lowered = shell.notices.window(), Lowered(audio, clipping.peak)
    export = replace(export, render=lambda _: audio)

    def export_float() -> None:
        target: Path | None = path.with_suffix(".wav")
        if target != path:  # another name, which the user has not yet agreed to
            formats = {".wav": "WAV, 32-bit float"}
            target = dialogs.choose_target(window, "Export", path.with_suffix(".wav"), formats)
        if target:
            export_to(shell, export, target, "float")

    count = "1 sample is" if clipping.samples == 1 else f"{clipping.samples:,} samples are"
    excess_db = max(20 * math.log10(clipping.peak), 0.1)
    text = (
        f"{path.name} would clip. {count} up to {excess_db:.1f} dB above full scale, "
        f"the first at {clock(clipping.first_s, 1)}.\n\n"
        "A 32-bit float WAV holds them unharmed, and so does a lower level. "
        "Nothing has been written yet."
    )
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Stillroom", text, dialogs.Button.Cancel, window)
    box.setTextFormat(Qt.TextFormat.PlainText)
    as_float = box.addButton("Export as float WAV", QMessageBox.ButtonRole.AcceptRole)
    lower = box.addButton(f"Lower by {lowered.by_db:.1f} dB", QMessageBox.ButtonRole.AcceptRole)
    anyway = box.addButton("Clip and export", QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(as_float)

    def answered() -> None:
        box.deleteLater()
        if box.clickedButton() is as_float:
            export_float()
        elif box.clickedButton() is lower:
            export_to(shell, replace(export, render=lambda _: lowered), path, bit_depth, True)
        elif box.clickedButton() is anyway:
            export_to(shell, export, path, bit_depth, may_clip=True)

    box.finished.connect(answered)
    box.open()
