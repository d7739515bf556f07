"""Assembles the Morph workspace."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy

from dsp.morph.morph import render_morph
from gui import theme
from gui.models.morph.renderer import MorphRenderer
from gui.models.morph.settings import SIDES, MorphSettings
from gui.views.morph.chooser import NoteChooser
from gui.views.morph.listening import Listening
from gui.views.morph.picture import PartialsPicture
from gui.views.morph.rack import Rack
from gui.views.morph.result import ResultPicture
from gui.views.shell.actions import Action, paragraph, plain_label, tool_button
from gui.views.shell.workspace import Export, Menus, Shell, Workspace
from gui.widgets.layouts import column, row

EMPTY = (
    "Choose note {}.\n\nClick File… to open a recording of one note, "
    "or choose a track above and drag across one note in its waveform."
)
KEY = (
    "Each line is a partial: one of the pure tones that make up a note.\n\n"
    "Dots mark peaks of attack. Joined up, they are the note's graph.\n\n"
    "The links in the middle show which partial of A answers to which of B."
)


class MorphWorkspace(Workspace):
    title = "Morph"

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.morph_settings = MorphSettings(shell.session, self)
        self.renderer = MorphRenderer(self.morph_settings, self)
        self.listening = Listening(shell, self.renderer)
        self.choosers: list[NoteChooser] = []

    def set_active(self, active: bool) -> None:
        if active and not self.choosers:
            self._build()
        if active:
            self.shell.player.pause()
        self.renderer.set_active(active)
        if active:
            self.shell.navigator.attach(self.result.view.timeline)

    def menus(self) -> Menus:
        return {"&Notes": [*self._open, self.swap], "&View": [self.graphs]}

    def exports(self) -> list[Export]:
        matching, settings = self.renderer.matching, self.morph_settings.chosen
        a, b = self.morph_settings.picks
        if matching is None or a is None or b is None:
            return []
        word = f"{'glide' if settings.glide else 'morph'} to {b.track.path.stem}"
        return [
            Export(
                a.track.path,
                word,
                lambda progress: render_morph(matching, **settings.blend, progress=progress),
            )
        ]

    def why_no_export(self) -> str:
        if self.renderer.busy:
            return "The notes are still being analysed. Export in a moment."
        return self.renderer.problem or "Choose two single notes, A and B, to export their morph."

    def _build(self) -> None:
        self.picture, self.rack = PartialsPicture(), Rack(self.morph_settings, self.renderer)
        self.result = ResultPicture(self.shell)
        for side, slot in enumerate(self.renderer.slots):
            self.choosers.append(NoteChooser(self.shell, self.morph_settings, slot, side))
            slot.progressed.connect(partial(self.picture.show_progress, side))
        self._open = [
            Action(self, f"Open note &{side}…", chooser.choose_file)
            for side, chooser in zip(SIDES, self.choosers, strict=True)
        ]
        self.swap = Action(self, "&Swap A and B", self.morph_settings.swap, ["X"])
        self.graphs = Action(
            self, "Show &graphs", lambda: self.picture.set_graphs(self.graphs.isChecked()), ["G"]
        )
        self.graphs.setCheckable(True)
        self.graphs.setChecked(True)
        self._lay_out()
        self.renderer.changed.connect(self._refresh)
        self.shell.player.selected_changed.connect(self._show_result)
        self.rack.tweaked.connect(self._audition)
        self.shell.player.position_changed.connect(self._show_amount)

    def _lay_out(self) -> None:
        row(None, tool_button(self.swap), tool_button(self.graphs), None, on=self.tool_bar)
        key = paragraph(KEY)
        key.setAlignment(Qt.AlignmentFlag.AlignTop)
        key.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        column(8, plain_label("In the picture", "heading"), key, tall=key, on=self.side_panel)
        middle = column(row(*self.choosers), self.picture, self.result, self.dock)
        middle.setStretch(1, 3)
        middle.setStretch(2, 2)
        row(middle, self.foldable(self.rack), wide=middle, on=self)
        self.setFocusProxy(self.rack.knob)

    def _refresh(self) -> None:
        slots = self.renderer.slots
        for side, slot in enumerate(slots):
            if self.renderer.active or slot.pick is None:
                self.choosers[side].refresh()
            working = slot.job.running
            text = "Finding the partials…" if working else slot.problem
            colour = theme.WARNING if slot.problem else theme.MUTED
            self.picture.show_message(
                side, text if slot.pick else EMPTY.format(SIDES[side]), colour, working
            )
        self.picture.show_notes([slot.note for slot in slots], self.renderer.matching)
        self.swap.allow(all(slot.pick for slot in slots), "Choose two notes first")
        self.rack.refresh()
        self._show_result()
        self._show_amount()

    def _show_result(self) -> None:
        if self.renderer.active:
            self.result.refresh()

    def _show_amount(self) -> None:
        settings, player = self.morph_settings.chosen, self.shell.player
        if not settings.glide:
            self.picture.set_amount(settings.amount)
        elif player.playing and player.sources.get(player.selected) is self.renderer.sound:
            self.picture.set_amount(min(player.position_s / player.duration_s, 1.0))
        else:
            self.picture.set_amount(None)

    def _audition(self) -> None:
        if self.rack.play.isChecked():
            self.listening.hear_morph()
