"""The similarity matrix: the reference against the take, or either against itself."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QWidget

from dsp.compare.differences.charts import Pair, likeness
from gui.views.compare.panes.pane import ALIKE, NO_MATCH, UNLIKE, MatrixPane, Measure
from gui.widgets.axes import clock

SIDES = {"cross": "Both takes", "reference": "Reference only", "take": "Take only"}
FEATURES = {"magnitude": "Magnitude", "degree": "Degree", "distribution": "Distribution"}
DISTANCES = {"cosine": "Cosine", "euclidean": "Euclidean"}


class SimilarityPane(MatrixPane):
    """The upward axis stays whole as the view zooms, since a repeat may be anywhere."""

    title = "Similarity"
    tip = (
        "Which moments sound alike (the self- or cross-similarity matrix).\n"
        "A bright diagonal is a passage that comes again."
    )

    def __init__(self) -> None:
        super().__init__()
        self.controls = QWidget()
        self._row = QHBoxLayout(self.controls)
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

    @property
    def choices(self) -> dict[str, str]:
        """The arguments of `likeness` that the controls give."""
        boxes = {"sides": self.sides, "feature": self.feature, "distance": self.distance}
        return {name: box.currentData() for name, box in boxes.items()}

    def measurer(self) -> Measure:
        whose = "Reference" if self.choices["sides"] == "reference" else "Take"
        self.legend = f"↑ {whose}’s time  ", (UNLIKE, ALIKE), "alike"
        choices = self.choices
        return lambda pair, progress: likeness(pair, progress, **choices)

    def unmatched(self, pair: Pair) -> Sequence[tuple[float, float]]:
        return super().unmatched(pair) if self.sides.currentData() == "take" else ()

    def read_out(self, pair: Pair, time_s: float) -> str:
        sides, own_s = self.sides.currentData(), time_s
        if sides == "take":
            if not pair.alignment.is_matched_a(time_s):
                return NO_MATCH
            own_s = float(pair.alignment.to_b(time_s))
        found_s = self.likeness.most_like(time_s, None if sides == "cross" else own_s)
        if found_s is None:
            return f"Nothing is like {clock(own_s, 1)}"
        return f"{clock(own_s, 1)} is most like {clock(found_s, 1)}"

    def _add(self, name: str, options: dict[str, str], tip: str) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(name)
        box.setToolTip(tip)
        box.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # The number keys must stay with the takes.
        for option, label in options.items():
            box.addItem(label, option)
        box.currentIndexChanged.connect(lambda _: self.outdated.emit())
        self._row.addWidget(box)
        return box
