"""Controls made from parameter declarations, the rarely needed ones under a fold."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QLabel, QVBoxLayout, QWidget

from dsp.parameters import Choice, Parameter, Value
from gui.widgets.fold import Fold
from gui.widgets.knob import Knob, new_gesture

_COLUMNS = 3


class ChoiceBox(QComboBox):
    """The counterpart of a knob for a `Choice`."""

    edited = Signal(str, int)

    def __init__(self, choice: Choice) -> None:
        super().__init__()
        self.setAccessibleName(choice.label)
        self.setToolTip(choice.help)
        for option in choice.options:
            self.addItem(option[:1].upper() + option[1:], option)
        self.set_value(choice.default)
        self.activated.connect(self._on_activated)

    def set_value(self, value: str) -> None:
        self.setCurrentIndex(self.findData(value))

    def _on_activated(self) -> None:
        self.edited.emit(self.currentData(), new_gesture())


class ParameterForm(QWidget):
    """`edited(name, value, gesture)` is emitted for the user's changes only."""

    edited = Signal(str, object, int)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.controls: dict[str, Knob | ChoiceBox] = {}
        self._parameters: tuple[Parameter | Choice, ...] = ()
        main, advanced = QWidget(), QWidget()
        self._main, self._advanced = QGridLayout(main), QGridLayout(advanced)
        for grid in (self._main, self._advanced):
            grid.setContentsMargins(0, 0, 0, 0)
            grid.setSpacing(4)
        self.fold = Fold("Advanced", advanced)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(main)
        column.addWidget(self.fold)
        self.fold.hide()

    def set_parameters(self, parameters: Sequence[Parameter | Choice]) -> None:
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
            if isinstance(control, Knob):
                control.set_value(float(value))
            else:
                control.set_value(str(value))

    def _fill(self, grid: QGridLayout, parameters: list[Parameter | Choice]) -> None:
        while item := grid.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        numbers = [p for p in parameters if isinstance(p, Parameter)]
        for column in range(_COLUMNS):
            grid.setColumnStretch(column, int(column < len(numbers)))
        for index, number in enumerate(numbers):
            grid.addWidget(self._adopt(number.name, Knob(number)), *divmod(index, _COLUMNS))
        choices = [p for p in parameters if isinstance(p, Choice)]
        for row, choice in enumerate(choices, start=-(-len(numbers) // _COLUMNS)):
            label = QLabel(choice.label)
            label.setProperty("role", "muted")
            grid.addWidget(label, row, 0, Qt.AlignmentFlag.AlignVCenter)
            grid.addWidget(self._adopt(choice.name, ChoiceBox(choice)), row, 1, 1, _COLUMNS - 1)

    def _adopt(self, name: str, control: Knob | ChoiceBox) -> QWidget:
        self.controls[name] = control
        control.setObjectName(name)
        control.edited.connect(self._on_edited)
        return control

    def _on_edited(self, value: Value, gesture: int) -> None:
        self.edited.emit(self.sender().objectName(), value, gesture)
