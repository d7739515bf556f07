"""The level of the reference, and of the take at the same music."""

import math

import numpy as np

from dsp.compare.charts import Pair, loudness_side_by_side
from gui import theme
from gui.views.compare.panes.difference import louder_or_softer
from gui.views.compare.panes.pane import NO_MATCH, ChartPane, Measure
from gui.widgets.axes import clock, decibel_ticks

RANGE_DB = 40


class LoudnessPane(ChartPane):
    title = "Loudness"
    tip = "How loud each is at the same moment of the music"
    legend = ((theme.MUTED,), "Reference  ", (theme.ACCENT,), "Take, at the same moment")

    def __init__(self) -> None:
        super().__init__()
        self._lines = self.curve(theme.MUTED), self.curve(theme.ACCENT)
        self.chart.upward.ticks = decibel_ticks

    def measurer(self) -> Measure:
        return loudness_side_by_side

    def plot(self, pair: Pair, result: np.ndarray) -> None:
        self._rows = result
        for line, levels in zip(self._lines, result[1:], strict=True):
            line.setData(result[0], levels)
        self.chart.table = dict(
            zip(("reference_s", "reference_db", "take_db"), result, strict=True)
        )
        known = [row for row in result[1:] if np.isfinite(row).any()]
        high = max(map(np.nanmax, known)) + 3
        low = min(max(np.nanpercentile(row, 3), np.nanmax(row) - RANGE_DB) for row in known) - 3
        self._range = min(low, high - 20), high

    def upward_range(self, pair: Pair) -> tuple[float, float]:
        return self._range

    def read_out(self, pair: Pair, time_s: float) -> str:
        ours, theirs = (float(np.interp(time_s, self._rows[0], row)) for row in self._rows[1:])
        if math.isnan(theirs):
            return NO_MATCH
        return f"{clock(time_s, 1)}  ·  {louder_or_softer(theirs - ours)}"
