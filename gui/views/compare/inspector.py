"""Tabs that show how a take differs from the reference. Only the open tab is computed."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QStackedWidget, QTabBar, QWidget

from dsp.compare.differences.charts import Pair
from gui.models.problems import describe
from gui.timeline import Timeline
from gui.views.compare.summary import Summary
from gui.views.compare.take_map import TakeMap
from gui.views.shell.actions import plain_label
from gui.widgets.axes import AXIS_WIDTH, TimeRuler, under_ruler
from gui.widgets.layouts import column, row
from gui.widgets.legend import Legend
from gui.workers import LatestJob

if TYPE_CHECKING:
    from gui.views.compare.panes import Pane


class Inspector(QWidget):
    save_requested = Signal(object, str)
    pane_changed = Signal()

    def __init__(self, take_map: TakeMap | None = None) -> None:
        super().__init__()
        self._take_map = take_map
        self.setAccessibleName("Comparison details")
        self.tabs, self.legend, self.ruler = QTabBar(), Legend(), TimeRuler()
        self.read_out, self.message = plain_label(), plain_label("", "muted")
        self.panes: list[Pane] = []
        self._stack, self._job = QStackedWidget(), LatestJob(self)
        self._pair: Pair | None = None
        self._shown: dict[Pane, object] = {}  # What each pane's picture depended on.
        self.summary = Summary()
        self.tabs.setAccessibleName("What to compare")
        self.tabs.setDrawBase(False)
        for label in (self.read_out, self.message):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack.addWidget(self.message)
        self._head, self._timed = QHBoxLayout(), under_ruler(self.ruler, self._stack)
        self._head.setSpacing(12)
        for part in (self.tabs, self.read_out, self.legend):
            self._head.addWidget(part, int(part is self.read_out))
        table = row(AXIS_WIDTH, self.summary, spacing=0)
        column(self._head, self._timed, table, tall=self._timed, spacing=0, on=self)

    def offer_map(self, is_offered: bool) -> None:
        """The take map's tab is there only while a long recording is compared, and opens then."""
        if self.panes and self.tabs.isTabVisible(0) != is_offered:
            self.tabs.setTabVisible(0, is_offered)
            self.tabs.updateGeometry()
            if is_offered or not self.tabs.currentIndex():
                self.tabs.setCurrentIndex(int(not is_offered))

    def keep_clear(self, right_px: int) -> None:
        """End the charts where the reference ends."""
        self._timed.setContentsMargins(0, 0, right_px, 0)

    @property
    def pane(self) -> "Pane":
        return self.panes[self.tabs.currentIndex()]

    @property
    def ready(self) -> bool:
        """Whether the open tab shows the present pair."""
        pair = self._pair
        return pair is not None and self._shown.get(self.pane) == self.pane.depends_on(pair)

    def sizeHint(self) -> QSize:
        return QSize(800, 170)

    def set_pair(
        self, pair: Pair | None, timeline: Timeline | None, pins: Sequence[tuple[float, float]] = ()
    ) -> None:
        """`timeline` is the reference's; pins are (reference, take) in seconds."""
        if timeline and not self.panes:
            self._build()
        self.ruler.set_timeline(timeline)
        for pane in self.panes:
            pane.set_timeline(timeline)
            pane.set_pins(pins)
        if pair and pair == self._pair:
            return
        old, self._pair = self._pair, pair
        if not (old and pair and (old.reference, old.take) == (pair.reference, pair.take)):
            self._shown.clear()  # A new path alone leaves the old picture up until it is redrawn.
            for pane in self.panes:
                pane.clear()
        self.message.setText("These appear once a take is lined up with the reference.")
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _build(self) -> None:
        # This is imported late, because the panes load pyqtgraph.
        from gui.views.compare.panes import PANES
        from gui.views.compare.panes.map import MapPane

        self.panes = [MapPane(self._take_map)] if self._take_map else []
        self.panes += [kind() for kind in PANES]
        for pane in self.panes:
            self.tabs.setTabToolTip(self.tabs.addTab(pane.title), pane.tip)
            self._stack.addWidget(pane)
            if pane.controls:
                self._head.insertWidget(1, pane.controls)
            pane.pointed.connect(self.read_out.setText)
            pane.outdated.connect(self._measure_again)
            pane.save_requested.connect(self.save_requested)
        self.offer_map(not self._take_map)
        self.tabs.currentChanged.connect(self._refresh)
        self.tabs.currentChanged.connect(self.pane_changed)
        self.pane_changed.emit()

    def _refresh(self) -> None:
        if not self.panes:
            return
        pane, pair = self.pane, self._pair
        self._job.cancel()
        if pair and pane.is_measured and not self.ready and self.isVisible():
            self._show_progress(0)
            self._job.start(
                partial(pane.measurer(), pair),
                on_done=partial(self._receive, pane, pair),
                on_error=self._fail,
                on_progress=self._show_progress,
            )
        self.read_out.clear()
        self.legend.set_entries(pane.legend if pair else ())
        self.summary.show_performances(pane.performances)
        self.summary.setVisible(bool(pane.performances))
        for other in self.panes:
            if other.controls:
                other.controls.setVisible(pair is not None and other is pane)
        self._stack.setCurrentWidget(
            pane if pane in self._shown or not pane.is_measured else self.message
        )

    def _measure_again(self) -> None:
        self._shown.pop(self.pane, None)
        self._refresh()

    def _receive(self, pane: "Pane", pair: Pair, result: Any) -> None:
        pane.show_result(pair, result)
        self._shown[pane] = pane.depends_on(pair)
        self._refresh()

    def _show_progress(self, fraction: float) -> None:
        self.message.setText(f"Comparing… {fraction:.0%}")

    def _fail(self, error: Exception) -> None:
        self.message.setText(describe(error))
        self._stack.setCurrentWidget(self.message)
