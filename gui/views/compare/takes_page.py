"""The side panel's page for the takes of a long recording."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLineEdit, QSizePolicy, QWidget

from dsp.compare.takes.table import passage_name
from dsp.project.compare import MOST_STARS
from gui.models.compare.aligned_takes import AlignedTakes
from gui.models.compare.bars import Bars
from gui.views.compare.bars_page import text_button
from gui.views.compare.take_editing import TakeEditing
from gui.views.shell.actions import paragraph, plain_label, tool_button
from gui.widgets.knob import new_gesture
from gui.widgets.layouts import column, row

HINT = "Was the recorder left running? Stillroom finds every take in a long recording."
LONGEST_TEXT = 500


class TakesPage(QWidget):
    def __init__(self, editing: TakeEditing, aligned: AlignedTakes, bars: Bars) -> None:
        super().__init__()
        self._editing, self._bars, self._gesture = editing, bars, new_gesture()
        self.heading, self.passage = plain_label("", "heading"), paragraph("")
        self.name, self.note = self._field("Name", "name"), self._field("Note", "note")
        self.rating = QComboBox()
        self.rating.setAccessibleName("Rating")
        self.rating.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.rating.addItems(["Not rated", *("★" * n for n in range(1, MOST_STARS + 1))])
        self.rating.activated.connect(lambda stars: self._change("Rate take", rating=stars))
        self._details, self._hint = QWidget(), paragraph(HINT)
        self._hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._find = text_button(editing.find, "Find the takes")
        steps = (tool_button(action) for action in (editing.previous, editing.next, editing.remove))
        column(
            row(self.heading, None, *steps, spacing=0), self.passage,
            row(self.name, self.rating, wide=self.name, spacing=4), self.note, None,
            spacing=4, on=self._details,
        )  # fmt: skip
        column(self._details, self._find, self._hint, tall=self._hint, spacing=4, on=self)
        for signal in (aligned.changed, aligned.focus_changed, bars.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _field(self, label: str, name: str) -> QLineEdit:
        """Each letter is stored at once, so that nothing is lost when another take is chosen."""
        field = QLineEdit(placeholderText=label, maxLength=LONGEST_TEXT)
        field.setAccessibleName(f"{label} of the take")
        field.setMinimumWidth(40)
        text = f"Change a take's {name}"
        field.textEdited.connect(lambda value: self._change(text, **{name: value}))
        field.returnPressed.connect(field.clearFocus)
        field.editingFinished.connect(lambda: setattr(self, "_gesture", new_gesture()))
        return field

    def _change(self, text: str, **values: Any) -> None:
        if (take := self._editing.take) and take.stored:
            gesture = self._gesture, take.key, text
            self._editing.stored.change(take.track, take.stored, text, gesture, **values)

    def _refresh(self) -> None:
        take = self._editing.take
        self._details.setVisible(bool(take))
        for widget in (self._find, self._hint):
            widget.setVisible(not take)
        if not (take and (stored := take.stored)):
            return
        self.heading.setText(f"Take {stored.number}")
        path, text = take.alignment, "Not lined up yet"
        if path:
            matches = path.matched.any()
            text = f"Plays {passage_name(path, self._bars.beats)}" if matches else "No match"
        self.passage.setText(text)
        self.rating.setCurrentIndex(stored.rating)
        for field, value in ((self.name, stored.name), (self.note, stored.note)):
            if field.text() != value:
                field.setText(value)
                field.setCursorPosition(0)
