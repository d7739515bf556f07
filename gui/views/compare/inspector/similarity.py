"""The similarity matrix: the reference against the take, or either against itself."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QWidget

from dsp.audio.source import Audio, duration_s
from dsp.progress import Progress
from gui.views.compare.inspector.plots import ALIKE, NO_MATCH, UNLIKE, MatrixPlot, Pair, Ticks
from gui.widgets.axes import clock

SIDES = {"cross": "Both takes", "reference": "Reference only", "take": "Take only"}
FEATURES = {"magnitude": "Magnitude", "degree": "Degree", "distribution": "Distribution"}
DISTANCES = {"cosine": "Cosine", "euclidean": "Euclidean"}
HELD_SHADE = 128  # a sound lasts for as long as its surroundings are this bright


@dataclass(frozen=True)
class SimilarityChoice:
    sides: str
    feature: str
    distance: str

    def upward(self, pair: Pair) -> Audio:
        return pair.reference if self.sides == "reference" else pair.take

    def measure(
        self, pair: Pair, progress: Progress
    ) -> tuple["SimilarityChoice", np.ndarray, np.ndarray]:
        """Likeness, with the first axis on the reference's time, and its picture."""
        from dsp.compare.similarity import similarity_matrix

        across = pair.take if self.sides == "take" else pair.reference
        likeness = similarity_matrix(
            across, self.upward(pair), feature=self.feature, distance=self.distance,
            progress=progress,
        )  # fmt: skip
        if self.sides == "take":
            count = len(likeness)
            times_s = (np.arange(count) + 0.5) / count * duration_s(pair.reference)
            columns = pair.alignment.to_b(times_s) / duration_s(pair.take) * count
            likeness = likeness[np.clip(columns.astype(int), 0, count - 1)]
        least, most = np.percentile(likeness, [10, 99.5])
        shades = np.clip((likeness - least) / max(most - least, 1e-6), 0, 1) ** 2
        return self, likeness, np.ascontiguousarray((255 * shades).astype(np.uint8).T[::-1])


class SimilarityChoices(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(4)
        self.sides = self._add(
            "Recordings", SIDES, "The take against the reference, or one against itself for repeats"
        )
        self.feature = self._add(
            "Feature",
            FEATURES,
            "Magnitude: the spectrum as it is.\nDegree: its partials, even under noise.\n"
            "Distribution: how tonal or noisy it is, whatever the pitch.",
        )
        self.distance = self._add(
            "Distance", DISTANCES, "Cosine compares shapes alone; Euclidean also their sizes"
        )

    def recipe(self) -> SimilarityChoice:
        return SimilarityChoice(
            *(box.currentData() for box in (self.sides, self.feature, self.distance))
        )

    def _add(self, name: str, options: dict[str, str], tip: str) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(name)
        box.setToolTip(tip)
        box.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # the number keys must stay with the takes
        for option, label in options.items():
            box.addItem(label, option)
        box.currentIndexChanged.connect(lambda _: self.changed.emit())
        self._row.addWidget(box)
        return box


class SimilarityPlot(MatrixPlot):
    """The upward axis stays whole as the view zooms, since a repeat may be anywhere."""

    legend = ((UNLIKE, ALIKE), "alike")
    recipe: SimilarityChoice
    likeness: np.ndarray

    def fit_axis(self) -> Ticks:
        self.low, self.high = 0.0, max(duration_s(self.recipe.upward(self.pair)), 0.01)
        return self.time_ticks()

    def draw(self, painter: QPainter) -> None:
        self.draw_matrix(painter, self.high)
        if self.recipe.sides == "take":
            self.shade_unmatched(painter)
        whose = "Reference" if self.recipe.sides == "reference" else "Take"
        self.draw_caption(painter, f"↑ {whose}’s time")

    def read_out(self, time_s: float) -> str:
        (rows, columns), sides = self.values.shape, self.recipe.sides
        if sides == "take" and not self.pair.alignment.is_matched_a(time_s):
            return NO_MATCH
        column = min(int(time_s / self.view.duration_s * columns), columns - 1)
        likeness, row_s = (
            self.likeness[column].copy(),
            duration_s(self.recipe.upward(self.pair)) / rows,
        )
        if sides != "cross":  # a held note is no repeat of itself
            time_s = float(self.pair.alignment.to_b(time_s)) if sides == "take" else time_s
            dark = np.flatnonzero(self.values[::-1, column] < HELD_SHADE)
            own = int(time_s / row_s)
            likeness[dark[dark < own].max(initial=0) : dark[dark > own].min(initial=rows)] = 0
        if not likeness.any():
            return f"Nothing is like {clock(time_s, 1)}"
        return f"{clock(time_s, 1)} is most like {clock((int(likeness.argmax()) + 0.5) * row_s, 1)}"
