"""The settings of a repair: preset, method, its knobs, and bypass."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QFormLayout,
    QFrame,
    QLabel,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from dsp.parameters import Value
from dsp.repair.methods import METHODS
from dsp.repair.settings import Settings
from gui import theme
from gui.views.repair.settings.preset_bar import PresetBar
from gui.views.shell.actions import paragraph, plain_label
from gui.views.shell.lists import option_box
from gui.widgets.hubness_plot import HubnessPlot
from gui.widgets.knob import new_gesture
from gui.widgets.layouts import column, row
from gui.widgets.parameter_form import ParameterForm, WordsEdit

_LIST_PADDING = 32  # The pixels that a drop-down list adds to the width of its longest entry.
_LEAST_SCROLLED = 120  # The least height of the part that scrolls, in pixels.
_SCROLL_PAUSE_MS = 500
_NESTING = 6  # The number of nested layouts through which a change of size must pass.


class Rack(QFrame):
    """Shows one `Settings`. Its signals are emitted for the user's changes only."""

    # Settings, a number that one knob drag keeps, and the one name that was set, if not a preset
    settings_edited = Signal(object, int, str)
    bypass_toggled = Signal(bool)

    def __init__(self, words_field: Callable[[], QWidget] = WordsEdit) -> None:
        super().__init__()
        self.settings = Settings()
        self.setProperty("role", "panel")
        self.setAccessibleName("Repair settings")
        self.setMinimumWidth(theme.RACK_WIDTH)

        self.heading = QLabel(textFormat=Qt.TextFormat.PlainText)
        self.heading.setProperty("role", "heading")
        self.heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.heading.installEventFilter(self)
        self._heading_text = ""
        self.bypass = _bypass_button()
        self.bypass.clicked.connect(self.bypass_toggled)
        self.presets = PresetBar()
        self.presets.chosen.connect(self._on_preset)
        self.method = _method_box()
        self.method.activated.connect(self._on_method)
        self.form = ParameterForm(words_field)
        self.form.edited.connect(self._on_parameter)
        self.hubness = HubnessPlot()
        self.form.folded.addWidget(self.hubness)
        self.advice = paragraph("")
        scrolled = QWidget()
        column(self.advice, self.form, None, on=scrolled)
        self._fields = QFormLayout()
        self._fields.setSpacing(6)
        self.add_field("Preset", self.presets)
        self.add_field("Method", self.method)
        top, scroller = row(self.heading, self.bypass, wide=self.heading), _Scroller(scrolled)
        column(top, self._fields, scroller, tall=scroller, spacing=8, on=self).setContentsMargins(
            10, 6, 10, 6
        )
        self.form.fold.button.toggled.connect(scroller.show_foot)
        self.set_settings(self.settings)

    def add_field(self, text: str, field: QWidget) -> None:
        self._fields.addRow(plain_label(text, "muted"), field)

    def set_settings(self, settings: Settings) -> None:
        self.settings = settings
        method = METHODS[settings.method]
        self.method.setCurrentIndex(self.method.findData(method.name))
        self.method.setToolTip(method.help)
        self.advice.setText(method.help)
        self.form.set_parameters(method.parameters)
        self.form.set_values({p.name: settings[p.name] for p in method.parameters})
        self.presets.set_settings(settings)

    def set_heading(self, text: str) -> None:
        """Say whose settings these are."""
        self._heading_text = text
        metrics, width = self.heading.fontMetrics(), self.heading.width()
        self.heading.setText(metrics.elidedText(text, Qt.TextElideMode.ElideRight, width))
        self.heading.setAccessibleName(text)

    def set_bypassed(self, bypassed: bool) -> None:
        self.bypass.setChecked(bypassed)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.set_heading(self._heading_text)
        return False

    def _on_preset(self, settings: Settings) -> None:
        self._edit(settings, new_gesture(), "")

    def _on_method(self) -> None:
        self._edit(self.settings.replace(method=self.method.currentData()), new_gesture(), "method")

    def _on_parameter(self, name: str, value: Value, gesture: int) -> None:
        self._edit(self.settings.replace(**{name: value}), gesture, name)

    def _edit(self, settings: Settings, gesture: int, name: str) -> None:
        # A method or preset that is chosen again may still be new to other selected regions.
        if settings != self.settings or name in ("", "method"):
            self.set_settings(settings)
            self.settings_edited.emit(settings, gesture, name)


class _Scroller(QScrollArea):
    """Takes the rack's spare room, and scrolls when that is too little."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self._content = content
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setMinimumHeight(_LEAST_SCROLLED)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        content.setAutoFillBackground(False)
        self.viewport().setAutoFillBackground(False)
        self._scrolling = QTimer(self, singleShot=True, interval=_SCROLL_PAUSE_MS)
        self._scrolling.timeout.connect(lambda: self._shield(False))

    def show_foot(self, wanted: bool) -> None:
        """Scroll to what has just been unfolded, lest its knobs be cut off."""
        for _ in range(_NESTING if wanted else 0):  # Each layout asks the one around it in turn.
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            self.verticalScrollBar().setValue(self.verticalScrollBar().maximum())

    def wheelEvent(self, event: QWheelEvent) -> None:
        """A knob that slides under the pointer must not be turned by the rest of the scroll."""
        if self.verticalScrollBar().maximum():
            self._shield(True)
            self._scrolling.start()
        super().wheelEvent(event)

    def _shield(self, shielded: bool) -> None:
        self._content.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, shielded)


def _bypass_button() -> QToolButton:
    button = QToolButton()
    button.setText("Bypass")
    button.setAccessibleName("Bypass")
    button.setToolTip("Hear and see the original, without any repair")
    button.setIcon(theme.icon("power"))
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.setCheckable(True)
    return button


def _method_box() -> QComboBox:
    box = option_box("Method", {name: (m.label, m.help) for name, m in METHODS.items()})
    box.setMaxVisibleItems(len(METHODS))
    # The list is wider than the box, so that no name is cut short.
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + _LIST_PADDING)
    return box
