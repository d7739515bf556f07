"""What the charts of all takes share: a line for each, and the table beneath."""

from collections.abc import Sequence

import numpy as np

from dsp.compare.differences.charts import Pair
from dsp.compare.differences.performances import AlignedTake
from gui.views.compare.colours import take_colour
from gui.views.compare.panes.pane import ChartPane
from gui.widgets.plotting import pg


class TakesPane(ChartPane):
    height_px = 250

    def __init__(self) -> None:
        super().__init__()
        self._lines: dict[int, pg.PlotDataItem] = {}

    def depends_on(self, pair: Pair) -> object:
        return pair

    def unmatched(self, pair: Pair) -> Sequence[tuple[float, float]]:
        return () if pair.aligned_takes[2:] else super().unmatched(pair)

    def draw(self, times_s: np.ndarray, curves: dict[AlignedTake, np.ndarray]) -> None:
        for line in self._lines.values():
            line.clear()
        for aligned_take, values in curves.items():
            if aligned_take.number not in self._lines:
                self._lines[aligned_take.number] = self.curve(take_colour(aligned_take.number))
            if np.isfinite(values).any():
                self._lines[aligned_take.number].setData(times_s, values)
