"""The level of every take, at the same music."""

import math

import numpy as np

from dsp.audio.spans import clock
from dsp.compare.differences.charts import Pair, loudness_side_by_side
from dsp.compare.differences.performances import Performance, measure_performances
from dsp.progress import Progress
from gui.views.compare.panes.pane import Measure
from gui.views.compare.panes.takes import TakesPane
from gui.widgets.axes import decibel_ticks

RANGE_DB = 40

Result = tuple[np.ndarray, list[Performance]]


class LoudnessPane(TakesPane):
    title = "Loudness"
    tip = "How loud each take is at the same moment of the music"

    def __init__(self) -> None:
        super().__init__()
        self.chart.upward.ticks = decibel_ticks

    def measurer(self) -> Measure:
        def measure(pair: Pair, progress: Progress) -> Result:
            rows = loudness_side_by_side(pair, progress)
            return rows, measure_performances(pair.everyone, pair.beats)

        return measure

    def plot(self, pair: Pair, result: Result) -> None:
        rows, self.performances = result
        self._times, self._levels = rows[0], dict(zip(pair.everyone, rows[1:], strict=True))
        self.draw(self._times, self._levels)
        columns = {
            f"{aligned_take.key}_db": levels for aligned_take, levels in self._levels.items()
        }
        self.chart.table = {"reference_s": self._times, **columns}
        known = [row for row in rows[1:] if np.isfinite(row).any()]
        high = max(map(np.nanmax, known)) + 3
        low = min(max(np.nanpercentile(row, 3), np.nanmax(row) - RANGE_DB) for row in known) - 3
        self._range = min(low, high - 20), high

    def upward_range(self, pair: Pair) -> tuple[float, float]:
        return self._range

    def read_out(self, pair: Pair, time_s: float) -> str:
        levels = {e.number: np.interp(time_s, self._times, row) for e, row in self._levels.items()}
        words = (f"{n}: {db:.1f} dB" for n, db in levels.items() if not math.isnan(db))
        return "  ·  ".join([clock(time_s, 1), *words]).replace("-", "−")
