"""The pictures of a take, as tiles."""

from collections.abc import Callable

import numpy as np
from PySide6.QtGui import QColor

from dsp.audio.source import Audio
from dsp.transforms.picture import envelope
from gui import theme
from gui.views.shell.harmonics import HARMONICS, SPECTROGRAM
from gui.widgets.coverage import Piece
from gui.widgets.tile_source import DegreeSource, Grid, LevelSource, TileSource

WAVEFORM, CHROMAGRAM = "Waveform", "Chromagram"
PEAK_GLIMPSES = 1024


class _Shades:
    """A picture whose bytes run evenly from the background to one colour."""

    ink = theme.MUTED

    def brightest(self, audio: Audio) -> int:
        return 255

    def reach_s(self, rate: int, grid: Grid) -> float:
        return 0.2

    def colours(self, brightest: int, contrast: float) -> list[int]:
        dark, light = (QColor(colour).rgb() for colour in (theme.PANEL, self.ink))
        shifts = np.array([16, 8, 0])
        shades = np.linspace(dark >> shifts & 255, light >> shifts & 255, 256).round().astype(int)
        return (0xFF << 24 | (shades << shifts).sum(axis=1)).tolist()

    def describe(self, code: int, hz: float) -> str:
        return ""


class WaveSource(_Shades):
    """Peaks with the RMS inside them, scaled to fill the lane. One recording for each source."""

    ink = "#a9b8cc"
    _peak = 0.0

    def render(self, audio: Audio, grid: Grid, piece: Piece) -> np.ndarray:
        if not self._peak:
            hop = max(1, audio.length // PEAK_GLIMPSES)
            glimpses = envelope(audio, range(PEAK_GLIMPSES), hop=hop, draft=True)
            self._peak = max(float(np.nan_to_num(glimpses, posinf=0).max()), 1e-4)
        levels = np.nan_to_num(envelope(audio, piece.columns, hop=grid.hop, draft=piece.draft))
        heights = levels * (0.42 * grid.rows / self._peak)
        distance = np.abs(np.arange(grid.rows) + 0.5 - grid.rows / 2)
        peak, rms = (np.clip(heights[:, [i]] + 0.9 - distance, 0, 1) for i in (0, 1))
        return (130 * peak + 125 * rms).astype(np.uint8)


class ChromaSource(_Shades):
    """The twelve notes, C at the bottom."""

    ink = "#ffd9a8"

    def render(self, audio: Audio, grid: Grid, piece: Piece) -> np.ndarray:
        from dsp.transforms.chroma import chroma_at

        notes = chroma_at(audio, (np.array(piece.columns) + 0.5) * grid.hop / audio.rate)
        return (255 * notes[:, np.arange(grid.rows) * 12 // grid.rows] ** 2).astype(np.uint8)


SOURCES: dict[str, Callable[[], TileSource]] = {
    WAVEFORM: WaveSource,
    SPECTROGRAM: LevelSource,
    HARMONICS: DegreeSource,
    CHROMAGRAM: ChromaSource,
}
