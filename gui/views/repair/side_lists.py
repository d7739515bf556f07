"""The regions and the suggestions, which share the room under the tracks."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from gui.views.repair.review.review_panel import ReviewPanel
from gui.views.shell.actions import Action
from gui.widgets.layouts import column
from gui.widgets.segmented import SegmentedSwitch

REGIONS, REVIEW = "Regions", "Review"


class SideLists(QWidget):
    turned = Signal()

    def __init__(self, regions: QWidget, review: ReviewPanel) -> None:
        super().__init__()
        self._pages, self._stack = {REGIONS: regions, REVIEW: review}, QStackedWidget()
        self.front = REGIONS
        self.switch = SegmentedSwitch("List")
        self.switch.set_options(list(self._pages))
        self.switch.set_current(self.front)
        self.switch.chosen.connect(self.bring_forward)
        for page in self._pages.values():
            self._stack.addWidget(page)
        column(self.switch, self._stack, tall=self._stack, spacing=4, on=self)
        self.menu = [
            Action(self, "Go to the l&ist of suggestions", lambda: self._enter(review), ["Ctrl+L"]),
            Action(self, "Fil&ter the suggestions", lambda: self._enter(review.text), ["/"]),
        ]

    def bring_forward(self, title: str) -> None:
        self.front = title
        self.switch.set_current(title)
        self._stack.setCurrentWidget(self._pages[title])
        self.turned.emit()

    def _enter(self, part: QWidget) -> None:
        self.bring_forward(REVIEW)
        part.setFocus()
