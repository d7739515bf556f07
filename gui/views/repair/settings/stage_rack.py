"""The whole-track stages of the track in view."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame

from dsp.audio.channels import describe_channels
from dsp.repair.presets import Preset, save_preset
from dsp.repair.settings import Settings
from dsp.stages import STAGES, denoise
from dsp.stages.settings import Stages, StageSettings
from gui import theme
from gui.models.repair.faults import DetectedDefects
from gui.models.repair.stage_outcomes import StageOutcomes
from gui.models.track.track import Track
from gui.views.repair.settings.preset_bar import PresetBar
from gui.views.repair.settings.stage_module import StageModule
from gui.views.shell.actions import allow, button, paragraph, plain_label
from gui.views.shell.workspace import Shell
from gui.widgets.axes import clock
from gui.widgets.layouts import column, row, scrolled

LEARN_TIP = "Take the selected passage as the noise print. It should hold the noise alone"


class StagePresets(PresetBar):
    def _held_by(self, preset: Preset) -> Stages | None:
        return preset.stages or None

    def _store(self, name: str) -> None:
        save_preset(name, Settings(), self._settings)


class StageRack(QFrame):
    changed = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self.setAccessibleName("Whole-track stages")
        self._session = shell.session
        self.track: Track | None = None
        self.faults = DetectedDefects(shell.session, self)
        self.outcomes = StageOutcomes(self)
        self.presets = StagePresets()
        self.presets.combo.setAccessibleName("Whole-track preset")
        self.presets.chosen.connect(self._set_all)
        self.modules = {name: StageModule(stage) for name, stage in STAGES.items()}
        for name, module in self.modules.items():
            module.edited.connect(partial(self._set, name))
        self._hiss = self.modules[denoise.STAGE.name]
        self.learn = button("Learn from selection", self._learn)
        self.forget = button("Automatic", partial(self._take_print, 0.0, 0.0))
        for each in (self.learn, self.forget):
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.print_place = plain_label("", "muted")
        self._hiss.column.addWidget(self.print_place)
        self._hiss.column.addLayout(row(self.learn, self.forget, wide=self.learn))
        self.scope = paragraph("", "muted")
        self.problem = paragraph("", "danger")
        self._lay_out()
        self.faults.found.connect(self._refresh)
        self.outcomes.counted.connect(self._refresh)
        shell.session.current_changed.connect(self._show_track)
        self._refresh()

    def _lay_out(self) -> None:
        scroller = scrolled(self.problem, self.scope, *self.modules.values())
        top = row(plain_label("Preset", "muted"), self.presets, wide=self.presets)
        column(top, scroller, tall=scroller, on=self).setContentsMargins(10, 8, 10, 6)

    def _show_track(self) -> None:
        if old := self.track:
            old.repairs.status_changed.disconnect(self._refresh)
            old.stored_changed.disconnect(self._refresh)
            old.timeline.selection_changed.disconnect(self._refresh)
        self.track = track = self._session.current
        if track:
            track.repairs.status_changed.connect(self._refresh)
            track.stored_changed.connect(self._refresh)
            track.timeline.selection_changed.connect(self._refresh)
        # Knobs that kept another recording's values would be a surprise.
        for name, module in self.modules.items():
            module.settings = StageSettings(name)
        self._refresh()

    def _refresh(self) -> None:
        track, faults = self.track, self.faults.of(self.track)
        stages = track.repairs.stages if track else ()
        on = {each.stage: each for each in stages}
        ready = track and stages and not (track.repairs.staging or track.repairs.stage_problem)
        outcomes = self.outcomes.of(track.repairs.sound.staged if track and ready else None)
        for name, module in self.modules.items():
            module.show_settings(on.get(name))
            if track and name in on and outcomes is None and not track.repairs.stage_problem:
                module.show_status("Listening…")
            elif outcomes and (outcome := outcomes.get(name)):
                module.show_status(
                    outcome.summary, theme.ACCENT if outcome.changed else theme.MUTED
                )
            elif faults and name in faults:
                module.show_status(faults[name], theme.ACCENT if name in on else theme.WARNING)
            else:
                module.show_status("Looking…" if faults is None else "None stands out")
        span = self._print_span()
        self.print_place.setText(
            f"Print from {clock(span[0], 1)} to {clock(span[1], 1)}" if span else ""
        )
        self.print_place.setVisible(bool(span))
        self.presets.set_settings(tuple(each.for_any_recording() for each in stages))
        self.presets.saving.allow(bool(stages), "Switch a stage on first")
        selected = bool(track and track.timeline.selection)
        allow(self.learn, "" if selected else "Select a passage with the noise alone", LEARN_TIP)
        obstacle = "" if self._print_span() else "The noise is being followed as it changes"
        allow(self.forget, obstacle, "Follow the noise as it changes again")
        channels = track.stored.stage_channels if track else ()
        self.scope.setText(f"The stages treat only {describe_channels(channels).lower()}.")
        self.scope.setVisible(bool(channels))
        self.problem.setText(track.repairs.stage_problem if track else "")
        self.problem.setVisible(bool(self.problem.text()))
        self.changed.emit()

    def _print_span(self) -> tuple[float, float] | None:
        values = self._hiss.settings.to_dict()
        span = values[denoise.START.name], values[denoise.END.name]
        return span if any(span) else None

    def _learn(self) -> None:
        if self.track and (span := self.track.timeline.selection):
            self._take_print(*span)

    def _take_print(self, start_s: float, end_s: float) -> None:
        place = {denoise.START.name: start_s, denoise.END.name: end_s}
        self._set(denoise.STAGE.name, self._hiss.settings.replace(**place), None)

    def _set(self, name: str, settings: StageSettings | None, gesture: int | None) -> None:
        if self.track:
            self.track.set_stage(name, settings, gesture)

    def _set_all(self, stages: Stages) -> None:
        if self.track:
            self.track.set_stages(stages)
