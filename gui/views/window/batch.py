"""The dialog that repairs a whole folder tree."""

from collections.abc import Iterable
from functools import partial
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QObject, QSize, QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QShowEvent
from PySide6.QtWidgets import QCheckBox, QFileDialog, QFormLayout, QLineEdit, QWidget

from dsp.audio.writing.encoding import EXPORT_FORMATS
from dsp.batch.folder import BatchResult, batch_of, repair_folder, update_result
from dsp.batch.state import DONE, FAILED, Entry, Outcome, State, read_state
from dsp.detection import SENSITIVITY
from dsp.errors import StillroomError
from dsp.repair.presets import Preset, list_presets
from dsp.repair.settings import Settings
from dsp.stages import STAGES
from dsp.stages.settings import StageSettings
from gui import theme
from gui.models.rows import Cell, Rows
from gui.views.keywords.field import KeywordField
from gui.views.keywords.job_dialog import JobDialog
from gui.views.shell.actions import allow, button, paragraph, plain_label, plain_tip
from gui.views.shell.documents import Documents
from gui.views.shell.lists import RowList, option_box
from gui.views.shell.workspace import Shell
from gui.widgets.knob import Knob
from gui.widgets.layouts import row
from gui.workers import LatestJob, Pool

ABOUT = (
    "Repairs every recording of a folder and its subfolders. Afterwards, open any row to review "
    "and correct it. Your originals are never changed."
)
# Each choice of format, with the format and the bit depth that it stands for.
FORMATS: dict[str, tuple[str | None, str | None]] = {
    "As the original, or else WAV": (None, None),
    **{label: (suffix.lstrip("."), None) for suffix, label in EXPORT_FORMATS.items()},
    "WAV, 16 bits": ("wav", "16"),
    "WAV, 24 bits": ("wav", "24"),
    "WAV, float": ("wav", "float"),
    "FLAC, 16 bits": ("flac", "16"),
}
CAREFUL_ADVICE = "Clear the box to repair all that is found, at a sensitivity of your choice."
SENSITIVITY_ADVICE = "More finds fainter noises, and mistakes more music for them."


