"""A heading that shows and hides what is under it."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QToolButton, QWidget

from gui import theme
from gui.widgets.layouts import column

_STYLE = f"""
QToolButton {{ background: transparent; border: 1px solid transparent; padding: 1px;
    color: {theme.MUTED}; }}
QToolButton:hover, QToolButton:focus {{ color: {theme.TEXT}; }}
"""


class Fold(QWidget):
    """Closed at first."""

    def __init__(self, title: str, content: QWidget, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._content = content
        self.button = QToolButton()
        self.button.setText(title)
        self.button.setAccessibleName(title)
        self.button.setCheckable(True)
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.setIconSize(QSize(12, 12))
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setStyleSheet(_STYLE)
        self.button.toggled.connect(self._show_content)
        column(self.button, content, spacing=2, on=self)
        self._show_content(False)

    def _show_content(self, shown: bool) -> None:
        self.button.setIcon(theme.icon("chevron-down" if shown else "chevron-right"))
        self._content.setVisible(shown)
