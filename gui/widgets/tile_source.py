"""What a tiled picture shows, and in which colours."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from PySide6.QtGui import QColor

from dsp.audio.source import Audio
from dsp.transforms.picture import (
    DRAFT_STRIDE,
    FrequencyScale,
    draft_spectrogram_db,
    spectrogram_db,
    window_size,
)
from dsp.transforms.snapshot import GAMMA, colour_map, tilt_db
from dsp.transforms.waveform import usual_peak, waveform_picture
from gui import theme
from gui.widgets.coverage import Piece

# A pixel is stored as one byte, so that a change of contrast is only a new colour table.
FLOOR_DB, DB_PER_CODE = -147.0, 0.6
USUAL_BRIGHTEST = round((-20 - FLOOR_DB) / DB_PER_CODE)
DEFAULT_CONTRAST = 50
CODES_PER_DOUBLING = 24  # The number of colour codes for each doubling of a visibility degree.
BRIGHTEST_DEGREE = 256  # The degree that gets the brightest colour.


@dataclass(frozen=True)
class Grid:
    """The pixels of one zoom level."""

    hop: int  # The samples in each column, which is a power of two.
    rows: int
    scale: FrequencyScale
    resolution: int
    pixel_ratio: float

    def __hash__(self) -> int:
        # Every frame looks up every tile, and hashing all the fields would be slow.
        return self.hop


class TileSource(Protocol):
    """A picture over time and frequency. `render` and `brightest` run in workers."""

    def render(self, audio: Audio, grid: Grid, piece: Piece) -> np.ndarray:
        """One byte per pixel, columns × rows, from the bottom up."""
        ...

    def brightest(self, audio: Audio) -> int:
        """The byte that gets the brightest colour."""
        ...

    def reach_s(self, rate: int, grid: Grid) -> float:
        """How far to either side a change of the sound shows in the picture."""
        ...

    def colours(self, brightest: int, contrast: float) -> list[int]:
        """256 ARGB colours, for a contrast from 0 to 100."""
        ...

    def describe(self, code: int, hz: float) -> str:
        """A pixel's value, for the read-out."""
        ...


class LevelSource:
    """The spectrogram: level in decibels."""

    def render(self, audio: Audio, grid: Grid, piece: Piece) -> np.ndarray:
        edges, size = grid.scale.edges_hz(grid.rows), _window(audio.rate, grid)
        if piece.draft:
            levels = draft_spectrogram_db(
                audio, piece.columns, hop=grid.hop, size=size, edges_hz=edges
            )
        else:
            levels = spectrogram_db(
                audio, piece.columns, hop=grid.hop, size=size, edges_hz=edges,
                fine_bass=grid.scale.log,
            )  # fmt: skip
        return _encode(levels, edges)

    def brightest(self, audio: Audio) -> int:
        columns = range(64 * DRAFT_STRIDE)
        edges = FrequencyScale(40, audio.rate / 2, log=True).edges_hz(32)
        hop, size = max(1, audio.length // len(columns)), window_size(audio.rate, 0.01)
        levels = draft_spectrogram_db(audio, columns, hop=hop, size=size, edges_hz=edges)
        peaks = _encode(levels, edges).max(axis=1)
        if not peaks.any():
            return USUAL_BRIGHTEST
        return round(np.percentile(peaks[peaks > 0], 95) + 3 / DB_PER_CODE)

    def reach_s(self, rate: int, grid: Grid) -> float:
        return 5 * _window(rate, grid) / rate

    def colours(self, brightest: int, contrast: float) -> list[int]:
        range_db = 130 * (44 / 130) ** (contrast / 100)
        darkest = max(0.0, brightest - range_db / DB_PER_CODE)
        shades = np.interp(np.arange(256), [darkest, max(brightest, 1)], [0, 1])
        shades = 255 * shades**GAMMA
        return colour_map()[shades.round().astype(int)].tolist()

    def describe(self, code: int, hz: float) -> str:
        if code == 0:
            return "silent"
        return f"{round(FLOOR_DB + code * DB_PER_CODE - float(tilt_db(hz)))} dB".replace("-", "−")


class DegreeSource:
    """The harmonics: how many other bins of its spectrum each bin can see."""

    def render(self, audio: Audio, grid: Grid, piece: Piece) -> np.ndarray:
        from dsp.graphs.degree_picture import degree_picture

        degrees = degree_picture(
            audio, piece.columns, hop=grid.hop, size=degree_window(audio.rate, grid.resolution),
            edges_hz=grid.scale.edges_hz(grid.rows), draft=piece.draft,
        )  # fmt: skip
        codes = CODES_PER_DOUBLING * np.log2(np.maximum(degrees, 1))
        return np.minimum(codes + 0.5, 255).astype(np.uint8)

    def brightest(self, audio: Audio) -> int:
        return round(CODES_PER_DOUBLING * np.log2(BRIGHTEST_DEGREE))

    def reach_s(self, rate: int, grid: Grid) -> float:
        return degree_window(rate, grid.resolution) / rate

    def colours(self, brightest: int, contrast: float) -> list[int]:
        darkest = CODES_PER_DOUBLING * (1 + 5 * contrast / 100)
        shades = 255 * np.interp(np.arange(256), [darkest, brightest], [0, 1]) ** GAMMA
        return colour_map()[shades.round().astype(int)].tolist()

    def describe(self, code: int, hz: float) -> str:
        return f"{2 ** (code / CODES_PER_DOUBLING):.0f} links" if code else "silent"


def degree_window(rate: int, resolution: int) -> int:
    """The same at every zoom, since a degree depends on the number of bins."""
    return window_size(rate, 1.0, resolution)


def _window(rate: int, grid: Grid) -> int:
    return window_size(rate, 1.4 * grid.hop * grid.pixel_ratio / rate, grid.resolution)


def _encode(levels_db: np.ndarray, edges_hz: np.ndarray) -> np.ndarray:
    lift = tilt_db((edges_hz[:-1] + edges_hz[1:]) / 2) - FLOOR_DB
    return np.clip((levels_db + lift) / DB_PER_CODE + 0.5, 0, 255).astype(np.uint8)


class Shades:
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


class WaveSource(Shades):
    """Peaks with the RMS inside them, scaled to the recording. Each resolution step doubles it."""

    ink = "#a9b8cc"

    def render(self, audio: Audio, grid: Grid, piece: Piece) -> np.ndarray:
        gain = 2.0**grid.resolution / usual_peak(audio)
        return waveform_picture(
            audio, piece.columns, hop=grid.hop, rows=grid.rows, gain=gain, draft=piece.draft
        )