class BatchDialog(JobDialog):
    def __init__(self, shell: Shell, documents: Documents, parent: QWidget) -> None:
        super().__init__(shell, parent, "Batch repair")
        self._documents, self._reading = documents, LatestJob(self, Pool.FILES)
        self.job = LatestJob(self, Pool.WORK)
        self._rows: dict[tuple[str, str], Entry] = {}  # The worker adds to them.
        self._page: Path | None = None
        self._suggested = ""
        self._form = QFormLayout(self.body)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setSpacing(10)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._form.addRow(paragraph(ABOUT, ""))
        self.source = self._add_folder("Recordings", "The folder with your recordings")
        self.output = self._add_folder("Results", "A new folder, or an earlier batch's to resume")
        self.source.textChanged.connect(self._suggest_output)
        self._add_settings()
        rows = Rows(lambda: list(self._rows), self._cells, ("File", "Result"), tip=self._tip)
        self.files = RowList("Finished files", rows, stretched=1)
        self.files.setHeaderHidden(False)
        self.files.setColumnWidth(0, 260)
        self.files.activated.connect(self._review)
        self.files.picked.connect(lambda: self.refresh())
        self.output.textChanged.connect(self._list_results)
        self.column.setStretch(0, 0)
        self.column.insertWidget(1, self.files, 1)
        self.review_button = button("Review", self._review)
        self.report_button = button("Show report", lambda: _show(self._page))
        self.show_button = button("Show results", lambda: _show(self._folder))
        self.start_button = button("Start", self._start)
        self.start_button.setProperty("primary", True)
        buttons = (self.review_button, self.report_button, self.show_button)
        for place, each in enumerate(buttons, 2):
            self.buttons.insertWidget(place, each)
        self.buttons.addWidget(self.start_button)
        self.start_button.setDefault(True)
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self.files.refresh)
        self._timer.start()
        self.resize(QSize(760, 640).boundedTo(self.screen().availableSize()))
        above = self.format, self.keep_video, self.preset, *self.stages.values(), self.detect
        below = self.careful, self.sensitivity, self.files, *buttons, self.close_button
        for widgets in ((*above, self.keywords.line), (*below, self.start_button)):
            for pair in pairwise(widgets):
                self.setTabOrder(*pair)
        self.source.setFocus()
        self.refresh()

    def refresh(self) -> None:
        if self.job.running:
            obstacle = "The batch is under way"
        elif not self.source.text().strip():
            obstacle = "Choose the folder with your recordings first"
        elif not self.output.text().strip():
            obstacle = "Choose a folder for the results first"
        else:
            obstacle = ""
        allow(self.start_button, obstacle, "Files that are already done are kept")
        unfinished = "" if self._page else "No batch has finished yet"
        allow(self.show_button, unfinished, "Open the folder with the results")
        allow(self.report_button, unfinished, "Open the page for the client")
        unchosen = "" if self._chosen_review() else "Select a file that has a result first"
        tip = "Open it with its repairs and uncertain findings. Saving updates the result."
        allow(self.review_button, "The batch is under way" if self.job.running else unchosen, tip)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._page:
            self._list_results()  # A review may have changed a row.

    def reject(self) -> None:
        stopping = self.job.running
        super().reject()
        if stopping:
            self.tell("Stopped. Finished files are kept, and Start goes on from there.")

    def _add_folder(self, name: str, hint: str) -> QLineEdit:
        line = QLineEdit(placeholderText=hint)
        line.setAccessibleName(f"{name} folder")
        line.textChanged.connect(lambda: self.refresh())

        def choose() -> None:
            if folder := QFileDialog.getExistingDirectory(self, hint, line.text()):
                line.setText(str(Path(folder)))

        chooser = button("Choose…", choose)
        chooser.setAccessibleName(f"Choose the {name.lower()} folder")
        self._form.addRow(plain_label(name, "muted"), row(line, chooser))
        return line

    def _add_settings(self) -> None:
        try:
            self._presets = list_presets()
        except StillroomError as error:
            self._presets = {"Default": Preset("Default", Settings())}
            self.fail(error)
        self.preset = option_box("Preset", {name: (name, "") for name in self._presets})
        self.keywords = KeywordField(self.shell)
        self.keywords.line.setPlaceholderText("Any noise, or name some: cough, door…")
        self.sensitivity = Knob(SENSITIVITY)
        self.format = option_box("Format", {label: (label, "") for label in FORMATS})
        self.keep_video = QCheckBox("Give videos back as videos")
        self.keep_video.setChecked(True)
        self.keep_video.setToolTip("The picture is copied as it is. Untick to get only the sound.")
        formats = row(self.format, self.keep_video, wide=self.format, spacing=14)
        self._form.addRow(plain_label("Format", "muted"), formats)
        self._form.addRow(plain_label("Preset", "muted"), self.preset)
        self.stages = {name: QCheckBox(stage.label) for name, stage in STAGES.items()}
        for name, box in self.stages.items():
            box.setToolTip(STAGES[name].help)
        self.preset.currentIndexChanged.connect(self._tick_stages)
        self._form.addRow(
            plain_label("Whole track", "muted"), row(*self.stages.values(), None, spacing=14)
        )
        self.detect = QCheckBox("Find and repair")
        self.detect.setChecked(True)
        self.detect.setToolTip("Untick to apply only the whole-track stages")
        self.detect.toggled.connect(self._show_care)
        noises = row(self.detect, self.keywords, wide=self.keywords, spacing=14)
        self._form.addRow(plain_label("Noises", "muted"), noises)
        self.careful = QCheckBox("Repair only what is nearly certain, and list the rest")
        self.advice = advice = paragraph("")
        self.careful.toggled.connect(self._show_care)
        self.careful.setChecked(True)
        self._form.addRow(plain_label(), self.careful)
        self._form.addRow(plain_label(), row(self.sensitivity, advice, wide=advice))

    def _show_care(self) -> None:
        detect, careful = self.detect.isChecked(), self.careful.isChecked()
        for widget in (self.keywords, self.careful, self.advice):
            widget.setEnabled(detect)
        self.sensitivity.setEnabled(detect and not careful)
        self.advice.setText(CAREFUL_ADVICE if careful else SENSITIVITY_ADVICE)

    def _preset_stages(self) -> dict[str, StageSettings]:
        return {each.stage: each for each in self._presets[self.preset.currentText()].stages}

    def _tick_stages(self) -> None:
        for name, box in self.stages.items():
            box.setChecked(name in self._preset_stages())

    def _suggest_output(self, source: str) -> None:
        if self.output.text() == self._suggested:
            name = source.strip().rstrip("/\\")
            self._suggested = name and f"{name} repaired"
            self.output.setText(self._suggested)

    @property
    def _folder(self) -> Path:
        return Path(self.output.text()).expanduser().absolute()

    def _start(self) -> None:
        self.keywords.commit()
        detect = self.detect.isChecked()
        if detect and (unknown := self.keywords.unknown_words()):
            self.tell(f"“{unknown[0]}” is not a keyword yet. Learn it, or take it out.", "danger")
            return
        ticked = [name for name, box in self.stages.items() if box.isChecked()]
        format, bit_depth = FORMATS[self.format.currentText()]
        rows = self._rows = {}

        def add_row(name: str, outcome: Outcome) -> None:
            rows[name, ""] = Entry(name, outcome=outcome)

        work = partial(
            repair_folder,
            Path(self.source.text()).expanduser(),
            self._folder,
            self._presets[self.preset.currentText()].settings,
            keywords=self.keywords.words() if detect else (),
            sensitivity=self.sensitivity.value if self.sensitivity.isEnabled() else None,
            on_file=add_row,
            stages=[self._preset_stages().get(name, StageSettings(name)) for name in ticked],
            detect=detect,
            format=format,
            bit_depth=bit_depth,
            keep_video=self.keep_video.isChecked(),
        )
        self._reading.cancel()
        self.files.refresh()
        self.run(
            "Repairing… You can cancel, and resume later.", lambda p: work(progress=p), self._done
        )

    def _done(self, result: BatchResult) -> None:
        self._show_rows(result.entries.values(), result.page)
        self.tell(result.summary, "warning" if result.failed else "")

    def _list_results(self) -> None:
        """List what earlier batches have left in the results folder, so that it can be reviewed."""
        folder = self._folder

        def show(state: State) -> None:
            pages = [folder / name for name in state.reports if name.endswith(".html")]
            self._show_rows(state.files, pages[-1] if pages else None)

        self._reading.start(lambda _: read_state(folder), on_done=show, on_error=self.fail)

    def _show_rows(self, entries: Iterable[Entry], page: Path | None) -> None:
        troubled_first = sorted(entries, key=lambda each: (each.outcome.status == DONE, each.file))
        self._rows, self._page = {(e.file, e.output): e for e in troubled_first}, page
        self.files.refresh()
        self.refresh()

    def _cells(self, key: tuple[str, str]) -> list[Cell]:
        entry = self._rows.get(key, Entry(key[0]))
        outcome = entry.outcome
        if outcome.status == FAILED:
            return [Cell(entry.file), Cell(outcome.message, theme.DANGER)]
        parts = [
            "" if entry.status == DONE else f"{entry.status.capitalize()}.",
            f"{outcome.uncertain} to review." if outcome.uncertain else "",
            "Corrected." if entry.corrected else "",
            outcome.summary,
            outcome.message,
        ]
        text = " ".join(filter(None, parts))
        is_plain = entry.status == DONE and not outcome.message and not outcome.uncertain
        return [Cell(entry.file), Cell(text) if is_plain else Cell(text, theme.WARNING)]

    def _tip(self, key: tuple[str, str]) -> str:
        return plain_tip("\n".join(cell.text for cell in self._cells(key)))

    def _chosen_review(self) -> Path | None:
        entry = self._rows.get(self.files.chosen[-1]) if self.files.chosen else None
        return entry.paths(self._folder)["review"] if entry and entry.written else None

    def _review(self) -> None:
        if (project := self._chosen_review()) and not self.job.running:
            self.hide()  # It is not closed, so it comes back with its settings and its place.
            self._documents.open([project])


