"""The take's tempo over the reference's, on a logarithmic axis."""

import math

import numpy as np

from dsp.compare.charts import Pair
from dsp.compare.curves import Curve, tempo_curve
from gui import theme
from gui.views.compare.panes.pane import NO_MATCH, ChartPane, Measure
from gui.widgets.axes import Ticks, clock

LEAST, LIMIT = math.log(1.06), math.log(4)  # the axis reaches so far each way
PERCENTS = (
    100,
    -50,
    50,
    200,
    -75,
    20,
    -20,
    -30,
    30,
    10,
    -10,
    5,
    -5,
    2,
    -2,
    1,
    -1,
)  # roundest first


class TempoPane(ChartPane):
    title = "Tempo"
    tip = "Where the take pushes ahead of the reference, and where it holds back"
    legend = ((theme.ACCENT,), "The take’s tempo: up is faster than the reference")

    def __init__(self) -> None:
        super().__init__()
        self._line = self.curve(
            theme.ACCENT, fillLevel=0, brush=theme.translucent(theme.ACCENT, 0.16)
        )
        self.chart.upward.ticks = _ticks

    def measurer(self) -> Measure:
        return lambda pair, _: tempo_curve(pair.alignment)

    def plot(self, pair: Pair, result: Curve) -> None:
        self._curve, logs = result, np.log(result[1])
        self._line.setData(result[0], logs)
        self.chart.table = {"reference_s": result[0], "tempo_ratio": result[1]}
        ends = np.clip(np.nanpercentile(np.append(logs, 0), [0.5, 99.5]), -LIMIT, LIMIT)
        self._range = 1.15 * min(ends[0], -LEAST), 1.15 * max(ends[1], LEAST)

    def upward_range(self, pair: Pair) -> tuple[float, float]:
        return self._range

    def read_out(self, pair: Pair, time_s: float) -> str:
        change = float(np.interp(time_s, *self._curve)) - 1
        if math.isnan(change):
            return NO_MATCH
        words = f"take {abs(change):.0%} {'faster' if change > 0 else 'slower'}"
        return f"{clock(time_s, 1)}  ·  {'same tempo' if abs(change) < 0.005 else words}"


def _ticks(low: float, high: float, pixels: float) -> Ticks:
    ticks = [(0.0, "Same")]
    for percent in PERCENTS:
        value = math.log1p(percent / 100)
        gap = min(abs(value - other) for other, _ in ticks) / (high - low)
        if low <= value <= high and gap * pixels >= 20:
            ticks.append((value, f"{percent:+}%".replace("-", "−")))
    return ticks
