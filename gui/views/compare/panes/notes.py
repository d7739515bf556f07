"""A piano roll of the notes that only one of the two plays."""

import numpy as np
from PySide6.QtCore import QRectF

from dsp.audio.spans import clock
from dsp.compare.differences.charts import Pair
from dsp.compare.differences.notes import (
    FRAME_RATE,
    LOWEST,
    PITCHES,
    NoteDifference,
    note_difference,
)
from dsp.transforms.pitch import note_name
from gui import theme
from gui.views.compare.panes.pane import NO_MATCH, ChartPane, Measure
from gui.widgets.axes import Ticks
from gui.widgets.plotting import pg

LACKING, ADDED, SHARED = "#6fb8ff", "#ffb454", "#465061"
MOST_COLUMNS = 1000


class NotesPane(ChartPane):
    title = "Difference"
    tip = (
        "Wrong, added or missing notes, at the reference's pitch.\n"
        "Differences of level, colour and timing are left out."
    )
    legend = (SHARED,), "Both  ", (ADDED,), "Only the take  ", (LACKING,), "Only the reference"
    height_px = 320

    def __init__(self) -> None:
        super().__init__()
        colours = pg.ColorMap(
            [0, 0.3, 0.5, 0.7, 1], [LACKING, LACKING, theme.BACKGROUND, ADDED, ADDED]
        )
        table = colours.getLookupTable(nPts=255, alpha=True)
        table[127, 3] = 0
        shared = pg.ColorMap(None, [theme.BACKGROUND, SHARED]).getLookupTable(nPts=256)
        self._images = pg.ImageItem(lut=shared), pg.ImageItem(lut=table)
        for image in self._images:
            self.chart.addItem(image)
        self.chart.upward.ticks = _note_ticks

    def measurer(self) -> Measure:
        return lambda pair, step: note_difference(pair.reference, pair.take, pair.alignment, step)

    def plot(self, pair: Pair, result: NoteDifference) -> None:
        self.notes = result
        names = (note_name(LOWEST + row).replace("♯", "#") for row in range(PITCHES))
        columns = dict(zip(names, result.values.T, strict=True))
        self.chart.table = {"reference_s": result.times_s, **columns}

    def fit(self) -> None:
        """Frames are pooled by their peaks, so that one wrong note shows in an hour."""
        super().fit()
        if self.pair:
            view, count = self.glass.view, len(self.notes.values)
            first = min(int(view.start_s * FRAME_RATE), count - 1)
            stop = min(int(view.end_s * FRAME_RATE) + 2, count)
            starts = np.arange(0, stop - first, (stop - first) // MOST_COLUMNS + 1)
            shared, values = (rows[first:stop] for rows in (self.notes.shared, self.notes.values))
            high, low = (pool.reduceat(values, starts) for pool in (np.maximum, np.minimum))
            self._images[0].setImage(np.maximum.reduceat(shared, starts), levels=(0, 1))
            self._images[1].setImage(np.where(high > -low, high, low), levels=(-1, 1))
            box = QRectF(
                (first - 0.5) / FRAME_RATE, LOWEST - 0.5, (stop - first) / FRAME_RATE, PITCHES
            )
            for image in self._images:
                image.setRect(box)

    def upward_range(self, pair: Pair) -> tuple[float, float]:
        return LOWEST - 0.5, LOWEST + PITCHES - 0.5

    def read_out(self, pair: Pair, time_s: float) -> str:
        if not pair.alignment.is_matched_a(time_s):
            return NO_MATCH
        found = zip(("adds", "lacks"), self.notes.at(time_s), strict=True)
        words = [f"{verb} {' '.join(map(note_name, keys))}" for verb, keys in found if keys]
        return f"{clock(time_s, 1)}  ·  " + (f"take {', '.join(words)}" if words else "same notes")


def _note_ticks(low: float, high: float, pixels: float) -> Ticks:
    row_px = pixels / (high - low)
    named = (0, 2, 4, 5, 7, 9, 11) if row_px >= 12 else (0, 4, 7) if row_px >= 4.5 else (0,)
    keys = range(max(LOWEST, int(low) + 1), min(LOWEST + PITCHES, int(high) + 1))
    return [(key, note_name(key)) for key in keys if key % 12 in named]
