"""The hubness of the neighbour graph for each k, with the k that was chosen."""

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from dsp.graphs.hubness import HubnessCurve
from gui import theme


class HubnessPlot(QWidget):
    """Hidden while it has no curve."""

    save_requested = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self.curve: HubnessCurve | None = None
        self._caption = QLabel()
        self._caption.setProperty("role", "muted")
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.addWidget(self._caption)
        self.setFixedHeight(120)
        self.setToolTip(
            "How strongly a few moments stand in for all the others (hubness),\n"
            "for each number of neighbours k. The dot is the k that was chosen."
        )
        self.hide()

    def set_curve(self, curve: HubnessCurve | None) -> None:
        if curve != self.curve:
            self.curve = curve if curve and curve.ks else None
            self.setVisible(self.curve is not None)
            self._plot()

    def showEvent(self, event: QShowEvent) -> None:
        if self._column.count() == 1:
            from gui.widgets.chart import Chart

            self.chart = Chart("How many moments to use")
            self.chart.upward.setWidth(34)
            self.chart.getPlotItem().setLogMode(x=True)
            self.chart.across.ticks = lambda *_: [
                (np.log10(k), str(k)) for k in (3, 10, 30, 100, 300)
            ]
            self.chart.save_requested.connect(self.save_requested)
            self.chart.refit_requested.connect(self._plot)
            self._line, self._dot = self.chart.line(theme.MUTED), self.chart.dots(theme.ACCENT)
            self._column.addWidget(self.chart)
        self._plot()

    def _plot(self) -> None:
        if (curve := self.curve) and self.isVisible():
            ks, hubness = np.array(curve.ks), np.nan_to_num(curve.hubness)
            self._caption.setText(f"Chose {curve.chosen} similar moments")
            self._line.setData(ks, hubness)
            self._dot.setData([np.log10(curve.chosen)], [np.interp(curve.chosen, ks, hubness)])
            self.chart.table = {"k": ks, "hubness": hubness}
            self.chart.box.autoRange(padding=0.1)
