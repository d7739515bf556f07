"""Every take's own tempo; or, without beats, one take's against the reference's."""

import math

import numpy as np

from dsp.audio.spans import clock
from dsp.compare.alignment.curves import Curve, tempo_curve
from dsp.compare.differences.charts import Pair
from dsp.compare.differences.performances import Performance, beat_columns, measure_performances
from dsp.progress import Progress
from gui.views.compare.panes.pane import NO_MATCH, Measure
from gui.views.compare.panes.takes import TakesPane
from gui.widgets.axes import Ticks

# The least and the furthest that the axis reaches each way, as logarithms of a ratio of tempos.
LEAST, LIMIT = math.log(1.06), math.log(4)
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
)  # The roundest come first.

Result = tuple[Curve, list[Performance]]


class TempoPane(TakesPane):
    title = "Tempo"
    tip = "Where each take pushes ahead, and where it holds back"

    def measurer(self) -> Measure:
        def measure(pair: Pair, progress: Progress) -> Result:
            performances = measure_performances(pair.everyone, pair.beats, progress)
            return tempo_curve(pair.alignment), performances

        return measure

    def plot(self, pair: Pair, result: Result) -> None:
        self._ratio, self.performances = result
        self._own = {each.aligned_take: each.smooth_bpm for each in self.performances}
        known = np.concatenate(list(self._own.values()))
        known, was_own = known[np.isfinite(known)], self.chart.upward.ticks is _bpm_ticks
        self.chart.upward.ticks = _bpm_ticks if len(known) else _ticks
        self.chart.upward.picture = None
        self.chart.zoomed &= was_own == bool(len(known))
        if len(known):
            starts = pair.beats.array
            self.draw(starts + np.diff(starts, append=starts[-1]) / 2, self._own)
            self.chart.table = beat_columns(pair.beats, self.performances)
            usual = np.nanmax([each.range_bpm[1] for each in self.performances])
            self._range = 0.9 * known.min(), 1.07 * min(known.max(), 1.25 * usual)
            self.legend = ("Beats a minute",)
            return
        times_s, logs, self._own = self._ratio[0], np.log(self._ratio[1]), {}
        take = next(each for each in pair.everyone[1:] if each.audio is pair.take)
        self.draw(times_s, {pair.everyone[0]: np.zeros(len(logs)), take: logs})
        self.chart.table = {"reference_s": times_s, "tempo_ratio": self._ratio[1]}
        ends = np.clip(np.nanpercentile(np.append(logs, 0), [0.5, 99.5]), -LIMIT, LIMIT)
        self._range = 1.15 * min(ends[0], -LEAST), 1.15 * max(ends[1], LEAST)
        self.legend = ("Against the reference. With beats, each take gets its own tempo.",)

    def upward_range(self, pair: Pair) -> tuple[float, float]:
        return self._range

    def read_out(self, pair: Pair, time_s: float) -> str:
        if self._own:
            beat = pair.beats.index_at(time_s)
            tempi = {aligned_take.number: bpm[beat] for aligned_take, bpm in self._own.items()}
            words = [f"{n}: {bpm:.0f} BPM" for n, bpm in tempi.items() if not math.isnan(bpm)]
            return "  ·  ".join([f"Bar {pair.beats.name(beat)}", *words])
        change = float(np.interp(time_s, *self._ratio)) - 1
        if math.isnan(change):
            return NO_MATCH
        said = f"take {abs(change):.0%} {'faster' if change > 0 else 'slower'}"
        return f"{clock(time_s, 1)}  ·  {'same tempo' if abs(change) < 0.005 else said}"


def _bpm_ticks(low: float, high: float, pixels: float) -> Ticks:
    least = (high - low) * 20 / pixels
    step = next((s for s in (1, 2, 5, 10, 20, 50) if s >= least), 100 * math.ceil(least / 100))
    return [(bpm, str(bpm)) for bpm in range(step * math.ceil(low / step), int(high) + 1, step)]


def _ticks(low: float, high: float, pixels: float) -> Ticks:
    ticks = [(0.0, "Same")]
    for percent in PERCENTS:
        value = math.log1p(percent / 100)
        gap = min(abs(value - other) for other, _ in ticks) / (high - low)
        if low <= value <= high and gap * pixels >= 20:
            ticks.append((value, f"{percent:+}%".replace("-", "−")))
    return ticks
