"""Assembles the Separate workspace, and keeps what is heard the same as what is shown."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton, QSizePolicy

from dsp.separate.sources import Recipe
from gui.models.separate.settings import SeparationSettings
from gui.models.separate.stems import Result, Stems
from gui.views.separate.lanes import Lanes
from gui.views.separate.outputs import NOT_YET, Outputs
from gui.views.separate.rack import RecipeRack
from gui.views.shell.actions import Action, paragraph, plain_label, plain_tip
from gui.views.shell.notices import Task
from gui.views.shell.transport import ORIGINAL
from gui.views.shell.workspace import Export, Menus, Shell, Workspace
from gui.widgets.axes import clock
from gui.widgets.layouts import column, row

MIX = "Mix"
HINTS = (
    "Drag across the music to preview a passage. L loops it, Esc lets go of it.\n\n"
    "Separate runs the whole track, with its repairs.\n\n"
    "B switches between the mix and the original."
)
FADER_STEPS = {"solo": "Solo stem", "mute": "Mute stem", "level_db": "Change stem level"}


class SeparateWorkspace(Workspace):
    title = "Separate"

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.separation = SeparationSettings(shell.session, self)
        self.stems = Stems(shell.session, self.separation, self)
        self.outputs = Outputs(shell, self.stems, self)
        self.run = Action(
            self, "&Separate", self._separate, ["Ctrl+Return"], tip="Separate the whole track"
        )
        self.status = plain_label("", "muted")
        self._task: Task | None = None
        self._task_for: object = None
        self._playing: tuple[object, ...] | None = None  # What the player's sources were made of.
        self._built = False

    def set_active(self, active: bool) -> None:
        if active and not self._built:
            self._build()
        self._playing = None
        self.stems.set_active(active)

    def menus(self) -> Menus:
        return {
            "&File": [self.outputs.export_all, self.outputs.open_all],
            "&Stems": [self.run],
        }

    def exports(self) -> list[Export]:
        return self.outputs.sounds()

    def why_no_export(self) -> str:
        return NOT_YET

    def _build(self) -> None:
        self._built = True
        self.lanes, self.rack = Lanes(self.stems), RecipeRack()
        self.run_button = _button(self.run)
        self.run_button.setProperty("primary", True)
        self.rack.column.addWidget(self.run_button)
        self.status.setAccessibleName("Separation status")
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        picture = column(self.lanes, self.dock, tall=self.lanes, spacing=2)
        row(picture, self.foldable(self.rack), wide=picture, on=self)
        row(12, self.status, on=self.tool_bar)
        hints = paragraph(HINTS)
        buttons = map(_button, (self.outputs.export_all, self.outputs.open_all))
        column(plain_label("Stems", "heading"), *buttons, None, hints, on=self.side_panel)
        self.setFocusProxy(self.lanes)

        self.lanes.cursor_moved.connect(self.shell.read_out.setText)
        self.shell.navigator.scroll_with_arrows(self.lanes)
        self.lanes.fader_edited.connect(self._edit_fader)
        self.lanes.lane_added.connect(self.outputs.serve)
        self.rack.edited.connect(self._edit_recipe)
        self.stems.changed.connect(self._show)
        self.stems.progressed.connect(self._show_status)
        self.shell.notices.busy_changed.connect(self._show_status)

    @property
    def _separating(self) -> bool:
        return self._task in self.shell.notices.tasks

    def _separate(self) -> None:
        if track := self.stems.track:
            self.shell.notices.dismiss()
            self._task_for = track
            self._task = self.shell.notices.run(
                f"Separating {track.name}…", self.stems.job(track), self.stems.take_whole
            )
            self._show_status()

    def _edit_recipe(self, recipe: Recipe, gesture: int) -> None:
        if self.stems.track:
            setup = replace(self.stems.setup, recipe=recipe)
            self.separation.edit(setup, "Change separation", gesture)

    def _edit_fader(self, stem: str, changes: dict[str, Any], gesture: int | None) -> None:
        if self.stems.track:
            setup = self.stems.setup.with_fader(stem, **changes)
            self.separation.edit(setup, FADER_STEPS[next(iter(changes))], gesture)
            self.shell.player.select(MIX)  # A fader that is moved should be heard.

    def _show(self) -> None:
        if self._task and self._separating and self._task_for not in self.shell.session.tracks:
            self._task.cancel()
        if self.stems.take_unrestored():
            self._separate()
        self.lanes.refresh()
        self.rack.set_recipe(self.stems.setup.recipe)
        self._show_status()
        if self.stems.active:
            self._play()

    def _play(self) -> None:
        model, player, navigator = self.stems, self.shell.player, self.shell.navigator
        timeline = model.track.timeline if model.track else None
        if timeline is not navigator.timeline:
            navigator.attach(None)
        playing = (model.shown, model.original, model.setup.faders)
        if playing != self._playing:
            fresh = self._playing is None or self._playing[0] is not model.shown
            self._playing = playing
            sounds = {ORIGINAL: model.original, MIX: model.mix()}
            sources = {name: audio for name, audio in sounds.items() if audio is not None}
            player.set_sources(sources, MIX if fresh else "")
        navigator.attach(timeline)

    def _show_status(self) -> None:
        model = self.stems
        busy = "Already separating." if self._separating else "The stems are up to date."
        self.run.allow(not self._separating and model.whole is None, busy)
        self.status.setText(model.problem or self._describe(model.shown))
        self.status.setToolTip(model.problem and plain_tip(model.problem))

    def _describe(self, result: Result | None) -> str:
        if self.stems.previewing:
            return f"Previewing the selection… {self.stems.fraction:.0%}"
        if self._separating and self._task_for is self.stems.track:
            return "Separating the whole track…"
        if result is None:
            return "Not separated yet"
        if not self.stems.is_current(result):
            return "The settings or repairs have changed. Separate again."
        if result.span:
            return f"Preview of {clock(result.span[0])} to {clock(result.span[1])}"
        return "The whole track is separated"


def _button(action: QAction) -> QPushButton:
    button = QPushButton(action.text().replace("&", ""))
    button.setAccessibleName(action.iconText())
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.clicked.connect(action.trigger)

    def follow() -> None:
        button.setEnabled(action.isEnabled())
        button.setToolTip(action.toolTip())

    action.changed.connect(follow)
    follow()
    return button
