"""The playhead's time, over which another can be typed."""

import re

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QFont

from dsp.audio.labels.values import seconds
from dsp.audio.spans import TimeSpan
from dsp.audio.timecode import TIMECODE, Timecode
from dsp.errors import StillroomError
from gui import theme
from gui.widgets.entry import Entry

FORMS = "Type a time such as 12:34.5, a step such as +30, or a passage such as 1:05-1:07."
# The field's width in pixels while it is typed in, which has room for a passage.
TYPING_WIDTH = 170
_STYLE = f"""
QLineEdit {{ font-size: 16px; padding: 1px 2px; }}
QLineEdit:!focus {{ background: transparent; border-color: transparent; }}
QLineEdit:hover:!focus {{ border-color: {theme.LINE}; }}
"""


def clock(time_s: float, longest_s: float) -> str:
    """`time_s` to a hundredth, with hours if `longest_s` has them."""
    minutes, hundredths = divmod(round(time_s * 100), 6000)
    lead = f"{minutes // 60}:{minutes % 60:02}" if longest_s >= 3600 else str(minutes)
    return f"{lead}:{hundredths / 100:05.2f}"


def read_place(
    text: str, now_s: float, length_s: float, timecode: Timecode | None = None
) -> TimeSpan:
    """The passage that `text` names, which has no length for a time or a step."""
    text = text.strip().replace("−", "-")
    try:
        if text.startswith(("+", "-")):
            step_s = seconds(text[1:].strip()) * (1 if text[0] == "+" else -1)
            return (min(max(now_s + step_s, 0.0), length_s),) * 2
        ends = re.split(r"-|–|to", text, maxsplit=1)
        times_s = sorted(_read_time(end.strip(), length_s, timecode) for end in ends)
    except ValueError:
        times_s = [-1.0]
    if timecode and not -0.5 < times_s[0] <= length_s + 0.005:
        whole = " to ".join(map(timecode.text, (0, length_s)))
        raise StillroomError(f"“{text}” is not a timecode from {whole}. {FORMS}")
    times_s = [max(time_s, 0.0) for time_s in times_s] if timecode else times_s
    if times_s[0] < 0:
        raise StillroomError(f"“{text}” is not a time. {FORMS}")
    if times_s[0] > length_s + 0.005:  # The length is shown rounded.
        raise StillroomError(f"{text} is past the end, which is at {clock(length_s, length_s)}.")
    return min(times_s[0], length_s), min(times_s[-1], length_s)


def _read_time(text: str, length_s: float, timecode: Timecode | None) -> float:
    """A timecode may be typed without its frames. Any other time counts from the start."""
    if timecode and TIMECODE.fullmatch(text):
        return timecode.seconds(text)
    whole = f"{text}:00"
    if timecode and TIMECODE.fullmatch(whole) and 0 <= timecode.seconds(whole) <= length_s:
        return timecode.seconds(whole)
    return seconds(text)


class TimeField(Entry):
    entered = Signal(str)

    def __init__(self) -> None:
        super().__init__(maxLength=40)
        self._time = self._typed = self._widest = ""
        self.timecode: Timecode | None = None  # The timecode of the video that plays.
        self.setAccessibleName("Position")
        self.setToolTip(f"Go to a time (Ctrl+G)\n{FORMS}")
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        font = self.font()
        font.setFeature(QFont.Tag("tnum"), 1)  # Digits of one width do not jitter.
        self.setFont(font)
        self.setStyleSheet(_STYLE)
        self.returnPressed.connect(self._enter)

    def show_time(self, time_s: float, length_s: float) -> None:
        def text(at_s: float) -> str:
            return self.timecode.text(at_s) if self.timecode else clock(at_s, length_s)

        self._time = text(time_s)
        if not self.hasFocus():
            self.setText(self._time)
        if (widest := re.sub(r"\d", "0", text(length_s))) != self._widest:
            self._widest = widest
            self._fit()

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self._fit()
        self.selectAll()
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            # This waits until the click has placed the cursor.
            QTimer.singleShot(0, self, self.selectAll)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self._typed = self.text() if self.isModified() else ""
            self.setText(self._time)
            self._fit()

    def _enter(self) -> None:
        if self._typed.strip():
            self.entered.emit(self._typed)

    def _fit(self) -> None:
        self.ensurePolished()
        width = self.fontMetrics().horizontalAdvance(self._widest) + 14
        self.setFixedWidth(TYPING_WIDTH if self.hasFocus() else width)
