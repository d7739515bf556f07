"""What the charts of all takes share: a line for each, and the table beneath."""

from collections.abc import Sequence

import numpy as np

from dsp.compare.charts import Pair
from dsp.compare.performances import Entrant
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
        return () if pair.entrants[2:] else super().unmatched(pair)

    def draw(self, times_s: np.ndarray, curves: dict[Entrant, np.ndarray]) -> None:
        for line in self._lines.values():
            line.clear()
        for entrant, values in curves.items():
            if entrant.number not in self._lines:
                self._lines[entrant.number] = self.curve(take_colour(entrant.number))
            if np.isfinite(values).any():
                self._lines[entrant.number].setData(times_s, values)
