"""The side panel's page for comping, and its actions."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QSpinBox, QWidget

from dsp.audio.labels.files import write_labels
from dsp.audio.markers import Marker
from dsp.audio.recording import Recording
from dsp.audio.writing.export import export_audio
from dsp.compare.comping.comp import CROSSFADE, Comp
from dsp.errors import StillroomError
from dsp.progress import Progress, no_progress, part
from gui import theme
from gui.models.compare.aligned_takes import AlignedTakes
from gui.models.compare.comping import Comping
from gui.views.compare.bars_page import text_button
from gui.views.shell import dialogs
from gui.views.shell.actions import Action, allow, paragraph, plain_label, plain_tip, tool_button
from gui.views.shell.exporting import choose_and_export, choose_and_write
from gui.views.shell.workspace import Export, Shell
from gui.widgets.layouts import column, row

NEEDS_TAKES = "This needs two takes to compare"
HINT = "Select a passage, hear each take in it, and use the best."


class CompPage(QWidget):
    def __init__(self, shell: Shell, aligned: AlignedTakes, comping: Comping) -> None:
        super().__init__()
        self._shell, self._aligned, self._comping = shell, aligned, comping
        self.use = Action(
            self, "&Use this take here", self._use, ["U"],
            tip="Have the take that you hear play the selected passage in the comp",
        )  # fmt: skip
        self.hear = Action(self, "Listen to the co&mp", self._hear, ["Shift+U"])
        self.clear = Action(
            self, "Start the comp afresh", lambda: comping.change("Clear comp", passages=()),
            icon_name="delete",
        )  # fmt: skip
        self.make = Action(
            self, "Make a &track of the comp…", self._make,
            tip="Write it as a float WAV and open that, to repair it or to compare it",
        )  # fmt: skip
        self.export = Action(self, "Export the comp…", self._export)
        self.edits = Action(self, "Export the comp's edit list as labels…", self._export_edits)
        self.exports: list[QAction | None] = [self.export, self.edits]
        self.menu: list[QAction | None] = [
            self.use,
            self.hear,
            self.make,
            *self.exports,
            self.clear,
        ]
        self.crossfade = QSpinBox(
            minimum=int(CROSSFADE.low), maximum=int(CROSSFADE.high), suffix=" ms"
        )
        self.crossfade.setAccessibleName(CROSSFADE.label)
        self.crossfade.setKeyboardTracking(False)
        self.crossfade.setSingleStep(5)
        self.crossfade.setFixedWidth(66)
        self.level = QCheckBox("Match level at joins")
        self.level.setAccessibleName(self.level.text())
        self.level.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.note = paragraph(HINT)
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        column(
            row(text_button(self.use, "Use this take here"), tool_button(self.clear)),
            row(plain_label(CROSSFADE.label, "muted"), None, self.crossfade), self.level,
            text_button(self.make, "Make a track…"), self.note, tall=self.note, spacing=4, on=self,
        )  # fmt: skip

        self.crossfade.valueChanged.connect(
            lambda ms: comping.change("Change crossfade", crossfade_ms=ms)
        )
        self.crossfade.editingFinished.connect(self.crossfade.clearFocus)
        self.level.clicked.connect(lambda on: comping.change("Match level", match_level=on))
        for signal in (comping.changed, aligned.changed):
            signal.connect(self._refresh)
        for signal in (aligned.focus_changed, shell.navigator.moved):
            signal.connect(self._allow_using)
        self._refresh()

    def sounds(self) -> list[Export]:
        if self._why_no_comp():
            return []
        return [Export(self._aligned.takes[0].track.path, "comp", self._comping.final())]

    def _why_no_comp(self) -> str:
        if not (self._comping.possible and self._comping.comp):
            return "Select a passage and choose Use this take here first"
        used = {each.take.number for each in self._comping.comp.parts}
        for take in self._aligned.takes:
            if take.number in used and take.track.is_missing:
                return f"{take.track.path.name} is missing"
        return ""

    def _use(self) -> None:
        if span := self._shell.navigator.timeline.selection:
            try:
                self._comping.use(self._aligned.heard, *span)
            except StillroomError as error:
                self._shell.notices.fail(error)

    def _hear(self) -> None:
        if self._aligned.comp:
            self._aligned.hear(self._aligned.comp)

    def _export(self) -> None:
        choose_and_export(self._shell, self.window(), self.sounds()[0])

    def _export_edits(self) -> None:
        render, source = self._comping.final(), self._aligned.takes[0].track.path

        def write(path: Path) -> None:
            write_labels(path, render(no_progress).edit_list())

        choose_and_write(self._shell, source, "comp edits.txt", "Audacity labels", write)

    def _make(self) -> None:
        shell, render, source = (
            self._shell,
            self._comping.final(),
            self._aligned.takes[0].track.path,
        )
        suggestion, formats = source.with_name(f"{source.stem} comp.wav"), {".wav": "WAV"}
        if not (path := dialogs.choose_target(self.window(), "Make a track", suggestion, formats)):
            return
        try:
            shell.session.protect_originals(path)
        except StillroomError as error:
            shell.notices.fail(error)
            return

        def write(progress: Progress) -> tuple[Comp, Recording]:
            comp = render(part(progress, 0, 0.2))
            export_audio(comp, path, bit_depth="float", progress=part(progress, 0.2, 1))
            (recording := Recording(path)).fingerprint()
            return comp, recording

        shell.notices.run(f"Writing {path.name}…", write, lambda made: self._open(*made))

    def _open(self, comp: Comp, recording: Recording) -> None:
        track = self._shell.session.add(recording)
        track.mark((Marker(label.start_s, label.text) for label in comp.edit_list()), "Mark joins")
        text = " ".join(
            [f"{track.name} is now a track, with a marker at each join.", *comp.warnings]
        )
        self._shell.notices.tell(text, theme.WARNING if comp.warnings else theme.ACCENT)

    def _refresh(self) -> None:
        comping, plan, why_not = self._comping, self._comping.plan, self._why_no_comp()
        for action in (self.hear, self.make, self.export, self.edits):
            action.allow(not why_not, why_not)
        self.clear.allow(bool(plan.passages), "No passage has been chosen")
        obstacle = "" if comping.possible else NEEDS_TAKES
        allow(self.crossfade, obstacle, CROSSFADE.help.capitalize())
        allow(self.level, obstacle, "Give each passage one gain, so that its joins are even")
        self.crossfade.blockSignals(True)
        self.crossfade.setValue(int(plan.crossfade_ms))
        self.crossfade.blockSignals(False)
        self.level.setChecked(plan.match_level)
        trouble = comping.problem or " ".join(comping.comp.warnings if comping.comp else ())
        self.note.setText(trouble or HINT)
        self.note.setToolTip(plain_tip(trouble) if trouble else "")
        self.note.setStyleSheet(f"color: {theme.WARNING if trouble else theme.MUTED}")
        self._allow_using()

    def _allow_using(self) -> None:
        aligned, obstacle = self._aligned, ""
        if not self._comping.possible:
            obstacle = NEEDS_TAKES
        elif not self._shell.navigator.timeline.selection:
            obstacle = "Drag along a take to select a passage first"
        elif aligned.heard is aligned.comp or not aligned.heard.alignment:
            obstacle = "Listen to a take that is lined up first"
        self.use.allow(not obstacle, obstacle)
