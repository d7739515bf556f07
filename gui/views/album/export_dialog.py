"""Export all pieces: the album's tags, its formats and its folder, and then the job."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QFileDialog, QFormLayout, QLineEdit

from dsp.album.export import album_files, check_album, export_album, file_name
from dsp.album.settings import BIT_RATES_KBPS, CD_IMAGE, FORMATS, LOSSY_FORMATS, Album, Delivery
from dsp.album.sound import Levels
from dsp.audio.backups import original_of
from dsp.audio.mix import mixed
from dsp.errors import StillroomError
from dsp.progress import Progress, part
from dsp.wording import counted
from gui import theme
from gui.models.track.track import Track
from gui.views.shell import dialogs
from gui.views.shell.actions import allow, button, paragraph, plain_label
from gui.views.shell.exporting import RENDER_SHARE
from gui.views.shell.notices import show_folder
from gui.views.shell.workspace import Shell
from gui.widgets.layouts import column, row

TAGS = {
    "ALBUM": "Album",
    "ARTIST": "Artist",
    "COMPOSER": "Composer",
    "DATE": "Year",
    "GENRE": "Genre",
}
_RATES = (44100, 48000, 88200, 96000)
_DEPTHS = {None: "As recorded", "16": "16-bit", "24": "24-bit", "float": "32-bit float"}
_CD_TIP = "One WAV file at 44.1 kHz and 16 bits, with a CUE sheet for a CD writer"


class ExportDialog(QDialog):
    """What is chosen here is kept in the project, once the user exports."""

    def __init__(self, shell: Shell, track: Track, folder: Path | None) -> None:
        super().__init__(shell.notices.window())
        self._shell, self._track, album = shell, track, track.stored.album
        self.setWindowTitle(f"Export {counted(len(album.pieces), 'piece')}")
        self._form = QFormLayout()
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.tags = {name: self._add_line(label, album.tag(name)) for name, label in TAGS.items()}
        self.cover = self._add_line("Cover", str(album.cover or ""), self._choose_cover)
        self.cover.setPlaceholderText("A JPEG or PNG picture, if you have one")
        self.formats = {name: QCheckBox(label) for name, label in FORMATS.items()}
        self.formats[CD_IMAGE].setToolTip(_CD_TIP)
        for name, box in self.formats.items():
            box.setChecked(name in album.delivery.formats)
            box.toggled.connect(self._refresh)
        self._form.addRow(
            plain_label("Formats", "muted"), row(*self.formats.values(), None, spacing=12)
        )
        delivery = album.delivery
        rates = {
            rate: f"{rate / 1000:g} kHz" for rate in sorted({*_RATES, delivery.rate or _RATES[0]})
        }
        as_recorded = {None: f"As recorded ({track.audio.rate / 1000:g} kHz)"}
        self.rate = self._add_box("Sample rate", as_recorded | rates, delivery.rate)
        self.bit_depth = self._add_box("Bit depth", _DEPTHS, delivery.bit_depth)
        bit_rates = {kbps: f"{kbps} kbit/s" for kbps in BIT_RATES_KBPS}
        self.bit_rate = self._add_box("Bit rate", bit_rates, delivery.bit_rate_kbps)
        source = dialogs.somewhere_seen(original_of(track.path))
        usual = source.with_name(file_name(f"{source.stem} album"))
        self.folder = self._add_line("Folder", str(folder or usual), self._choose_folder)
        self.folder.textChanged.connect(self._refresh)
        self.problem = paragraph("", "danger")
        self.start = button("Export", self._start)
        self.start.setProperty("primary", True)
        self.start.setDefault(True)
        buttons = row(None, button("Cancel", self.reject), self.start)
        about = paragraph(
            "Files are numbered and named after the pieces. Empty tags come from the recording."
        )
        column(
            about, self._form, self.problem, None, buttons, spacing=10, on=self
        ).setContentsMargins(16, 14, 16, 14)
        self.setMinimumWidth(580)
        self._refresh()

    @property
    def target(self) -> Path:
        """A folder that is typed without its path lies beside the recording."""
        return self._track.path.parent / Path(self.folder.text().strip()).expanduser()

    def _add_line(
        self, label: str, text: str, choose: Callable[[], None] | None = None
    ) -> QLineEdit:
        line = QLineEdit(text)
        line.setAccessibleName(label)
        field = row(line)
        if choose:
            field.addWidget(chooser := button("Choose…", choose))
            chooser.setAccessibleName(f"Choose the {label.lower()}")
        self._form.addRow(plain_label(label, "muted"), field)
        return line

    def _add_box(self, label: str, options: Mapping[Any, str], chosen: object) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(label)
        for value, text in options.items():
            box.addItem(text, value)
        box.setCurrentIndex(list(options).index(chosen))
        self._form.addRow(plain_label(label, "muted"), box)
        return box

    def _refresh(self) -> None:
        chosen = {name for name, box in self.formats.items() if box.isChecked()}
        allow(self.rate, "" if chosen - {CD_IMAGE} else "A CD always has 44.1 kHz")
        allow(self.bit_depth, "" if chosen & {"wav", "flac"} else "It applies to WAV and FLAC")
        allow(self.bit_rate, "" if chosen & set(LOSSY_FORMATS) else "It applies to MP3 and M4A")
        obstacle = "" if self.folder.text().strip() else "Choose a folder first"
        allow(self.start, obstacle if chosen else "Tick a format first")
        self.problem.hide()

    def _choose_cover(self) -> None:
        kinds = "Pictures (*.jpg *.jpeg *.png)"
        if path := dialogs.choose_file(self, "Cover", self._track.path.parent, kinds):
            self.cover.setText(str(path))

    def _choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Folder", str(self.target.parent)):
            self.folder.setText(str(Path(name)))

    def _album(self) -> Album:
        album, cover = self._track.stored.album, self.cover.text().strip()
        typed = [(name, line.text().strip()) for name, line in self.tags.items()]
        formats = tuple(name for name, box in self.formats.items() if box.isChecked())
        choices = (box.currentData() for box in (self.rate, self.bit_depth, self.bit_rate))
        return replace(
            album,
            tags=(*(tag for tag in typed if tag[1]), *(t for t in album.tags if t[0] not in TAGS)),
            cover=self._track.path.parent / Path(cover).expanduser() if cover else None,
            delivery=Delivery(formats, *choices),
        )

    def _start(self) -> None:
        track, target = self._track, self.target
        try:
            album = self._album()
            check_album(mixed(track.audio, track.faders), album, target)
            paths = [path for path, _ in album_files(album, target)]
            for path in paths:
                self._shell.session.protect_originals(path)
        except StillroomError as error:
            self.problem.setText(str(error))
            self.problem.show()
            return
        if taken := [path for path in paths if os.path.lexists(path)]:
            question = (
                f"{target.name} already has {counted(len(taken), 'file')} of these names. Replace?"
            )
            yes, no = dialogs.Button.Yes, dialogs.Button.No
            if dialogs.ask(self, question, yes | no, no) != yes:
                return
        track.change_stored("Change album details", album=album)
        _export(self._shell, track, target)
        self.accept()


def _export(shell: Shell, track: Track, target: Path) -> None:
    render, album, faders = track.final_sound(), track.stored.album, track.faders

    def write(progress: Progress) -> tuple[Levels, list[str]]:
        sound = mixed(render(part(progress, 0, RENDER_SHARE)).repaired, faders)
        return export_album(sound, album, target, part(progress, RENDER_SHARE, 1))

    def report(done: tuple[Levels, list[str]]) -> None:
        levels, notes = done
        told = f"Exported {counted(len(album.pieces), 'piece')} to {target.name}: {levels.album}."
        offer = show_folder(target)
        shell.notices.tell(
            " ".join([told, *notes]), theme.WARNING if notes else theme.ACCENT, offer
        )

    shell.notices.dismiss()
    shell.notices.run(f"Exporting to {target.name}…", write, report)
