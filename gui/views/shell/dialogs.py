"""The questions that Stillroom asks."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from dsp.audio.kept_originals import clip_of
from dsp.file_kinds import LABEL_SUFFIXES
from dsp.files import user_folder

Button = QMessageBox.StandardButton
LABEL_FILES = f"Labels and markers ({' '.join(f'*{suffix}' for suffix in LABEL_SUFFIXES)} *.wav)"


def ask(parent: QWidget, text: str, buttons: Button, default: Button) -> Button:
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Stillroom", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(default)
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def choose_files(parent: QWidget, title: str, folder: Path, kinds: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(folder), f"{kinds};;All files (*)")
    return [Path(name) for name in names]


def choose_file(parent: QWidget, title: str, folder: Path, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder), f"{kinds};;All files (*)")
    return Path(name) if name else None


def somewhere_seen(path: Path) -> Path:
    """`path`, or its name among the user's documents if it lies in the hidden user folder."""
    if path.parent != user_folder():
        return path
    place = QStandardPaths.StandardLocation.DocumentsLocation
    documents = Path(QStandardPaths.writableLocation(place))
    return (documents if documents.is_dir() else Path.home()) / path.name


def choose_target(
    parent: QWidget, title: str, suggestion: Path, formats: Mapping[str, str]
) -> Path | None:
    """A file to write, ending in one of the suffixes of `formats` (suffix: label)."""
    chosen = choose_target_and_kind(parent, title, suggestion, {v: k for k, v in formats.items()})
    return chosen[0] if chosen else None


def choose_target_and_kind(
    parent: QWidget, title: str, suggestion: Path, kinds: Mapping[str, str]
) -> tuple[Path, str] | None:
    """A file to write and the chosen one of `kinds` (label: suffix), which may share suffixes."""
    if clip := clip_of(suggestion):  # It would lie beside a kept original, out of sight.
        suggestion = clip.with_name(suggestion.name)
    suggestion = somewhere_seen(suggestion)
    suffixes = {f"{label} (*{suffix})": suffix for label, suffix in kinds.items()}
    first = next(kind for kind, suffix in suffixes.items() if suffix == suggestion.suffix)
    name, kind = QFileDialog.getSaveFileName(
        parent, title, str(suggestion), ";;".join(suffixes), first
    )
    if not name:
        return None
    typed, suffix = Path(name), suffixes.get(kind, suggestion.suffix)
    if typed.suffix.lower() not in kinds.values():
        path = typed.with_name(typed.name + suffix)
    elif typed.suffix == suggestion.suffix:
        path = typed.with_suffix(suffix)  # Not every system's dialog follows the chosen format.
    else:
        path = typed
    if path != typed and path.exists():
        question = f"{path.name} already exists. Replace it?"
        if ask(parent, question, Button.Yes | Button.No, Button.No) != Button.Yes:
            return None
    return path, kind.rpartition(" (*")[0]
