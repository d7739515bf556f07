"""The pitch of every take, at the same music."""

import math

import numpy as np

from dsp.audio.spans import clock
from dsp.compare.differences.charts import Pair, pitch_side_by_side
from dsp.compare.differences.performances import Performance, measure_performances
from dsp.progress import Progress
from gui.views.compare.panes.pane import Measure
from gui.views.compare.panes.takes import TakesPane

# The axis reaches at least so many cents each way from concert pitch.
LEAST_CENTS = 25

Result = tuple[np.ndarray, list[Performance]]


class PitchPane(TakesPane):
    title = "Pitch"
    tip = "Where each take sinks or rises in pitch. A semitone is 100 cents."
    legend = ("Cents from A = 440 Hz",)

    def measurer(self) -> Measure:
        def measure(pair: Pair, progress: Progress) -> Result:
            rows = pitch_side_by_side(pair, progress)
            return rows, measure_performances(pair.everyone, pair.beats)

        return measure

    def plot(self, pair: Pair, result: Result) -> None:
        rows, self.performances = result
        self._times, self._cents = rows[0], dict(zip(pair.everyone, rows[1:], strict=True))
        self.draw(self._times, self._cents)
        columns = {f"{take.key}_cents": cents for take, cents in self._cents.items()}
        self.chart.table = {"reference_s": self._times, **columns}
        known = np.append(rows[1:], [-LEAST_CENTS, LEAST_CENTS])
        self._range = 1.1 * np.nanmin(known), 1.1 * np.nanmax(known)

    def upward_range(self, pair: Pair) -> tuple[float, float]:
        return self._range

    def read_out(self, pair: Pair, time_s: float) -> str:
        cents = {t.number: np.interp(time_s, self._times, row) for t, row in self._cents.items()}
        words = (f"{n}: {value:+.0f} cents" for n, value in cents.items() if not math.isnan(value))
        return "  ·  ".join([clock(time_s, 1), *words]).replace("-", "−")
