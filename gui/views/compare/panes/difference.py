"""The difference spectrogram: warm where the take is louder, cool where it is softer."""

import numpy as np
from PySide6.QtGui import QColor

from dsp.audio.source import Audio
from dsp.compare.differences.charts import Pair
from dsp.compare.differences.spectral import Difference
from dsp.transforms.picture import DRAFT_STRIDE, window_size
from gui import theme
from gui.timeline import Timeline
from gui.views.compare.panes.pane import Measure, Pane
from gui.widgets.coverage import Piece
from gui.widgets.layouts import row
from gui.widgets.spectrogram import SpectrogramView
from gui.widgets.tile_source import Grid

RANGE_DB = 24  # The difference that gets the strongest colour.
DB_PER_CODE = 0.5
NO_MATCH, SAME = 0, 128  # The colour codes for music that has no match, and for no difference.
COLOURS = ("#9fd4ff", "#2f6fc0", theme.BACKGROUND, "#c0602a", "#ffd08a")
NO_MATCH_COLOUR = theme.LINE


class DifferencePane(Pane):
    title = "Spectra"
    height_px = 320
    tip = (
        "Which pitches are louder or softer in the take (the difference spectrogram).\n"
        "Between two performances, overall level and transposition are taken out."
    )
    legend = (
        f"Take {RANGE_DB} dB softer", COLOURS, f"{RANGE_DB} dB louder  ",
        (NO_MATCH_COLOUR,), "No match",
    )  # fmt: skip

    def __init__(self) -> None:
        super().__init__()
        self.view = SpectrogramView(DifferenceSource())
        self.view.canvas.setAccessibleName("Difference between the take and the reference")
        self.view.cursor_moved.connect(self.pointed)
        row(self.view, on=self)

    def measurer(self) -> Measure:
        return lambda pair, step: Difference(
            pair.reference, pair.take, pair.alignment, progress=step
        )

    def show_result(self, pair: Pair, result: Difference) -> None:
        self.view.set_audio(result, keep_view=True)

    def set_timeline(self, timeline: Timeline | None) -> None:
        self.view.canvas.set_timeline(timeline)

    def clear(self) -> None:
        self.view.set_audio(None)


class DifferenceSource:
    """The `TileSource` for a `Difference`."""

    def render(self, audio: Audio, grid: Grid, piece: Piece) -> np.ndarray:
        assert isinstance(audio, Difference)
        stride = DRAFT_STRIDE if piece.draft else 1
        levels = audio.levels_db(
            piece.columns[::stride],
            hop=grid.hop,
            size=_window(audio.rate, grid, audio.in_step),
            edges_hz=grid.scale.edges_hz(grid.rows),
            draft=piece.draft,
        )
        codes = np.clip(np.round(levels / DB_PER_CODE) + SAME, 1, 255)
        codes = np.nan_to_num(codes, nan=NO_MATCH).astype(np.uint8)
        return np.repeat(codes, stride, axis=0)[: len(piece.columns)]

    def brightest(self, audio: Audio) -> int:
        return SAME + round(RANGE_DB / DB_PER_CODE)

    def reach_s(self, rate: int, grid: Grid) -> float:
        return _window(rate, grid, in_step=False) / rate

    def colours(self, brightest: int, contrast: float) -> list[int]:
        """A fixed scale, so that the legend holds for every pair."""
        levels = (np.arange(256) - SAME) * DB_PER_CODE
        stops = np.linspace(-RANGE_DB, RANGE_DB, len(COLOURS))
        colours = [QColor(colour) for colour in COLOURS]
        channels = np.array([(each.red(), each.green(), each.blue()) for each in colours]).T
        red, green, blue = (np.interp(levels, stops, c).round().astype(np.int64) for c in channels)
        table = 0xFF << 24 | red << 16 | green << 8 | blue
        table[NO_MATCH] = QColor(NO_MATCH_COLOUR).rgba()
        return table.tolist()

    def describe(self, code: int, hz: float) -> str:
        return "no match" if code == NO_MATCH else louder_or_softer((code - SAME) * DB_PER_CODE)


def louder_or_softer(level_db: float) -> str:
    if abs(level_db) < 0.25:
        return "equally loud"
    return f"take {abs(level_db):.1f} dB {'louder' if level_db > 0 else 'softer'}"


def _window(rate: int, grid: Grid, in_step: bool) -> int:
    """Two performances get long windows, which forgive a note that is a little early."""
    pixel_s = 1.4 * grid.hop * grid.pixel_ratio / rate
    return window_size(rate, pixel_s, grid.resolution) if in_step else window_size(rate, 1.0, 1)
