"""A row of joined buttons, of which one is on."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QPushButton, QWidget

from gui import theme
from gui.widgets.layouts import row

_STYLE = f"""
QPushButton {{ border: 1px solid {theme.LINE}; border-radius: 0; padding: 5px 11px;
    background: {theme.RAISED}; color: {theme.TEXT}; }}
QPushButton[first="true"] {{ border-top-left-radius: 5px; border-bottom-left-radius: 5px; }}
QPushButton[first="false"] {{ border-left: none; }}
QPushButton[last="true"] {{ border-top-right-radius: 5px; border-bottom-right-radius: 5px; }}
QPushButton:hover {{ background: {theme.LINE}; }}
QPushButton:checked {{ background: {theme.ACCENT}; color: {theme.BACKGROUND}; }}
QPushButton:focus {{ border-color: {theme.TEXT}; }}
"""


class SegmentedSwitch(QWidget):
    """`chosen` is emitted for the user's choices only."""

    chosen = Signal(str)

    def __init__(self, name: str, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setAccessibleName(name)
        self.setStyleSheet(_STYLE)
        self.buttons: dict[str, QPushButton] = {}
        self._group = QButtonGroup(self)
        self._group.idClicked.connect(self._on_clicked)
        self._row = row(spacing=0, on=self)

    def set_options(self, options: Sequence[str]) -> None:
        if list(options) == list(self.buttons):
            return
        for button in self.buttons.values():
            self._group.removeButton(button)
            button.hide()
            button.deleteLater()
        self.buttons = {}
        for index, option in enumerate(options):
            button = self.buttons[option] = QPushButton(option.replace("&", "&&"))
            button.setCheckable(True)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.setAccessibleName(f"{self.accessibleName()} {option}")
            button.setProperty("first", index == 0)
            button.setProperty("last", index == len(options) - 1)
            self._group.addButton(button, index)
            self._row.addWidget(button)

    def set_current(self, option: str) -> None:
        if option in self.buttons:
            self.buttons[option].setChecked(True)

    def _on_clicked(self, index: int) -> None:
        self.chosen.emit(list(self.buttons)[index])
