"""Controls made from parameter declarations, the rarely needed ones under a fold."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QLabel, QLineEdit, QWidget

from dsp.parameters import Choice, Declaration, Parameter, Value, Words
from gui.widgets.fold import Fold
from gui.widgets.knob import Knob, new_gesture
from gui.widgets.layouts import column, row

_COLUMNS = 3  # The number of knobs in a row.
_LABEL_WIDTH = 45  # The least width of a label, in pixels.


class ChoiceBox(QComboBox):
    """The counterpart of a knob for a `Choice`."""

    edited = Signal(str, int)

    def __init__(self, choice: Choice) -> None:
        super().__init__()
        self.setAccessibleName(choice.label)
        self.setToolTip(choice.help)
        labels = choice.labels or [option[:1].upper() + option[1:] for option in choice.options]
        for label, option in zip(labels, choice.options, strict=True):
            self.addItem(label, option)
        self.set_value(choice.default)
        self.activated.connect(self._on_activated)

    def set_value(self, value: str) -> None:
        self.setCurrentIndex(self.findData(value))

    def _on_activated(self) -> None:
        self.edited.emit(self.currentData(), new_gesture())


class WordsEdit(QLineEdit):
    """Words between commas. Any other field for `Words` has the same signal and methods."""

    edited = Signal(tuple)

    def __init__(self) -> None:
        super().__init__()
        self.editingFinished.connect(lambda: self.edited.emit(self.words()))

    def words(self) -> tuple[str, ...]:
        return tuple(word.strip() for word in self.text().split(",") if word.strip())

    def set_words(self, words: Sequence[str]) -> None:
        self.setText(", ".join(words))


class ParameterForm(QWidget):
    """`edited(name, value, gesture)` is emitted for the user's changes only."""

    edited = Signal(str, object, int)

    def __init__(self, words_field: Callable[[], QWidget] = WordsEdit) -> None:
        super().__init__()
        self.controls: dict[str, Any] = {}
        self._words_field = words_field
        self._parameters: tuple[Declaration, ...] = ()
        main, advanced = QWidget(), QWidget()
        self._main, self._advanced = QGridLayout(main), QGridLayout()
        # What is added to this appears under Advanced.
        self.folded = column(self._advanced, on=advanced)
        for grid in (self._main, self._advanced):
            grid.setContentsMargins(0, 0, 0, 0)
            grid.setSpacing(4)
        self.fold = Fold("Advanced", advanced)
        column(main, self.fold, spacing=2, on=self)
        self.fold.hide()

    def set_parameters(self, parameters: Sequence[Declaration]) -> None:
        """Rebuild the form, unless it has these already: a knob may be in mid-drag."""
        if tuple(parameters) == self._parameters:
            return
        self._parameters, self.controls = tuple(parameters), {}
        self._fill(self._main, [p for p in parameters if not p.advanced])
        self._fill(self._advanced, [p for p in parameters if p.advanced])
        self.fold.setVisible(any(p.advanced for p in parameters))

    def set_values(self, values: Mapping[str, Value]) -> None:
        for name, value in values.items():
            control = self.controls[name]
            if isinstance(value, tuple):
                if value != tuple(control.words()):
                    control.set_words(value)
            elif isinstance(control, Knob):
                control.set_value(float(value))
            else:
                control.set_value(str(value))

    def _fill(self, grid: QGridLayout, parameters: list[Declaration]) -> None:
        while item := grid.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        numbers = [p for p in parameters if isinstance(p, Parameter)]
        for place in range(_COLUMNS):
            grid.setColumnStretch(place, int(place < len(numbers)))
        for index, number in enumerate(numbers):
            grid.addWidget(self._adopt(number.name, Knob(number)), *divmod(index, _COLUMNS))
        others = [p for p in parameters if not isinstance(p, Parameter)]
        for place, other in enumerate(others, start=-(-len(numbers) // _COLUMNS)):
            label = QLabel(other.label)
            label.setProperty("role", "muted")
            label.setMinimumWidth(_LABEL_WIDTH)
            if isinstance(other, Words):
                control = self._words_control(other)
            else:
                control = self._adopt(other.name, ChoiceBox(other))
            line = QWidget()
            row(label, control, wide=control, on=line)
            grid.addWidget(line, place, 0, 1, _COLUMNS)

    def _words_control(self, words: Words) -> QWidget:
        self.controls[words.name] = field = self._words_field()
        field.setAccessibleName(words.label)
        field.setToolTip(words.help)
        self.controls[words.name].edited.connect(partial(self._on_words, words.name))
        return field

    def _on_words(self, name: str, words: Sequence[str]) -> None:
        # A field that is being taken away still reports its loss of focus.
        if name in self.controls:
            self.edited.emit(name, tuple(words), new_gesture())

    def _adopt(self, name: str, control: Knob | ChoiceBox) -> QWidget:
        self.controls[name] = control
        control.setObjectName(name)
        control.edited.connect(self._on_edited)
        return control

    def _on_edited(self, value: Value, gesture: int) -> None:
        self.edited.emit(self.sender().objectName(), value, gesture)
