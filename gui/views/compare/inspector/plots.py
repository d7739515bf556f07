"""The path, tempo and loudness charts, all on the reference's time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPen

from dsp.audio.source import Audio, duration_s
from dsp.compare.alignment import Alignment
from dsp.compare.curves import Curve, loudness_curve, matched_runs, tempo_curve
from dsp.progress import Progress, part
from gui import theme
from gui.views.compare.inspector.difference import louder_or_softer
from gui.widgets.axes import TIME_STEPS, clock
from gui.widgets.legend import Entry
from gui.widgets.time_plot import TimePlot

ALIKE, UNLIKE = "#8492ad", theme.BACKGROUND
NO_MATCH = "The take does not play this"
TEMPO_LEAST, TEMPO_LIMIT = math.log(1.06), math.log(4)  # the axis reaches so far each way
TEMPO_TICKS = (100, -50, 50, 200, -75, 20, -20, -30, 30, 10, -10, 5, -5)  # the roundest first
LOUDNESS_RANGE_DB = 40

Ticks = Sequence[tuple[float, str]]


@dataclass(frozen=True, eq=False)
class Pair:
    reference: Audio
    take: Audio
    alignment: Alignment


class PairPlot(TimePlot):
    """`measure` runs in a worker; the chart is shown only once it has the result."""

    pair: Pair
    values: np.ndarray
    legend: Sequence[Entry]

    @staticmethod
    def measure(pair: Pair, progress: Progress) -> np.ndarray:
        raise NotImplementedError

    def set_result(self, pair: Pair, values: np.ndarray) -> None:
        self.pair, self.values = pair, values
        self.redraw()

    def draw_curve(self, painter: QPainter, curve: Curve, colour: str) -> None:
        for stroke in self.strokes(*curve):
            self.draw_line(painter, stroke, colour)

    def shade_unmatched(self, painter: QPainter) -> None:
        for start_s, end_s in self.pair.alignment.unmatched_a:
            left, right = self.point(start_s, 0).x(), self.point(end_s, 0).x()
            box = QRectF(left, 0, right - left, self.height()).intersected(self.area())
            painter.fillRect(box, theme.translucent(theme.BACKGROUND, 0.6))
            painter.fillRect(box, QBrush(QColor(theme.LINE), Qt.BrushStyle.BDiagPattern))
            if box.width() > 70:
                painter.setPen(QColor(theme.TEXT))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, "No match")


class MatrixPlot(PairPlot):
    """`values` are bytes of likeness, with a second time line running upwards."""

    def time_ticks(self) -> Ticks:
        least_s = (self.high - self.low) * 22 / self.height()
        step = min((s for s, _ in TIME_STEPS if s >= least_s), default=least_s)
        decimals = max(0, -math.floor(math.log10(step)))
        counts = range(math.ceil(self.low / step), int(self.high / step) + 1)
        return [(count * step, clock(count * step, decimals)) for count in counts]

    def draw_caption(self, painter: QPainter, text: str) -> None:
        caption = QRectF(
            self.area().left() + 4, 4, painter.fontMetrics().horizontalAdvance(text) + 10, 15
        )
        painter.fillRect(caption, theme.translucent(theme.BACKGROUND, 0.75))
        painter.setPen(QColor(theme.TEXT))
        painter.drawText(caption, Qt.AlignmentFlag.AlignCenter, text)

    def draw_matrix(self, painter: QPainter, upward_s: float) -> None:
        rows, columns = self.values.shape
        image = QImage(self.values.data, columns, rows, columns, QImage.Format.Format_Alpha8)
        tinted = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
        with QPainter(tinted) as tinting:
            tinting.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
            tinting.fillRect(tinted.rect(), QColor(ALIKE))
        corner = self.point(0, upward_s)
        whole = QRectF(corner, self.point(self.view.duration_s, 0))
        if (height := round(whole.height() * self.devicePixelRatioF())) < rows:
            # Painting alone would skip rows instead of averaging them.
            smooth = Qt.TransformationMode.SmoothTransformation
            tinted = tinted.scaled(columns, height, Qt.AspectRatioMode.IgnoreAspectRatio, smooth)
        painter.fillRect(whole.intersected(self.area()), QColor(UNLIKE))
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(whole, tinted)


class PathPlot(MatrixPlot):
    """The cost matrix, with the take's time upwards, following the path as the view zooms."""

    legend = (
        "Sounds different", (UNLIKE, ALIKE), "alike  ", (theme.ACCENT,), "Same moment  ",
        (theme.WARNING,), "Pin",
    )  # fmt: skip
    pins: Sequence[tuple[float, float]] = ()

    @staticmethod
    def measure(pair: Pair, progress: Progress) -> np.ndarray:
        from dsp.compare.align import cost_matrix

        cost = cost_matrix(pair.reference, pair.take, pair.alignment, progress=progress)
        least, most = np.percentile(cost, [0.5, 90])
        likeness = np.clip((most - cost) / max(most - least, 1e-6), 0, 1) ** 2
        return np.ascontiguousarray((255 * likeness).astype(np.uint8).T[::-1])

    def fit_axis(self) -> Ticks:
        view, length_s = self.view, duration_s(self.pair.take)
        self.low, self.high = 0.0, max(length_s, 0.01)
        if view.span_s < 0.999 * view.duration_s:
            low, high = self.pair.alignment.to_b([view.start_s, view.end_s]).tolist()
            margin = max(0.1 * (high - low), (view.span_s - high + low) / 2)
            self.low, self.high = max(low - margin, 0), min(high + margin, self.high)
        return self.time_ticks()

    def draw(self, painter: QPainter) -> None:
        self.draw_matrix(painter, duration_s(self.pair.take))
        self.shade_unmatched(painter)
        for run in matched_runs(self.pair.alignment):
            self.draw_curve(painter, run, theme.ACCENT)
        painter.setPen(QPen(QColor(theme.BACKGROUND), 1.5))
        painter.setBrush(QColor(theme.WARNING))
        for pin in self.pins:
            painter.drawEllipse(self.point(*pin), 4.5, 4.5)
        self.draw_caption(painter, "↑ Take’s time")

    def read_out(self, time_s: float) -> str:
        if not self.pair.alignment.is_matched_a(time_s):
            return NO_MATCH
        take_s = float(self.pair.alignment.to_b(time_s))
        return f"{clock(time_s, 2)} in the reference is {clock(take_s, 2)} in the take"


