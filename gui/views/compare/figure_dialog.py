"""Asks which charts a figure for print has, and how large it is."""

from collections.abc import Collection

from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QGridLayout,
    QWidget,
)

from dsp.compare.differences.figure import HEIGHT, LEAST_CHART_CM, PANES, WIDTH
from dsp.parameters import Parameter
from gui.views.shell.actions import plain_label
from gui.widgets.layouts import column, row

# The height that is suggested for each chart, and for the titles and the legend, in centimetres.
CHART_CM, TITLES_CM = 4.0, 2.0
Button = QDialogButtonBox.StandardButton


class FigureDialog(QDialog):
    def __init__(
        self, parent: QWidget, panes: Collection[str], takes: int, is_zoomed: bool
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export a figure")
        self._takes, grid = takes, QGridLayout()
        self.boxes = {name: QCheckBox(name.capitalize()) for name in PANES}
        for index, (name, box) in enumerate(self.boxes.items()):
            box.setChecked(name in panes)
            box.setAccessibleName(box.text())
            box.toggled.connect(self._fit_height)
            grid.addWidget(box, index % 4, index // 4)
        self.width_cm, self.height_cm = _size_box(WIDTH), _size_box(HEIGHT)
        self.in_view = QCheckBox("Only the passage in view")
        self.in_view.setChecked(is_zoomed)
        self.in_view.setEnabled(is_zoomed)
        self.in_view.setAccessibleName(self.in_view.text())
        self._buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        self._buttons.button(Button.Ok).setText("Export…")
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        size = plain_label("Width"), self.width_cm, 8, plain_label("Height"), self.height_cm, None
        column(
            plain_label("Charts", "heading"), grid, 4, row(*size), self.in_view,
            plain_label("It is drawn on white, and saved as SVG, PDF or PNG.", "muted"),
            self._buttons, spacing=8, on=self,
        ).setContentsMargins(16, 16, 16, 16)  # fmt: skip
        self._fit_height()

    @property
    def panes(self) -> tuple[str, ...]:
        return tuple(name for name, box in self.boxes.items() if box.isChecked())

    def _fit_height(self) -> None:
        charts = len(self.panes) + (self._takes - 1) * ("spectrograms" in self.panes)
        self.height_cm.setMinimum(min(max(HEIGHT.low, LEAST_CHART_CM * (charts + 1)), HEIGHT.high))
        self.height_cm.setValue(TITLES_CM + CHART_CM * charts)
        self._buttons.button(Button.Ok).setEnabled(bool(charts))


def _size_box(size: Parameter) -> QDoubleSpinBox:
    box = QDoubleSpinBox(minimum=size.low, maximum=size.high, decimals=1, suffix=f" {size.unit}")
    box.setValue(size.default)
    box.setAccessibleName(size.label)
    return box
