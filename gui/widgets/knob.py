"""A knob for one declared parameter: drag, scroll, type, use the arrow keys or double-click."""

import itertools
import math
import time

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractSlider, QDial, QLabel, QLineEdit, QVBoxLayout, QWidget

from dsp.parameters import Parameter
from gui import theme

_TURN = 1000  # The number of dial positions from end to end.
_DRAG_PX = 180  # The length of a drag that turns a knob from end to end.
_FINE = 0.1  # The factor by which steps shrink during a fine adjustment.
_SAME_GESTURE_S = 0.7  # Wheel notches and key presses this close together are undone together.
_STEPS = {
    Qt.Key.Key_Up: 1,
    Qt.Key.Key_Right: 1,
    Qt.Key.Key_Down: -1,
    Qt.Key.Key_Left: -1,
    Qt.Key.Key_PageUp: 10,
    Qt.Key.Key_PageDown: -10,
}
_ENDS = {Qt.Key.Key_Home: 0.0, Qt.Key.Key_End: 1.0}
_HOW = "Drag, scroll or type a value. Hold Shift for fine steps. Double-click to reset."
_FIELD_STYLE = f"""
QLineEdit {{ background: transparent; border: 1px solid transparent; border-radius: 3px;
    padding: 0; min-height: 0; }}
QLineEdit:hover {{ border-color: {theme.LINE}; }}
QLineEdit:focus {{ background: {theme.BACKGROUND}; border-color: {theme.ACCENT}; }}
"""

_gestures = itertools.count(1)


def new_gesture() -> int:
    """A number that no other edit has had."""
    return next(_gestures)


class Knob(QWidget):
    """`edited(value, gesture)` is emitted for the user's changes only, one gesture for a drag."""

    edited = Signal(float, int)

    def __init__(
        self, parameter: Parameter, parent: QWidget | None = None, *, scale: float = 1.0
    ) -> None:
        super().__init__(parent)
        self.parameter = parameter
        self.value = parameter.default
        self._gesture, self._stepped_at = new_gesture(), -math.inf
        self._logarithmic = parameter.logarithmic and parameter.high > 0 and parameter.low >= 0
        self._offset = 0.0 if parameter.low > 0 else parameter.high / 100  # Zero has no logarithm.
        self.setToolTip(f"{parameter.help}\n{_HOW}")
        self.setAccessibleName(parameter.label)

        label = QLabel(parameter.label, alignment=Qt.AlignmentFlag.AlignCenter, wordWrap=True)
        label.setProperty("role", "muted")
        self.dial = _Dial(self, scale)
        self.field = _Field(self)
        self.setFocusProxy(self.dial)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addStretch()
        column.addWidget(label)
        column.addWidget(self.dial, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addWidget(self.field, alignment=Qt.AlignmentFlag.AlignHCenter)
        self.set_value(self.value)

    @property
    def text(self) -> str:
        """The value as it is shown."""
        if self.parameter.low_means and self.value == self.parameter.low:
            return self.parameter.low_means
        return f"{self.value:g} {self.parameter.unit}".strip()

    @property
    def fraction(self) -> float:
        """How far the knob is turned, from 0 to 1."""
        low, high = self._warp(self.parameter.low), self._warp(self.parameter.high)
        return (self._warp(self.value) - low) / (high - low)

    def set_value(self, value: float) -> None:
        self.value = value
        self.dial.setValue(round(self.fraction * _TURN))
        self.dial.setAccessibleDescription(f"{self.text}. {self.parameter.help}")
        self.dial.update()
        self.field.setText(self.text)

    def begin_gesture(self) -> None:
        self._gesture, self._stepped_at = new_gesture(), -math.inf

    def enter(self, value: float) -> None:
        """Take an exact value, as a gesture of its own."""
        self.begin_gesture()
        self._edit(value)

    def turn_to(self, fraction: float, fine: bool = False) -> None:
        """Take the round value that is nearest to a position."""
        if not 0 < fraction < 1:
            self._edit(self.parameter.low if fraction <= 0 else self.parameter.high)
            return
        low, high = self._warp(self.parameter.low), self._warp(self.parameter.high)
        value = low + fraction * (high - low)
        if self._logarithmic:
            value = math.exp(value) - self._offset
        grain = self._grain(value, fine)
        self._edit(round(value / grain) * grain)

    def step(self, steps: int, fine: bool = False) -> None:
        """Move by notches of about a hundredth of a turn, and at least to the next value."""
        if time.monotonic() - self._stepped_at > _SAME_GESTURE_S:
            self.begin_gesture()
        self._stepped_at = time.monotonic()
        self._edit(self.value + steps * self._grain(self.value, fine))

    def _warp(self, value: float) -> float:
        return math.log(value + self._offset) if self._logarithmic else value

    def _grain(self, value: float, fine: bool) -> float:
        """The power of ten that is nearest to a hundredth of a turn around `value`."""
        span = self._warp(self.parameter.high) - self._warp(self.parameter.low)
        if self._logarithmic:
            span *= value + self._offset
        grain = 10.0 ** round(math.log10(span / 100)) * (_FINE if fine else 1)
        return max(1.0, grain) if self.parameter.whole else grain

    def _edit(self, value: float) -> None:
        value = min(max(value, self.parameter.low), self.parameter.high)
        value = round(value) if self.parameter.whole else round(value, 9)
        before = self.value
        self.set_value(value)
        if value != before:
            self.edited.emit(value, self._gesture)


def _is_fine(event: QKeyEvent | QMouseEvent | QWheelEvent) -> bool:
    return bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)


