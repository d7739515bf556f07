"""The large Morph knob, Glide, and the choice of analysis."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFrame, QWidget

from dsp.morph.analysis import ANALYSIS
from dsp.morph.matching import Matching
from dsp.morph.morph import AMOUNT, PITCH
from gui import theme
from gui.models.morph.renderer import MorphRenderer
from gui.models.morph.settings import SIDES, MorphSettings
from gui.views.morph.picture import COLOURS
from gui.views.shell.actions import paragraph, plain_label
from gui.widgets.fold import Fold
from gui.widgets.knob import Knob
from gui.widgets.layouts import column, row
from gui.widgets.parameter_form import ChoiceBox
from gui.widgets.segmented import SegmentedSwitch

KNOB_SCALE = 3.6  # The size of the Morph knob, relative to an ordinary one.
PITCHES = {"Moves": "blend", "Lock to A": "a", "Lock to B": "b"}
GLIDING = "The glide goes all the way from A to B. Turn it off to use the knob."


class Rack(QFrame):
    tweaked = Signal()  # The user has changed a setting, and expects to hear it.

    def __init__(self, morph_settings: MorphSettings, renderer: MorphRenderer) -> None:
        super().__init__()
        self._morph_settings, self._renderer = morph_settings, renderer
        self.setProperty("role", "panel")
        self.setAccessibleName("Morph settings")
        self.setFixedWidth(theme.RACK_WIDTH)
        self.knob = Knob(AMOUNT, scale=KNOB_SCALE)
        self._knob_tip = self.knob.toolTip()
        self.glide = _check_box("Glide from A to B", "Begin as A and end as B, over the one note")
        self.pitch = SegmentedSwitch(PITCH.label)
        self.pitch.set_options(list(PITCHES))
        self.pitch.setToolTip(PITCH.help)
        self.pitch.chosen.connect(self._set_pitch)
        self.play = _check_box("Play as I turn", "Play the morph whenever you change it")
        self.play.setChecked(True)
        self.summary = paragraph("")
        self.analysis = ChoiceBox(ANALYSIS)
        self.analysis.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._lay_out()
        self.knob.edited.connect(self._turn)
        self.glide.clicked.connect(self._set_glide)
        self.analysis.edited.connect(
            lambda name: morph_settings.edit("Change analysis", analysis=name)
        )

    def refresh(self) -> None:
        settings, renderer = self._morph_settings.chosen, self._renderer
        # An unchanged value is left alone, because a new one may be half typed.
        if settings.amount != self.knob.value:
            self.knob.set_value(settings.amount)
        self.knob.setEnabled(not settings.glide)
        self.knob.setToolTip(GLIDING if settings.glide else self._knob_tip)
        self.glide.setChecked(settings.glide)
        self.pitch.set_current(next(text for text in PITCHES if PITCHES[text] == settings.pitch))
        self.analysis.set_value(settings.analysis)
        waiting = "Matching…" if all(slot.note for slot in renderer.slots) else "Needs two notes."
        self.summary.setText(
            renderer.problem or (_summary(renderer.matching) if renderer.matching else waiting)
        )

    def _turn(self, amount: float, gesture: int) -> None:
        self._morph_settings.edit("Turn Morph knob", gesture, amount=amount)
        self.tweaked.emit()

    def _set_glide(self, glide: bool) -> None:
        self._morph_settings.edit("Switch glide", glide=glide)
        self.tweaked.emit()

    def _set_pitch(self, text: str) -> None:
        self._morph_settings.edit("Change pitch lock", pitch=PITCHES[text])
        self.tweaked.emit()

    def _lay_out(self) -> None:
        dial = row(self.knob, wide=self.knob)
        for index, side in enumerate(SIDES):
            end = plain_label(side)
            end.setStyleSheet(f"color: {COLOURS[index]}; font-size: 18px; font-weight: 600;")
            end.setContentsMargins(0, 0, 0, 28)
            dial.insertWidget(2 * index, end, alignment=Qt.AlignmentFlag.AlignBottom)
        advanced = QWidget()
        row(plain_label(ANALYSIS.label, "muted"), self.analysis, wide=self.analysis, on=advanced)
        self.fold = Fold("Advanced", advanced)
        matching = plain_label("Matching", "heading"), self.summary, self.fold
        pitch = plain_label(PITCH.label, "heading"), self.pitch
        parts = column(
            dial, self.glide, self.play, 8, *pitch, 8, *matching, None, spacing=8, on=self
        )
        parts.setContentsMargins(12, 12, 12, 8)


def _check_box(text: str, tip: str) -> QCheckBox:
    box = QCheckBox(text)
    box.setAccessibleName(text)
    box.setToolTip(tip)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # A click leaves the focus, so that Space plays.
    return box


def _summary(matching: Matching) -> str:
    pairs = len(matching.pairs)
    paired = f"{pairs} pair{'s' * (pairs != 1)} of partials guide{'s' * (pairs == 1)} the blend."
    if matching.exact:
        return paired
    return f"{paired} The two spectra differ in shape, so the match is approximate."
