"""The side panel's page for the beats."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSizePolicy, QSpinBox, QToolButton, QWidget

from dsp.compare.beats.grid import PER_BAR
from gui import theme
from gui.views.compare.beat_editing import BeatEditing
from gui.views.shell.actions import Action, allow, plain_label, tool_button
from gui.widgets.layouts import column, row

FRAMED = f"""
QToolButton {{ background: {theme.RAISED}; border-color: {theme.LINE}; }}
QToolButton:hover {{ background: {theme.LINE}; }}
QToolButton:focus {{ border-color: {theme.ACCENT}; }}
QToolButton:disabled {{ background: transparent; border-color: {theme.RAISED}; }}
"""


class BarsPage(QWidget):
    def __init__(self, editing: BeatEditing) -> None:
        super().__init__()
        self._editing = editing
        self.per_bar = QSpinBox(minimum=int(PER_BAR.low), maximum=int(PER_BAR.high))
        self.per_bar.setAccessibleName(PER_BAR.label)
        self.per_bar.setKeyboardTracking(False)
        self.per_bar.setFixedWidth(44)
        self.per_bar.valueChanged.connect(editing.set_metre)
        self.per_bar.editingFinished.connect(self.per_bar.clearFocus)  # The keys are for tapping.
        column(
            text_button(editing.score, "Open a score…"),
            row(text_button(editing.find, "Guess"), text_button(editing.read, "Import…")),
            row(
                text_button(editing.tap, "Tap"), text_button(editing.bar_line, "Start a bar"),
                tool_button(editing.delete),
            ),
            row(plain_label(PER_BAR.label, "muted"), None, self.per_bar),
            None, spacing=4, on=self,
        )  # fmt: skip
        editing.bars.changed.connect(self.refresh)
        self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._editing.prepare()

    def refresh(self) -> None:
        beats = self._editing.bars.beats
        tip = "Since the last Start a bar. Choose 1 if you tap only the bar lines."
        allow(self.per_bar, "" if beats else "Find or tap some beats first", tip)
        if not self.per_bar.hasFocus():
            self.per_bar.blockSignals(True)
            self.per_bar.setValue(
                int(beats.counts[self._editing.in_hand, 2] if beats else PER_BAR.default)
            )
            self.per_bar.blockSignals(False)


def text_button(action: Action, text: str) -> QToolButton:
    """It follows the action's state and tooltip, under a shorter name."""
    action.setIconText(text)
    button = tool_button(action)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
    button.setStyleSheet(FRAMED)
    button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return button
