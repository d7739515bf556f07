"""The mix in which a track's microphones are heard: a strip for each."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QSizePolicy, QToolButton

from dsp.audio.mix import LEVEL, PAN, Fader
from dsp.audio.multitrack import Microphone, Multitrack
from gui import theme
from gui.models.track.track import Track
from gui.views.shell.actions import paragraph, plain_tip
from gui.views.shell.workspace import Shell
from gui.widgets.axes import clock
from gui.widgets.entry import Entry
from gui.widgets.knob import Knob, new_gesture
from gui.widgets.layouts import column, row, scrolled

KNOB_WIDTH, KNOB_SCALE = 60, 0.7
SWITCHES = {"muted": ("Mute", theme.WARNING), "solo": ("Solo", theme.ACCENT)}
NOTE = "You hear this mix, and pieces are cut from it. The files keep their own levels."


class Strip(QFrame):
    """The name, mute, solo, level and pan of one microphone."""

    edited = Signal(str, object, int)  # A field of `Fader`, its new value, and the gesture.

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("strip")
        self.setStyleSheet(f"#strip {{ border-top: 1px solid {theme.LINE}; }}")
        self._fader = Fader()
        self.name = Entry(maxLength=60)
        self.name.editingFinished.connect(lambda: self._send("name", self.name.text().strip()))
        self.name.escaped.connect(lambda: self.name.setText(self._fader.name))
        self.switches = {field: QToolButton() for field in SWITCHES}
        for field, switch in self.switches.items():
            text, colour = SWITCHES[field]
            switch.setText(text)
            switch.setCheckable(True)
            switch.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            switch.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            switch.setStyleSheet(
                f"QToolButton:!checked {{ background: {theme.RAISED}; }}"
                f"QToolButton:checked {{ background: {colour}; color: {theme.BACKGROUND}; }}"
            )
            switch.clicked.connect(lambda on, field=field: self._send(field, on))
        self.knobs = {each.name: Knob(each, scale=KNOB_SCALE) for each in (LEVEL, PAN)}
        for field, knob in self.knobs.items():
            knob.setFixedWidth(KNOB_WIDTH)
            knob.edited.connect(partial(self.edited.emit, field))
        left = column(None, self.name, row(*self.switches.values(), spacing=4), None, spacing=4)
        row(left, *self.knobs.values(), wide=left, spacing=0, on=self).setContentsMargins(
            0, 4, 0, 0
        )

    def show_fader(self, fader: Fader, microphone: Microphone) -> None:
        self._fader = fader
        self.name.setText(fader.name)
        self.name.setCursorPosition(0)
        self.name.setAccessibleName(f"Name of the microphone {microphone.name}")
        self.name.setToolTip(plain_tip(_facts(microphone)))
        for field, switch in self.switches.items():
            switch.setChecked(getattr(fader, field))
            switch.setAccessibleName(f"{switch.text()} {fader.name}")
        for field, knob in self.knobs.items():
            knob.set_value(getattr(fader, field))
            knob.setAccessibleName(f"{knob.parameter.label} of {fader.name}")

    def _send(self, field: str, value: object) -> None:
        self.edited.emit(field, value, new_gesture())


class MixRack(QFrame):
    """It also keeps the player's mix that of the track in view."""

    changed = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self.setAccessibleName("Mix of the microphones")
        self._shell = shell
        self._track: Track | None = None
        self.strips: list[Strip] = []
        self._column = column(spacing=2)
        scroller = scrolled(self._column)
        column(paragraph(NOTE), scroller, tall=scroller, on=self).setContentsMargins(10, 8, 10, 6)
        shell.session.current_changed.connect(self._show_track)

    def _show_track(self) -> None:
        if self._track:
            self._track.stored_changed.disconnect(self._refresh)
        self._track = self._shell.session.current
        if self._track:
            self._track.stored_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        track = self._track
        faders = track.faders if track else []
        while len(self.strips) < len(faders):
            strip = Strip()
            strip.edited.connect(partial(self._edit, len(self.strips)))
            self.strips.append(strip)
            self._column.addWidget(strip)
        for number, strip in enumerate(self.strips):
            strip.setVisible(number < len(faders))
            if track and isinstance(track.audio, Multitrack) and number < len(faders):
                strip.show_fader(faders[number], track.audio.microphones[number])
        self._shell.player.set_faders(faders)
        self.changed.emit()

    def _edit(self, number: int, field: str, value: Any, gesture: int) -> None:
        faders = self._track.faders if self._track else []
        if self._track and number < len(faders) and getattr(faders[number], field) != value:
            faders[number] = replace(faders[number], **{field: value})
            self._track.change_stored("Change mix", gesture, faders=tuple(faders))


def _facts(microphone: Microphone) -> str:
    lines = [part.path.name for part in microphone.parts]
    if (start_s := microphone.span_s[0]) > 1e-3:
        lines.append(f"Starts at {clock(start_s, 3)}")
    if microphone.clock.ratio != 1:
        lines.append(f"Its clock drifts by {microphone.clock.drift_ppm:+.1f} ppm")
    return "\n".join(lines)
