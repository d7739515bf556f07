"""What a paint tool works on: one track, as the spectrogram shows it."""

from dataclasses import replace

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainterPath

from dsp.audio.channels import share_a_channel
from dsp.repair.paint.shapes import Point, Shape
from dsp.repair.region import Region
from dsp.repair.settings import Settings
from gui.models.repair.review import ReviewList
from gui.models.track.track import Track
from gui.views.repair.picture.outline import Outlines
from gui.views.repair.picture.pictures import Pictures
from gui.views.shell.workspace import Shell
from gui.widgets.spectrogram import SpectrogramView

REACH_PX = 3.0  # How far a click may miss, so that a hair-thin region can still be selected.


class Surface:
    def __init__(self, pictures: Pictures, shell: Shell) -> None:
        self.pictures, self.shell = pictures, shell
        self.settings = Settings()  # The settings that the next region gets.
        self.review = ReviewList(shell.session, pictures)
        self._outlines: dict[SpectrogramView, Outlines] = {}

    @property
    def view(self) -> SpectrogramView:
        """The spectrogram that is being painted on, or drawn."""
        return self.pictures.active.view

    @property
    def outlines(self) -> Outlines:
        if self.view not in self._outlines:
            self._outlines[self.view] = Outlines(self.view)
        return self._outlines[self.view]

    def forget_old_outlines(self) -> None:
        track = self.shell.session.current
        for outlines in self._outlines.values():
            outlines.keep_only(track.regions.values() if track else ())

    @property
    def track(self) -> Track:
        """The track in view. Tools are only used while there is one."""
        assert self.shell.session.current is not None
        return self.shell.session.current

    def locate(self, pixel: QPointF) -> Point:
        """The nearest place to `pixel` that is on the canvas and in the recording."""
        y = min(max(pixel.y(), 0.0), self.view.canvas.height())
        seconds, hz = self.view.from_point(QPointF(pixel.x(), y))
        return (
            float(min(max(seconds, 0.0), self.track.duration_s)),
            float(min(max(hz, 0.0), self.outlines.top_hz)),
        )

    def visible(self) -> dict[int, Region]:
        start_s, end_s = self.view.time_range()
        shown = self.pictures.active.channels if self.pictures.is_split else ()
        return {
            key: region
            for key, region in self.track.regions.items()
            if region.bounds.end_s >= start_s
            and region.bounds.start_s <= end_s
            and share_a_channel(region.channels, shown)
        }

    def touched(self, area: QPainterPath) -> list[int]:
        """The keys of the regions that reach into `area`, the topmost last."""
        visible = self.visible().items()
        return [key for key, region in visible if self.outlines.meets(region, area)]

    def region_at(self, pixel: QPointF) -> int | None:
        area = QPainterPath()
        area.addRect(QRectF(pixel, pixel).adjusted(-REACH_PX, -REACH_PX, REACH_PX, REACH_PX))
        keys = self.touched(area)
        if self.track.selected in keys:
            return self.track.selected
        return keys[-1] if keys else None

    def region_with(self, shape: Shape, extend: bool) -> tuple[int | None, Region]:
        """The region that `add` would make, and the key of the one that it would replace."""
        track = self.track
        if extend and track.selected is not None and track.selected_is_in_view:
            region = track.regions[track.selected]
            return track.selected, replace(region, shapes=(*region.shapes, shape), enabled=True)
        return None, track.on_channels(Region((shape,), self.settings))

    def add(self, shape: Shape, extend: bool) -> None:
        """Make `shape` a new region, or with `extend` a part of the selected one."""
        key, region = self.region_with(shape, extend)
        if key is not None:
            self.track.change({key: region}, "Extend region")
        elif not region.is_empty:
            self.track.add([region], "Paint region")

    def click(self, pixel: QPointF) -> None:
        """Select what is at `pixel`; on bare picture, move the playhead there."""
        key = self.region_at(pixel)
        self.track.select(key)
        if key is None:
            time_s = self.locate(pixel)[0]
            self.shell.player.seek(time_s)
            marked = self.review.marked_in(self.track)
            if here := [row for row in marked if row.span[0] <= time_s <= row.span[1]]:
                self.review.choose(here[:1])
