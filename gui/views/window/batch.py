"""The dialog that repairs a whole folder tree."""

from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QCheckBox, QFileDialog, QFormLayout, QLineEdit, QWidget

from dsp.batch.folder import BatchResult, repair_folder
from dsp.batch.job import FAILED, Outcome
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
from gui.views.shell.lists import RowList, option_box
from gui.views.shell.workspace import Shell
from gui.widgets.knob import Knob
from gui.widgets.layouts import row
from gui.workers import LatestJob, Pool

ABOUT = (
    "Finds and repairs the noises in every recording of a folder and its subfolders. Each result "
    "comes with its labels, for you to review. Your originals are never changed."
)
CAREFUL_ADVICE = "Clear the box to repair all that is found, at a sensitivity of your choice."
SENSITIVITY_ADVICE = "More finds fainter noises, and mistakes more music for them."


class BatchDialog(JobDialog):
    def __init__(self, shell: Shell, parent: QWidget) -> None:
        super().__init__(shell, parent, "Batch repair")
        self.job = LatestJob(self, Pool.WORK)
        self._finished: dict[str, Outcome] = {}  # filled by the worker
        self._report: Path | None = None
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
        rows = Rows(lambda: list(self._finished), self._cells, ("File", "Result"), tip=self._tip)
        self.files = RowList("Finished files", rows, stretched=1)
        self.files.setHeaderHidden(False)
        self.files.setColumnWidth(0, 260)
        self.column.setStretch(0, 0)
        self.column.insertWidget(1, self.files, 1)
        self.show_button = button("Show results", self._show_results)
        self.start_button = button("Start", self._start)
        self.start_button.setProperty("primary", True)
        self.buttons.insertWidget(2, self.show_button)
        self.buttons.addWidget(self.start_button)
        self.start_button.setDefault(True)
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self.files.refresh)
        self._timer.start()
        self.resize(680, 560)
        buttons = (self.show_button, self.close_button, self.start_button)
        for pair in pairwise((self.preset, *self.stages.values(), self.keywords.line)):
            self.setTabOrder(*pair)
        for pair in pairwise((self.careful, self.sensitivity, self.files, *buttons)):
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
        tip = "Open the folder with the results and the report"
        allow(self.show_button, "" if self._report else "No batch has finished yet", tip)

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
        self._form.addRow(plain_label("Preset", "muted"), self.preset)
        self.stages = {name: QCheckBox(stage.label) for name, stage in STAGES.items()}
        for name, box in self.stages.items():
            box.setToolTip(STAGES[name].help)
        self.preset.currentIndexChanged.connect(self._tick_stages)
        self._form.addRow(
            plain_label("Whole track", "muted"), row(*self.stages.values(), None, spacing=14)
        )
        self._form.addRow(plain_label("Noises", "muted"), self.keywords)
        self.careful = QCheckBox("Repair only what is nearly certain, and list the rest")
        self.advice = advice = paragraph("")
        self.careful.toggled.connect(self._show_care)
        self.careful.setChecked(True)
        self._form.addRow(plain_label(), self.careful)
        self._form.addRow(plain_label(), row(self.sensitivity, advice, wide=advice))

    def _show_care(self, careful: bool) -> None:
        self.sensitivity.setDisabled(careful)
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

    def _start(self) -> None:
        self.keywords.commit()
        if unknown := self.keywords.unknown_words():
            self.tell(f"“{unknown[0]}” is not a keyword yet. Learn it, or take it out.", "danger")
            return
        source, output = self.source.text(), self.output.text()
        settings = self._presets[self.preset.currentText()].settings
        keywords, preset = self.keywords.words(), self._preset_stages()
        ticked = [name for name, box in self.stages.items() if box.isChecked()]
        stages = [preset.get(name, StageSettings(name)) for name in ticked]
        sensitivity = None if self.careful.isChecked() else self.sensitivity.value
        finished = self._finished = {}
        self.files.refresh()
        self.run(
            "Repairing… You can cancel, and resume later.",
            lambda progress: repair_folder(
                Path(source).expanduser(),
                Path(output).expanduser(),
                settings,
                keywords=keywords,
                sensitivity=sensitivity,
                progress=progress,
                on_file=finished.__setitem__,
                stages=stages,
            ),
            self._done,
        )

    def _done(self, result: BatchResult) -> None:
        self._report = result.report
        failed_first = sorted(result.outcomes.items(), key=lambda item: item[1].status != FAILED)
        self._finished = dict(failed_first)
        self.files.refresh()
        text = f"{result.summary} The report is {result.report.name}, with the results."
        self.tell(text, "warning" if result.failed else "")
        self.refresh()

    def _cells(self, name: str) -> list[Cell]:
        outcome = self._finished[name]
        if outcome.status == FAILED:
            return [Cell(name), Cell(outcome.message, theme.DANGER)]
        count = outcome.noises
        done = f"Repaired {count} noise{'s' * (count != 1)}" if count else "Nothing repaired"
        if outcome.message:
            return [Cell(name), Cell(f"{done}. {outcome.message}", theme.WARNING)]
        return [Cell(name), Cell(done if count else "No noise found")]

    def _tip(self, name: str) -> str:
        return plain_tip("\n".join(cell.text for cell in self._cells(name)))

    def _show_results(self) -> None:
        if self._report:
            QDesktopServices.openUrl(QUrl.fromLocalFile(self._report.parent))