def _starts_number(event: QKeyEvent) -> bool:
    command = event.modifiers() & Qt.KeyboardModifier.ControlModifier
    return not command and event.text() in tuple("0123456789.,+-−–")


class _Dial(QDial):
    """A QDial, so that screen readers know it, with the gestures of a studio knob."""

    def __init__(self, knob: Knob, scale: float) -> None:
        super().__init__()
        self._knob, self._scale = knob, scale
        # During a drag, this holds the pointer's position and the unrounded fraction.
        self._held: tuple[QPointF, float] | None = None
        self._scrolled = 0.0
        self.setRange(0, _TURN)
        self.setFixedSize(round(46 * scale), round(44 * scale))
        self.setAccessibleName(knob.parameter.label)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.SizeVerCursor)
        self.valueChanged.connect(self._follow_assistive_change)

    def _follow_assistive_change(self, position: int) -> None:
        if position != round(self._knob.fraction * _TURN):
            self._knob.begin_gesture()
            self._knob.turn_to(position / _TURN, fine=True)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._knob.begin_gesture()
            self._held = (event.position(), self._knob.fraction)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is None:
            return
        moved = event.position() - self._held[0]
        turned = (moved.x() - moved.y()) / _DRAG_PX * (_FINE if _is_fine(event) else 1)
        if turned:
            self._held = (event.position(), min(max(self._held[1] + turned, 0.0), 1.0))
            self._knob.turn_to(self._held[1], _is_fine(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._knob.enter(self._knob.parameter.default)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # A trackpad sends fractions of a notch; with Shift, some systems scroll sideways.
        self._scrolled += (event.angleDelta().y() or event.angleDelta().x()) / 120
        if notches := int(self._scrolled):
            self._scrolled -= notches
            self._knob.step(notches, _is_fine(event))

    def event(self, event: QEvent) -> bool:
        # While the knob has the focus, its keys win over the window's shortcuts.
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and (event.key() in _STEPS or event.key() in _ENDS or _starts_number(event))
        ):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        knob, key = self._knob, event.key()
        if key in _STEPS:
            knob.step(_STEPS[Qt.Key(key)], _is_fine(event))
        elif key in _ENDS:
            knob.begin_gesture()
            knob.turn_to(_ENDS[Qt.Key(key)])
        elif _starts_number(event):
            knob.field.setFocus()
            knob.field.setText(event.text())
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            knob.field.setFocus()
            knob.field.selectAll()
        else:
            event.ignore()

    def sliderChange(self, change: QAbstractSlider.SliderChange) -> None:
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(self.width() / 2, self.height() / 2 + self._scale)
        painter.scale(self._scale, self._scale)
        thin = self._scale**-0.5  # Lines grow more slowly than the dial.
        ring, sweep = QRectF(-19, -19, 38, 38), 270 * self._knob.fraction
        lit = theme.ACCENT if self.isEnabled() else theme.DISABLED
        for colour, degrees in ((theme.LINE, 270.0), (lit, sweep)):
            painter.setPen(_pen(colour, 3 * thin))
            painter.drawArc(ring, 225 * 16, -round(degrees * 16))
        painter.setPen(_pen(theme.ACCENT if self.hasFocus() else theme.LINE, thin))
        painter.setBrush(QColor(theme.RAISED))
        painter.drawEllipse(QPointF(), 13.5, 13.5)
        painter.rotate(sweep - 135)
        painter.setPen(_pen(theme.TEXT if self.isEnabled() else theme.DISABLED, 2 * thin))
        painter.drawLine(QPointF(0, -5), QPointF(0, -11))


def _pen(colour: str, width: float) -> QPen:
    return QPen(QColor(colour), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)


class _Field(QLineEdit):
    """The value under the dial. A number out of range is brought in; nonsense changes nothing."""

    def __init__(self, knob: Knob) -> None:
        super().__init__()
        self._knob = knob
        self.setAccessibleName(f"{knob.parameter.label} value")
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setFixedWidth(66)
        self.setStyleSheet(_FIELD_STYLE)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            # This waits until the click has placed the cursor.
            QTimer.singleShot(0, self, self.selectAll)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self._commit()

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and event.key() == Qt.Key.Key_Escape
        ):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.setText(self._knob.text)
        elif event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
            return
        self._commit()
        self._knob.dial.setFocus()  # Space then plays again.

    def _commit(self) -> None:
        knob, parameter = self._knob, self._knob.parameter
        if self.text() == knob.text:
            return
        typed = self.text().strip().lower().removesuffix(parameter.unit.lower())
        try:
            value = float(typed.replace(",", ".").replace("−", "-").replace("–", "-"))
        except ValueError:
            value = parameter.low if typed and typed == parameter.low_means.lower() else math.nan
        knob.enter(value if math.isfinite(value) else knob.value)
