"""The cost matrix, with the path through it."""

from collections.abc import Sequence

import numpy as np

from dsp.compare.differences.charts import Likeness, Pair, path_likeness
from gui import theme
from gui.views.compare.panes.pane import ALIKE, NO_MATCH, UNLIKE, MatrixPane, Measure
from gui.widgets.axes import clock


class PathPane(MatrixPane):
    title = "Path"
    tip = (
        "Every moment of the reference against every moment of the take (the cost matrix).\n"
        "The line joins the same music; where it is steep, the take lingers."
    )
    legend = (
        "↑ Take’s time   Different", (UNLIKE, ALIKE), "alike  ", (theme.ACCENT,), "Same moment  ",
        (theme.WARNING,), "Pin",
    )  # fmt: skip

    def __init__(self) -> None:
        super().__init__()
        self._line, self._pins = self.curve(theme.ACCENT), self.chart.dots(theme.WARNING)

    def measurer(self) -> Measure:
        return path_likeness

    def plot(self, pair: Pair, result: Likeness) -> None:
        super().plot(pair, result)
        path = pair.alignment
        take_s = np.where(path.matched, path.times_b, np.nan)
        self._line.setData(path.times_a, take_s)
        self.chart.table = {"reference_s": path.times_a, "take_s": take_s}

    def set_pins(self, pins: Sequence[tuple[float, float]]) -> None:
        self._pins.setData([a for a, _ in pins], [b for _, b in pins])

    def upward_range(self, pair: Pair) -> tuple[float, float]:
        """It follows the path as the view zooms."""
        view, whole = self.glass.view, super().upward_range(pair)
        if view.span_s >= 0.999 * view.duration_s:
            return whole
        low, high = pair.alignment.to_b([view.start_s, view.end_s]).tolist()
        margin = max(0.1 * (high - low), (view.span_s - high + low) / 2)
        return max(low - margin, 0), min(high + margin, whole[1])

    def read_out(self, pair: Pair, time_s: float) -> str:
        if not pair.alignment.is_matched_a(time_s):
            return NO_MATCH
        take_s = float(pair.alignment.to_b(time_s))
        return f"{clock(time_s, 2)} in the reference is {clock(take_s, 2)} in the take"
