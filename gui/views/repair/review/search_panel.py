"""What both kinds of search show, and the tabs that hold them."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QProgressBar, QPushButton, QSizePolicy, QWidget

from gui.views.shell.actions import paragraph, plain_label, plain_tip, tool_button
from gui.widgets.layouts import column, row
from gui.widgets.segmented import SegmentedSwitch

LONGEST_STATUS = 130  # The most characters that are shown. The tooltip has the rest.


class SearchPanel(QWidget):
    """A button that finds or cancels, progress and a status."""

    def __init__(self, title: str, search: QAction) -> None:
        super().__init__()
        self.title, self.search = title, search
        self.setAccessibleName(search.iconText())
        self.button = QPushButton()
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Progress of the search")
        self.bar.setFixedHeight(6)
        self.status = paragraph("", "")
        self.status.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.column = column(spacing=2, on=self)

    def show_progress(self, fraction: float) -> None:
        self.bar.setValue(round(100 * fraction))

    def show_state(self, searching: bool, text: str, colour: str) -> None:
        self.button.setText("Cancel" if searching else "Find")
        self.button.setAccessibleName("Cancel the search" if searching else "Find")
        self.button.setToolTip("Stop searching" if searching else self.search.toolTip())
        self.bar.setVisible(searching)
        if not searching:
            self.bar.setValue(0)
        self.status.setText(text if len(text) <= LONGEST_STATUS else text[:LONGEST_STATUS] + "…")
        self.status.setToolTip(plain_tip(text))
        self.status.setStyleSheet(f"QLabel {{ color: {colour}; }}")


class SearchTabs(QFrame):
    """Under either panel are the buttons that go through the suggestions."""

    def __init__(
        self, panels: Sequence[SearchPanel], stepping: Sequence[QAction], accept: QAction
    ) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._panels, self.front = panels, panels[0]
        self.switch = SegmentedSwitch("Find")
        self.switch.set_options([panel.title for panel in panels])
        self.switch.chosen.connect(self.bring_forward)
        heading = row(plain_label("Find", "heading"), self.switch, None)
        heading.setStretch(2, 0)
        steps = row(*map(tool_button, stepping), None, tool_button(accept), spacing=0)
        column(heading, *panels, steps, spacing=4, on=self).setContentsMargins(10, 6, 10, 6)
        for panel in panels:
            heading.addWidget(panel.bar, 1)
            panel.search.triggered.connect(lambda *_, tab=panel.title: self.bring_forward(tab))
        self.bring_forward(self.front.title)

    def bring_forward(self, title: str) -> None:
        self.front = next(panel for panel in self._panels if panel.title == title)
        self.switch.set_current(title)
        for panel in sorted(self._panels, key=lambda panel: panel is self.front):
            panel.setVisible(panel is self.front)
