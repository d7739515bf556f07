"""The empty window: what to do first."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QPushButton, QVBoxLayout, QWidget

from gui import theme
from gui.models.preferences import Preferences
from gui.views.shell.actions import plain_label, plain_tip
from gui.widgets.layouts import row

CENTRE = Qt.AlignmentFlag.AlignHCenter
RECENT_SHOWN = 4


class Welcome(QWidget):
    open_requested = Signal()
    demo_requested = Signal()
    batch_requested = Signal()
    recent_requested = Signal(object)  # It carries a Path.

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        logo = QLabel()
        logo.setPixmap(theme.icon("app").pixmap(72, 72))
        self.open_button = QPushButton("Open a recording…")
        self.open_button.setProperty("primary", True)
        self.open_button.clicked.connect(self.open_requested)
        self.demo_button = QPushButton("Try the demo")
        self.demo_button.setToolTip("A short piece with a few noises to paint over")
        self.demo_button.clicked.connect(self.demo_requested)
        self.batch_button = QPushButton("Batch repair…")
        self.batch_button.setToolTip("Find and repair the noises in a whole folder of recordings")
        self.batch_button.clicked.connect(self.batch_requested)
        buttons = self.open_button, self.demo_button, self.batch_button
        for button in buttons:
            button.setAccessibleName(button.text())
            button.setMinimumSize(160, 36)

        column = QVBoxLayout(self)
        column.setSpacing(10)
        column.addStretch(3)
        for widget in (
            logo,
            plain_label("Drop a recording here", "title"),
            plain_label("Paint over a cough, a creak or a phone, and hear the music without it."),
            plain_label("Your original file is never changed.", "muted"),
        ):
            column.addWidget(widget, alignment=CENTRE)
        column.addSpacing(12)
        column.addLayout(row(None, *buttons, None, spacing=10))
        column.addSpacing(18)
        self._recent_heading = plain_label("Recent", "heading")
        column.addWidget(self._recent_heading, alignment=CENTRE)
        self.recent_buttons = [QPushButton() for _ in range(RECENT_SHOWN)]
        for button in self.recent_buttons:
            button.setFlat(True)
            button.setFixedWidth(330)
            button.clicked.connect(
                lambda _=False, b=button: self.recent_requested.emit(Path(b.property("path")))
            )
            column.addWidget(button, alignment=CENTRE)
        column.addStretch(4)

    def showEvent(self, event: QShowEvent) -> None:
        self.show_recent()

    def show_recent(self) -> None:
        recent = self._preferences.recent
        self._recent_heading.setVisible(bool(recent))
        for index, button in enumerate(self.recent_buttons):
            button.setVisible(index < len(recent))
        for button, path in zip(self.recent_buttons, recent, strict=False):
            name = Path(path).name
            shown = button.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, 290)
            button.setText(shown.replace("&", "&&"))
            button.setAccessibleName(f"Open {name}")
            button.setToolTip(plain_tip(path))
            button.setProperty("path", path)
