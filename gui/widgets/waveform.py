"""A sound as a waveform."""

from dataclasses import replace

from dsp.transforms.picture import FrequencyScale
from gui.viewport import Viewport
from gui.widgets.canvas import Canvas
from gui.widgets.tile_source import WaveSource

# A waveform's tiles all use this one scale, so that a zoom in frequency keeps them.
ANY_SCALE = FrequencyScale(0.0, 1.0, log=False)


class Waveform(Canvas):
    def __init__(self, name: str, height_px: int = 0) -> None:
        super().__init__(name, WaveSource())
        if height_px:
            self.setFixedHeight(height_px)

    @property
    def view(self) -> Viewport:
        return replace(self.timeline.view, scale=ANY_SCALE)
