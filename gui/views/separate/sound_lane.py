"""One row of the Separate workspace: a strip of controls beside a spectrogram."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from dsp.audio.source import Audio
from dsp.project.separate import LEVEL, Fader
from gui.views.shell.actions import plain_label, plain_tip
from gui.widgets.drag_handle import DragHandle
from gui.widgets.knob import Knob
from gui.widgets.layouts import column, row
from gui.widgets.spectrogram import SpectrogramView

STRIP_WIDTH = 124  # The width of the strip of controls, in pixels.


def stem_title(name: str) -> str:
    return name[:1].upper() + name[1:]


class SoundLane(QWidget):
    def __init__(self, title: str) -> None:
        super().__init__()
        self.view = SpectrogramView()
        self.view.canvas.setAccessibleName(f"{title} spectrogram")
        self.view.canvas.setCursor(Qt.CursorShape.IBeamCursor)
        self.view.canvas.setMinimumHeight(70)
        self.heard = True
        self._original: Audio | None = None
        label = plain_label()
        label.setStyleSheet("font-weight: 600")
        label.ensurePolished()
        metrics = label.fontMetrics()
        label.setText(metrics.elidedText(title, Qt.TextElideMode.ElideRight, STRIP_WIDTH - 8))
        label.setToolTip(plain_tip(title))
        label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        frame = QFrame()
        frame.setProperty("role", "panel")
        frame.setFixedWidth(STRIP_WIDTH)
        self.strip = column(label, None, spacing=4, on=frame)
        self.strip.setContentsMargins(4, 6, 4, 4)
        row(frame, self.view, wide=self.view, spacing=0, on=self)

    def show_audio(self, audio: Audio | None, original: Audio | None) -> None:
        """The colours are scaled to `original`, so that a faint stem looks faint."""
        if original is not self._original:
            self._original = original
            self.view.set_audio(original)
        if audio is not self.view.picture.audio:
            self.view.set_audio(audio, keep_view=True)


class StemLane(SoundLane):
    # It carries the stem, the changed fields of its Fader, and a gesture or None.
    edited = Signal(str, dict, object)

    def __init__(self, stem: str) -> None:
        super().__init__(title := stem_title(stem))
        self.stem = stem
        self.solo = _switch("Solo", title, "Hear only the stems that are soloed")
        self.mute = _switch("Mute", title, "Leave this stem out of the mix")
        self.level = Knob(LEVEL)
        self.level.setAccessibleName(f"Level of {title}")
        self.solo.clicked.connect(lambda on: self.edited.emit(stem, {"solo": on}, None))
        self.mute.clicked.connect(lambda on: self.edited.emit(stem, {"mute": on}, None))
        self.level.edited.connect(lambda db, turn: self.edited.emit(stem, {"level_db": db}, turn))
        self.strip.insertLayout(1, row(self.solo, self.mute, spacing=4))
        self.handle = DragHandle(f"the stem {title}")
        self.strip.insertLayout(2, row(self.level, self.handle, spacing=0))

    def show_fader(self, fader: Fader, heard: bool) -> None:
        self.heard = heard
        self.solo.setChecked(fader.solo)
        self.mute.setChecked(fader.mute)
        if fader.level_db != self.level.value:
            self.level.set_value(fader.level_db)


def _switch(text: str, title: str, tip: str) -> QPushButton:
    button = QPushButton(text)
    button.setCheckable(True)
    button.setAccessibleName(f"{text} {title}")
    button.setToolTip(tip)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.setStyleSheet("padding: 3px 0")
    return button
