"""The waveform above the spectrogram, for all chosen channels together or in a lane each."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QSplitter, QToolButton, QWidget

from dsp.audio.channels import Channels, only_channels, share_a_channel
from dsp.audio.source import Audio
from dsp.audio.spans import TimeSpan
from dsp.transforms.waveform import room_to_double
from gui import theme
from gui.models.track.track import Track
from gui.views.shell.actions import Action, plain_tip
from gui.views.shell.harmonics import HARMONICS, SPECTROGRAM, PictureSwitch
from gui.widgets.axes import TimeRuler, under_ruler
from gui.widgets.canvas import Canvas
from gui.widgets.layouts import column
from gui.widgets.spectrogram import SpectrogramView
from gui.widgets.tile_source import DegreeSource, LevelSource, TileSource
from gui.widgets.waveform_view import WaveformView
from gui.workers import LatestJob, Pool

SOURCES: dict[str, Callable[[], TileSource]] = {SPECTROGRAM: LevelSource, HARMONICS: DegreeSource}
MOST_LANES = 8  # The most channels that are shown side by side.
# The height of the waveform, with all channels together and with a lane for each.
WAVE_PX, SPLIT_WAVES_PX = 64, 100
REST_MS = 300  # The view counts as resting once it has not moved for this long.


class ChannelLane:
    """Both pictures of some channels. A lane that is out of use holds no sound."""

    def __init__(self) -> None:
        self.wave, self.view, self.button = WaveformView(), SpectrogramView(), QToolButton()
        self.channels: Channels = ()
        self.view.canvas.setMinimumHeight(20)
        self.button.setParent(self.view.canvas)
        self.button.setGeometry(4, 3, 24, 20)
        self.button.setCheckable(True)
        self.button.setCursor(Qt.CursorShape.ArrowCursor)
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.setStyleSheet(f"QToolButton:!checked {{ background: {theme.RAISED}; }}")


class Pictures(QWidget):
    lane_added = Signal(object)
    cursor_moved = Signal(str)
    rested = Signal()  # The view has stopped moving.

    def __init__(self) -> None:
        super().__init__()
        self.lanes: list[ChannelLane] = []
        self.overlays: list[Callable[[QPainter], object]] = []  # They draw on the `active` lane.
        self.ruler, self.kinds = TimeRuler(), PictureSwitch(SOURCES, self._set_kind)
        self.waveform = Action(self, "Wave&form", self.arrange, ["Y"], icon_name="waveform")
        self.split = Action(
            self, "&Channels side by side", self._toggle_split, ["Shift+C"], icon_name="lanes"
        )
        self.waveform.setCheckable(True)
        self.waveform.setChecked(True)
        self.split.setCheckable(True)
        self._track: Track | None = None
        self._sound: Audio | None = None
        self._kind = SPECTROGRAM
        self._waves, views = QWidget(), QWidget()
        self._columns = column(spacing=2, on=self._waves), column(spacing=2, on=views)
        self._splitter = splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for stretch, part in enumerate((self._waves, views)):
            splitter.addWidget(part)
            splitter.setStretchFactor(stretch, stretch)
        splitter.setSizes([WAVE_PX, 400])
        self.setLayout(under_ruler(self.ruler, splitter))
        self._add_lane()
        self.active = self.lanes[0]  # The lane under the pointer, or the one being drawn.
        self.main = self.active.view  # The other views copy this one's contrast and resolution.
        self.main.display_changed.connect(self._copy_display)
        # The user's zoom. With None, the waveform is fitted to the view.
        self._gain_step: int | None = None
        self._fitting = LatestJob(self, Pool.PICTURE)
        self._rest = QTimer(self, singleShot=True, interval=REST_MS)
        self._rest.timeout.connect(self.rested)
        self.main.canvas.view_changed.connect(self._rest.start)
        self.rested.connect(self._fit_waves)

    @property
    def is_split(self) -> bool:
        return self.split.isChecked() and bool(self._track and self._track.audio.channels > 1)

    def is_chosen(self, lane: ChannelLane) -> bool:
        """Whether new paint repairs what `lane` shows."""
        return self._track is not None and share_a_channel(lane.channels, self._track.channels)

    def show_track(self, track: Track | None, sound: Audio | None) -> None:
        self._track, self._sound = track, sound
        self.ruler.set_timeline(track.timeline if track else None)
        self.split.allow(bool(track and track.audio.channels > 1), "This track has one channel")
        for lane in self.lanes:
            for canvas in (lane.wave.canvas, lane.view.canvas):
                canvas.set_audio(None)
        self.arrange()

    def show_sound(self, sound: Audio, changed: Sequence[TimeSpan] | None) -> None:
        """Another version of the track's sound, which differs in `changed` or anywhere."""
        self._sound = sound
        for lane in self.lanes:
            for canvas in (lane.wave.canvas, lane.view.canvas):
                if canvas.picture.audio:
                    canvas.set_audio(only_channels(sound, lane.channels), True, changed)
        self.update_overlays()

    def arrange(self) -> None:
        """Follow the switches, and the track's choice of channels."""
        groups = self._groups()
        while len(self.lanes) < len(groups):
            self._add_lane()
        self._waves.setVisible(self.waveform.isChecked())
        for place, lane in enumerate(self.lanes):
            used = place < len(groups)
            before, lane.channels = lane.channels, groups[place] if used else ()
            lane.wave.setVisible(used)
            lane.view.setVisible(used)
            self._fill(lane.wave.canvas, used and self.waveform.isChecked(), lane, before)
            self._fill(lane.view.canvas, used, lane, before)
            lane.button.setVisible(self.is_split)
        self.label_lanes()
        if self.active not in self.lanes[: len(groups)]:
            self.active = self.lanes[0]
        self.main.display_changed.emit()
        self.update_overlays()

    def label_lanes(self) -> None:
        for lane in self.lanes:
            if self._track and lane.channels and self.is_split:
                self._label(lane, self._track)

    def update_overlays(self) -> None:
        for lane in self.lanes:
            lane.view.canvas.update()
            lane.wave.canvas.update()

    def save_view(self) -> dict[str, Any]:
        return {
            "picture": self._kind,
            "contrast": self.main.contrast,
            "resolution": self.main.canvas.resolution,
            "waveform": self.waveform.isChecked(),
            "waveform_px": self._splitter.sizes()[0] or WAVE_PX,
            "side_by_side": self.split.isChecked(),
        }

    def restore_view(self, state: dict[str, Any]) -> None:
        self.main.set_contrast(float(state["contrast"]))
        self.main.set_resolution(int(state["resolution"]))
        self.waveform.setChecked(state["waveform"] is True)
        self.split.setChecked(state["side_by_side"] is True)
        self.arrange()
        self._resize_waves(min(max(int(state["waveform_px"]), 1), 2000))
        if state["picture"] != self._kind and state["picture"] in SOURCES:
            self.kinds.chosen.emit(state["picture"])

    def _toggle_split(self) -> None:
        self.arrange()
        # A height that the user chose is kept.
        if self._splitter.sizes()[0] in (WAVE_PX, SPLIT_WAVES_PX):
            self._resize_waves(SPLIT_WAVES_PX if self.is_split else WAVE_PX)

    def _resize_waves(self, height_px: int) -> None:
        self._splitter.setSizes([height_px, max(sum(self._splitter.sizes()) - height_px, 1)])

    def _groups(self) -> list[Channels]:
        if not (self._track and self.is_split):
            return [self._track.channels if self._track else ()]
        audio, chosen = self._track.audio, self._track.channels
        every = [group.channels for group in audio.channel_groups]
        every = every or [(number,) for number in range(1, audio.channels + 1)]
        if len(every) > MOST_LANES:
            every = [each for each in every if share_a_channel(each, chosen)]
        return every[:MOST_LANES]

    def _fill(self, canvas: Canvas, wanted: bool, lane: ChannelLane, before: Channels) -> None:
        track, fresh = self._track, canvas.picture.audio is None
        if not (wanted and track and self._sound):
            canvas.set_audio(None)
            canvas.set_timeline(None)
        elif fresh or before != lane.channels:
            canvas.set_timeline(track.timeline)
            if fresh:  # All lanes get the scale of the whole, so that a quiet channel looks quiet.
                canvas.set_audio(track.audio)
            canvas.set_audio(only_channels(self._sound, lane.channels), keep_view=True)

    def _label(self, lane: ChannelLane, track: Track) -> None:
        number, alone = lane.channels[0], lane.channels == track.channels
        text = "LR"[number - 1] if track.audio.channels == 2 else str(number)
        name = f"channel {number}"
        if track.faders:
            text = name = track.describe_channels(lane.channels)
        lane.button.setText(text.replace("&", "&&"))
        lane.button.resize(max(24, lane.button.fontMetrics().horizontalAdvance(text) + 16), 20)
        lane.button.setAccessibleName(f"Paint on {name} alone")
        tip = "Paint on all channels" if alone else lane.button.accessibleName()
        lane.button.setToolTip(plain_tip(tip))
        lane.button.setChecked(alone)

    def _add_lane(self) -> None:
        self.lanes.append(lane := ChannelLane())
        for box, part in zip(self._columns, (lane.wave, lane.view), strict=True):
            box.addWidget(part, 1)
        lane.view.picture.source = SOURCES[self._kind]()
        lane.view.add_overlay(partial(self._paint, lane))
        lane.view.cursor_moved.connect(self.cursor_moved)
        lane.wave.set_gain_step(self.lanes[0].wave.canvas.resolution)
        lane.wave.axis.zoomed.connect(self._choose_gain_step)
        lane.button.clicked.connect(partial(self._choose_alone, lane))
        self.lane_added.emit(lane)

    def _choose_alone(self, lane: ChannelLane, *_: object) -> None:
        if track := self._track:
            track.choose_channels(() if track.channels == lane.channels else lane.channels)

    def _paint(self, lane: ChannelLane, painter: QPainter) -> None:
        if not self.is_chosen(lane):
            painter.fillRect(lane.view.canvas.rect(), theme.translucent(theme.BACKGROUND, 0.45))
        pointed, self.active = self.active, lane
        try:
            for overlay in self.overlays:
                painter.save()
                overlay(painter)
                painter.restore()
        finally:
            self.active = pointed

    def _set_kind(self, kind: str) -> None:
        self._kind = kind
        for lane in self.lanes:
            lane.view.picture.source = SOURCES[kind]()
            lane.view.canvas.set_audio(None)
        self.arrange()

    def _choose_gain_step(self, step: int | None) -> None:
        self._gain_step = step
        self._fit_waves()

    def _fit_waves(self) -> None:
        """To the original, so that a repair is seen to lower the wave."""
        self._fitting.cancel()
        if self._gain_step is not None:
            self._set_gain_step(self._gain_step)
        elif self._track and self.waveform.isChecked():
            audio, span = self._track.audio, self.main.time_range()
            self._fitting.start(
                lambda _: room_to_double(audio, *span), on_done=self._set_gain_step, on_error=bool
            )

    def _set_gain_step(self, step: int) -> None:
        for lane in self.lanes:
            lane.wave.set_gain_step(step)

    def _copy_display(self) -> None:
        for lane in self.lanes[1:]:
            lane.view.set_contrast(self.main.contrast)
            lane.view.set_resolution(self.main.canvas.resolution)