class TempoPlot(PairPlot):
    """Rows of `values`: seconds, and the logarithm of the take's tempo over the reference's."""

    legend = ((theme.ACCENT,), "The take’s tempo: up is faster than the reference")

    @staticmethod
    def measure(pair: Pair, progress: Progress) -> np.ndarray:
        times, ratio = tempo_curve(pair.alignment)
        return np.stack([times, np.log(ratio)])

    def fit_axis(self) -> Ticks:
        known = np.append(self.values[1][np.isfinite(self.values[1])], 0)
        slowest, fastest = np.clip(np.percentile(known, [0.5, 99.5]), -TEMPO_LIMIT, TEMPO_LIMIT)
        low, high = min(slowest, -TEMPO_LEAST), max(fastest, TEMPO_LEAST)
        self.low, self.high = low - 0.05 * (high - low), high + 0.05 * (high - low)
        ticks = [(0.0, "Same")]
        for percent in TEMPO_TICKS:
            value = math.log1p(percent / 100)
            gap = min(abs(value - other) for other, _ in ticks) / (self.high - self.low)
            if self.low <= value <= self.high and gap * self.height() >= 20:
                ticks.append((value, f"{percent:+}%".replace("-", "−")))
        return ticks

    def draw(self, painter: QPainter) -> None:
        self.shade_unmatched(painter)
        level = self.point(0, 0).y()
        painter.fillRect(QRectF(0, round(level), self.width(), 1), QColor(theme.DISABLED))
        for stroke in self.strokes(self.values[0], np.clip(self.values[1], self.low, self.high)):
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.translucent(theme.ACCENT, 0.16))
            ends = [QPointF(stroke[index].x(), level) for index in (-1, 0)]
            painter.drawPolygon([*stroke, *ends])
            self.draw_line(painter, stroke, theme.ACCENT)

    def read_out(self, time_s: float) -> str:
        change = math.expm1(np.interp(time_s, *self.values))
        if math.isnan(change):
            return NO_MATCH
        if abs(change) < 0.005:
            return f"{clock(time_s, 1)}  ·  same tempo"
        return (
            f"{clock(time_s, 1)}  ·  take {abs(change):.0%} {'faster' if change > 0 else 'slower'}"
        )


class LoudnessPlot(PairPlot):
    """Rows of `values`: seconds, the reference's level, and the take's at the same music."""

    legend = ((theme.MUTED,), "Reference  ", (theme.ACCENT,), "Take, at the same moment")

    @staticmethod
    def measure(pair: Pair, progress: Progress) -> np.ndarray:
        times, ours = loudness_curve(pair.reference, progress=part(progress, 0, 0.5))
        curve = loudness_curve(pair.take, progress=part(progress, 0.5, 1))
        theirs = np.interp(pair.alignment.to_b(times), *curve)
        return np.stack([times, ours, np.where(pair.alignment.is_matched_a(times), theirs, np.nan)])

    def fit_axis(self) -> Ticks:
        known = [row[np.isfinite(row)] for row in self.values[1:] if np.isfinite(row).any()]
        self.high = 5 * math.ceil(max(row.max() for row in known) / 5)
        lows = [max(np.percentile(row, 3), row.max() - LOUDNESS_RANGE_DB) for row in known]
        self.low = min(5 * math.floor(min(lows) / 5), self.high - 20)
        step = 10 * math.ceil((self.high - self.low) * 1.8 / self.height())
        levels = range(step * math.ceil(self.low / step), int(self.high) + 1, step)
        return [(level, f"{level} dB".replace("-", "−")) for level in levels]

    def draw(self, painter: QPainter) -> None:
        self.shade_unmatched(painter)
        for levels, colour in zip(self.values[1:], (theme.MUTED, theme.ACCENT), strict=True):
            self.draw_curve(painter, (self.values[0], np.maximum(levels, self.low)), colour)

    def read_out(self, time_s: float) -> str:
        change = float(np.interp(time_s, self.values[0], self.values[2] - self.values[1]))
        if math.isnan(change):
            return NO_MATCH
        return f"{clock(time_s, 1)}  ·  {louder_or_softer(change)}"
