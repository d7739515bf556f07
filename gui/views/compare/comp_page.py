"""The side panel's page for comping, and its actions."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QFileDialog, QSizePolicy, QSpinBox, QWidget

from dsp.audio.labels.files import write_labels
from dsp.audio.markers import Marker
from dsp.audio.recording import Recording
from dsp.audio.writing.export import export_audio
from dsp.compare.comping.comp import CROSSFADE, Comp
from dsp.errors import StillroomError
from dsp.files import free_path
from dsp.progress import Progress, no_progress, part
from gui import theme
from gui.models.compare.aligned_takes import AlignedTakes
from gui.models.compare.comping import Comping
from gui.views.compare.bars_page import text_button
from gui.views.compare.join_editing import JoinEditing
from gui.views.shell import dialogs
from gui.views.shell.actions import Action, allow, paragraph, plain_label, plain_tip, tool_button
from gui.views.shell.exporting import choose_and_export, choose_and_write
from gui.views.shell.notices import show_folder
from gui.views.shell.workspace import Export, Shell
from gui.widgets.layouts import column, row

NEEDS_TAKES = "This needs two takes to compare"
HINT = "Select a passage, hear each take in it, and use the best."


class CompPage(QWidget):
    def __init__(
        self, shell: Shell, aligned: AlignedTakes, comping: Comping, joins: JoinEditing
    ) -> None:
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
        self.reaper = Action(
            self, "Export the comp as a REAPER project…", self._export_reaper,
            tip="Every join can still be moved there. The sound goes into a folder beside it",
        )  # fmt: skip
        self.clips = Action(
            self, "Export the comp as clips for another DAW…", self._export_clips,
            tip="Time-stamped Broadcast WAV files with handles, in a new folder",
        )  # fmt: skip
        self.exports: list[QAction | None] = [self.export, self.reaper, self.clips, self.edits]
        self.menu: list[QAction | None] = [self.use, self.hear, *joins.menu, self.make, self.clear]
        self.crossfade, self.own_crossfade = (
            _milliseconds(CROSSFADE.label),
            _milliseconds("Crossfade of the selected join"),
        )
        self._join_label = plain_label("", "muted")
        self.level = QCheckBox("Match level at joins")
        self.level.setAccessibleName(self.level.text())
        self.level.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.note = paragraph(HINT)
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        column(
            row(text_button(self.use, "Use this take here"), tool_button(self.clear)),
            row(plain_label(CROSSFADE.label, "muted"), None, self.crossfade),
            row(self._join_label, None, tool_button(joins.next), self.own_crossfade, spacing=2),
            self.level,
            text_button(self.make, "Make a track…"), self.note, tall=self.note, spacing=4, on=self,
        )  # fmt: skip

        self.crossfade.valueChanged.connect(
            lambda ms: comping.change("Change crossfade", crossfade_ms=ms)
        )
        self.own_crossfade.valueChanged.connect(joins.set_crossfade)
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
        if self._comping.possible and self._comping.is_waiting:
            return "The takes of the comp are still being lined up"
        if not (self._comping.possible and self._comping.comp):
            return "Select a passage and choose Use this take here first"
        missing = (take.track for take in self._comping.takes if take.track.is_missing)
        return next((f"{track.path.name} is missing" for track in missing), "")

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

    def _export_reaper(self) -> None:
        source = self._aligned.takes[0].track.path
        suggestion, formats = (
            source.with_name(f"{source.stem} comp.rpp"),
            {".rpp": "REAPER project"},
        )
        if path := dialogs.choose_target(self.window(), "Export", suggestion, formats):
            self._hand_on(path, for_reaper=True)

    def _export_clips(self) -> None:
        source = self._aligned.takes[0].track.path
        title = "Where to make the folder of clips"
        if chosen := QFileDialog.getExistingDirectory(self.window(), title, str(source.parent)):
            name = f"{source.stem} comp clips".replace(".", " ")
            self._hand_on(free_path(Path(chosen, name)), for_reaper=False)

    def _hand_on(self, path: Path, for_reaper: bool) -> None:
        render, notices = self._comping.final(), self._shell.notices

        def write(progress: Progress) -> list[str]:
            from dsp.compare.comping import handing_on  # It loads mutagen, which is slow.

            export = handing_on.export_reaper_project if for_reaper else handing_on.export_clips
            return export(render(part(progress, 0, 0.2)), path, part(progress, 0.2, 1))

        def report(warnings: list[str]) -> None:
            text = " ".join([f"Exported {path.name}.", *warnings])
            offer = show_folder(path.parent if for_reaper else path)
            notices.tell(text, theme.WARNING if warnings else theme.ACCENT, offer)

        notices.run(f"Exporting {path.name}…", write, report)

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
        for action in (self.hear, self.make, self.export, self.reaper, self.clips, self.edits):
            action.allow(not why_not, why_not)
        self.clear.allow(bool(plan.passages), "No passage has been chosen")
        obstacle = "" if comping.possible else NEEDS_TAKES
        allow(self.crossfade, obstacle, CROSSFADE.help.capitalize())
        allow(self.level, obstacle, "Give each passage one gain, so that its joins are even")
        _show(self.crossfade, plan.crossfade_ms)
        index = comping.selected
        join = comping.comp.parts[index].join if comping.comp and index else None
        self._join_label.setText(f"Join {index}" if join else "Join")
        unselected = "" if join else "Click a join on the comp's strip, or press H"
        allow(self.own_crossfade, unselected, "The crossfade of the selected join alone")
        if not comping.busy:
            _show(self.own_crossfade, 1000 * join.fade_s if join else plan.crossfade_ms)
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


def _milliseconds(name: str) -> QSpinBox:
    box = QSpinBox(minimum=int(CROSSFADE.low), maximum=int(CROSSFADE.high), suffix=" ms")
    box.setAccessibleName(name)
    box.setKeyboardTracking(False)
    box.setSingleStep(5)
    box.setFixedWidth(66)
    box.editingFinished.connect(box.clearFocus)
    return box


def _show(box: QSpinBox, milliseconds: float) -> None:
    box.blockSignals(True)
    box.setValue(round(milliseconds))
    box.blockSignals(False)
