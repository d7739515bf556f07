"""The dialogs that teach a keyword from a folder of clips or from painted regions."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from dsp.keywords.spelling import folded
from dsp.keywords.store import resolve_keyword, teach_from_folder
from dsp.progress import Progress
from dsp.repair.teaching import teach_from_regions
from gui.models.rows import Cell, Rows
from gui.views.keywords.job_dialog import JobDialog
from gui.views.shell import dialogs
from gui.views.shell.actions import allow, button, paragraph, plain_label
from gui.views.shell.lists import RowList
from gui.views.shell.workspace import Shell
from gui.widgets.axes import clock

# A job that runs in a worker and returns its warnings.
Lesson = Callable[[Progress], list[str] | None]


class TeachingDialog(JobDialog):
    """Asks for a name; subclasses add where the examples come from."""

    taught = Signal(str)

    def __init__(self, shell: Shell, parent: QWidget, word: str, title: str, about: str) -> None:
        super().__init__(shell, parent, title)
        self.name = QLineEdit(word, placeholderText="chair creak")
        self.name.setAccessibleName("Keyword")
        self.name.textChanged.connect(lambda: self.refresh())
        self.form = QFormLayout(self.body)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.setSpacing(10)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.form.addRow(paragraph(about, ""))
        self._last_field: QWidget = self.name
        self.add_row("Keyword", self.name)
        self.warnings = QPlainTextEdit(readOnly=True)
        self.warnings.setAccessibleName("Warnings")
        self.warnings.hide()
        self.column.insertWidget(2, self.warnings, 1)
        self.start_button = button("Learn", self._start)
        self.start_button.setProperty("primary", True)
        self.buttons.addWidget(self.start_button)
        self.start_button.setDefault(True)
        self.setMinimumWidth(460)
        self.name.setFocus()

    def add_row(self, text: str, *widgets: QWidget) -> None:
        row = QHBoxLayout()
        for widget in widgets:
            row.addWidget(widget)
        self.form.addRow(plain_label(text, "muted"), row)
        for widget in widgets:
            if widget is not self.name:
                self.setTabOrder(self._last_field, widget)
            self._last_field = widget

    def obstacle(self) -> str:
        """What the user has yet to give, besides the name."""
        raise NotImplementedError

    def lesson(self, name: str) -> Lesson:
        raise NotImplementedError

    def doubt(self, name: str) -> str:
        """A question to ask before a new name is learned, or nothing."""
        return ""

    def refresh(self) -> None:
        if self.job.running:
            allow(self.start_button, "Learning is under way")
        elif not self.name.text().strip():
            allow(self.start_button, "Type the keyword first")
        elif "," in self.name.text():
            allow(self.start_button, "A keyword cannot hold a comma")
        else:
            allow(self.start_button, self.obstacle())

    def _start(self) -> None:
        name = " ".join(self.name.text().split())
        if known := resolve_keyword(name):
            same = folded(known) == folded(name)
            question = (
                f"“{known}” is already a keyword. Use these examples in its place?"
                if same
                else f"“{name}” now means “{known}”. Learn it as a keyword of its own?"
            )
        else:
            question = self.doubt(name)
        yes, no = dialogs.Button.Yes, dialogs.Button.No
        if question and dialogs.ask(self, question, yes | no, no) != yes:
            return
        self.run(f"Learning “{name}”…", self.lesson(name), lambda notes: self._done(name, notes))

    def _done(self, name: str, warnings: list[str] | None) -> None:
        self.taught.emit(resolve_keyword(name) or name)
        if not warnings:
            self.accept()
            return
        self.body.hide()
        self.start_button.hide()
        self.warnings.setPlainText("\n".join(warnings))
        self.warnings.show()
        self.tell(f"Learned “{name}”, but not from every clip:", "warning")
        self.close_button.setDefault(True)
        self.close_button.setFocus()


class FolderDialog(TeachingDialog):
    def __init__(self, shell: Shell, parent: QWidget, word: str = "") -> None:
        about = "Choose a folder of short clips that hold this noise alone, without music."
        super().__init__(shell, parent, word, "Teach from a folder", about)
        self.folder = QLineEdit()
        self.folder.setAccessibleName("Folder of clips")
        self.folder.textChanged.connect(lambda: self.refresh())
        self.browse_button = button("Choose…", self._browse)
        self.add_row("Folder", self.folder, self.browse_button)
        self.refresh()

    def obstacle(self) -> str:
        return "" if self.folder.text().strip() else "Choose a folder first"

    def lesson(self, name: str) -> Lesson:
        folder = Path(self.folder.text())
        return lambda progress: teach_from_folder(name, folder, progress=progress)

    def _browse(self) -> None:
        start = self.folder.text() or str(self.shell.preferences.folder)
        if chosen := QFileDialog.getExistingDirectory(self, "Folder of clips", start):
            self.folder.setText(chosen)
            if not self.name.text().strip():
                self.name.setText(Path(chosen).name.replace("_", " "))


class RegionsDialog(TeachingDialog):
    """Offers the regions of the current track, as they are when it opens."""

    def __init__(self, shell: Shell, parent: QWidget, word: str = "") -> None:
        about = "Tick the regions that hold this noise. Those over quiet music teach it best."
        super().__init__(shell, parent, word, "Teach from painted regions", about)
        track = shell.session.current
        assert track is not None
        self._audio = track.audio
        self._regions = {key: track.regions[key] for key in track.keys_by_time()}
        self._ticked = {key for key, region in self._regions.items() if region.enabled}
        texts = {
            key: f"{clock(region.bounds.start_s)}   {track.name_of(key)}"
            for key, region in self._regions.items()
        }
        rows = Rows(
            lambda: list(texts),
            lambda key: [Cell(texts[key], ticked=key in self._ticked)],
            tick=lambda key, _: self._tick(self._ticked ^ {key}),
        )
        self.list = RowList("Regions to learn from", rows)
        self.add_row("Regions", self.list)
        every = button("Tick all", lambda: self._tick(set(texts)))
        self.add_row("", every, button("Tick none", lambda: self._tick(set())))
        self._tick(self._ticked)

    def obstacle(self) -> str:
        return "" if self._ticked else "Tick at least one region"

    def lesson(self, name: str) -> Lesson:
        audio, regions = self._audio, [r for k, r in self._regions.items() if k in self._ticked]

        def teach(progress: Progress) -> None:
            teach_from_regions(name, audio, regions, progress=progress)

        return teach

    def _tick(self, keys: set[int]) -> None:
        self._ticked = keys
        self.list.refresh()
        self.refresh()


def no_regions(shell: Shell) -> str:
    """Why `RegionsDialog` cannot open, or "" if it can."""
    track = shell.session.current
    return "" if track and track.regions else "Paint over the noise in a recording first"