class Batches(QObject):
    """Shows the dialog, and has a batch's result follow its review whenever that is saved."""

    def __init__(self, shell: Shell, documents: Documents, window: QWidget) -> None:
        super().__init__(window)
        self._shell, self._documents, self._window = shell, documents, window
        self._back = "Back to the batch", self.show
        documents.opened.connect(self._explain)
        documents.saved.connect(self._update)

    def show(self) -> None:
        dialog = self._window.findChild(BatchDialog)
        dialog = dialog or BatchDialog(self._shell, self._documents, self._window)
        project = self._shell.session.project_path
        if not dialog.output.text() and project and (folder := batch_of(project)):
            dialog.output.setText(str(folder))
        dialog.open()

    def _explain(self, project: Path) -> None:
        if batch_of(project) and not self._shell.notices.text:
            text = f"Correct what you like. Saving the project updates the batch's {project.stem}."
            self._shell.notices.tell(text, offer=self._back)

    def _update(self, project: Path) -> None:
        def report(entry: Entry | None) -> None:
            if entry:
                outcome = entry.outcome
                text = (
                    f"Updated {entry.output} and the reports. {outcome.summary} {outcome.message}"
                )
                notices.tell(text, theme.WARNING if outcome.message else theme.ACCENT, self._back)

        notices = self._shell.notices
        if batch_of(project):
            notices.run(f"Updating {project.stem}…", partial(update_result, project), report)


def _show(path: Path | None) -> None:
    if path:
        QDesktopServices.openUrl(QUrl.fromLocalFile(path))
