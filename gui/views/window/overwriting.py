"""Overwrite original: the confirmation, and the job."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from dsp.audio.backups import next_backup
from dsp.audio.writing.overwrite import (
    Overwritten,
    check_overwrite,
    overwrite_original,
    overwrite_target,
)
from dsp.progress import Progress, part
from gui import theme
from gui.views.shell.workspace import Shell

RENDER_SHARE = 0.2  # The share of the progress bar that rendering takes.


def confirm_and_overwrite(shell: Shell, window: QWidget) -> None:
    session, track = shell.session, shell.session.current
    if track is None or track.paths[1:]:
        return
    audio, target = track.recordings[0], overwrite_target(track.recordings[0])
    if not confirm(window, target, next_backup(target)):
        return
    sound = track.final_sound()
    others = session.recordings()

    def write(progress: Progress) -> Overwritten:
        check_overwrite(audio)
        repaired = sound(part(progress, 0, RENDER_SHARE)).repaired
        rest = part(progress, RENDER_SHARE, 1)
        return overwrite_original(audio, repaired, also_open=others, progress=rest)

    def report(done: Overwritten) -> None:
        session.sources_moved()
        text = (
            f"Overwrote {done.path.name}. What it held is kept as {done.backup.name}. "
            "Your regions stay editable."
        )
        colour = theme.WARNING if done.warnings else theme.ACCENT
        shell.notices.tell(" ".join([text, *done.warnings]), colour)

    shell.notices.dismiss()
    shell.notices.run(f"Overwriting {target.name}…", write, report)


def confirm(window: QWidget, target: Path, backup: Path) -> bool:
    text = (
        f"Overwrite {target.name} with the repaired sound?\n\n"
        "Every program that uses this file, such as your DAW, will play the repair.\n\n"
        f"The file as it is now is first copied to “{backup.name}” in the same folder:\n"
        f"{backup.parent}"
    )
    cancel = QMessageBox.StandardButton.Cancel
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Overwrite original", text, cancel, window)
    box.setTextFormat(Qt.TextFormat.PlainText)
    go = box.addButton("Back up and &overwrite", QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(cancel)
    box.exec()
    box.deleteLater()
    return box.clickedButton() is go
