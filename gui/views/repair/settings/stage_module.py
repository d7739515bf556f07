"""One whole-track stage in the rack: its switch, what was found, and its knobs."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFrame

from dsp.parameters import Parameter
from dsp.stages.settings import StageSettings
from dsp.stages.stage import Stage
from gui import theme
from gui.views.shell.actions import paragraph
from gui.widgets.knob import Knob, new_gesture
from gui.widgets.layouts import column, row

KNOB_WIDTH, KNOB_SCALE = 68, 0.85


class StageModule(QFrame):
    """Turning a knob switches it on. Switched off, it keeps its knobs where they were."""

    # It carries StageSettings or None, and a number that stays the same through one drag of a knob.
    edited = Signal(object, int)

    def __init__(self, stage: Stage) -> None:
        super().__init__()
        self.settings = StageSettings(stage.name)
        self.setObjectName("module")
        self.setStyleSheet(f"#module {{ border-top: 1px solid {theme.LINE}; }}")
        self.switch = QCheckBox(stage.label)
        self.switch.setAccessibleName(stage.offer)
        self.switch.setToolTip(stage.help)
        self.switch.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.switch.setStyleSheet("QCheckBox { font-weight: bold; }")
        self.switch.clicked.connect(self._switched)
        self.status = paragraph("")
        self.knobs: dict[str, Knob] = {}
        for parameter in stage.parameters:
            if isinstance(parameter, Parameter) and not parameter.per_recording:
                knob = self.knobs[parameter.name] = Knob(parameter, scale=KNOB_SCALE)
                knob.setFixedWidth(KNOB_WIDTH)
                knob.setAccessibleName(f"{stage.label} {parameter.label.lower()}")
                knob.edited.connect(partial(self._turned, parameter.name))
        words = column(self.switch, self.status, None, spacing=2)
        self.column = column(row(words, *self.knobs.values(), wide=words, spacing=0), on=self)
        self.column.setContentsMargins(0, 6, 0, 0)

    def show_settings(self, settings: StageSettings | None) -> None:
        self.settings = settings or self.settings
        self.switch.setChecked(settings is not None)
        for name, value in self.settings.values:
            if name in self.knobs and isinstance(value, int | float):
                self.knobs[name].set_value(value)

    def show_status(self, text: str, colour: str = theme.MUTED) -> None:
        if (text, colour) != (self.status.text(), self.status.property("colour")):
            self.status.setText(text)
            self.status.setProperty("colour", colour)
            self.status.setStyleSheet(f"QLabel {{ color: {colour}; }}")

    def _switched(self, on: bool) -> None:
        self.edited.emit(self.settings if on else None, new_gesture())

    def _turned(self, name: str, value: float, gesture: int) -> None:
        self.edited.emit(self.settings.replace(**{name: value}), gesture)
