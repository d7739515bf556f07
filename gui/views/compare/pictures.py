"""The pictures of a take, as tiles."""

from collections.abc import Callable

import numpy as np

from dsp.audio.source import Audio
from gui.views.shell.harmonics import HARMONICS, SPECTROGRAM
from gui.widgets.coverage import Piece
from gui.widgets.tile_source import DegreeSource, Grid, LevelSource, Shades, TileSource, WaveSource

WAVEFORM, CHROMAGRAM = "Waveform", "Chromagram"


class ChromaSource(Shades):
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
