"""The shortcut sheet, read from the window's own actions each time it opens."""

from collections.abc import Iterator
from html import escape

from PySide6.QtCore import QSize
from PySide6.QtGui import QAction, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QMainWindow,
    QMenu,
    QTextBrowser,
    QVBoxLayout,
)

from gui import theme

COLUMNS = 4
KEYS_SHOWN = 2
RARE_KEYS = ("Open", "Save", "Undo", "F14")  # Qt binds them, but few keyboards have them
Row = tuple[str, list[QKeySequence]]


def shortcut_groups(window: QMainWindow) -> dict[str, list[Row]]:
    """What has a key in the workspace in view, by menu."""
    groups = {
        title.iconText(): [(_name(action), action.shortcuts()) for action in _keyed(title)]
        for title in window.menuBar().actions()
    }
    groups["Workspaces"] = [(key.whatsThis(), key.keys()) for key in window.findChildren(QShortcut)]
    named = {title: [row for row in rows if row[0]] for title, rows in groups.items()}
    return {title: rows for title, rows in named.items() if rows}


class ShortcutSheet(QDialog):
    def __init__(self, window: QMainWindow, workspace: str) -> None:
        super().__init__(window)
        self.setWindowTitle(f"Keyboard shortcuts in {workspace}")
        self.page = QTextBrowser()
        self.page.setAccessibleName("Keyboard shortcuts")
        self.page.setHtml(_table(shortcut_groups(window)))
        buttons = QDialogButtonBox()
        buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.page)
        layout.addWidget(buttons)
        self.resize(QSize(1240, 600).boundedTo(self.screen().availableSize()))
        self.finished.connect(self.deleteLater)


def _name(action: QAction) -> str:
    """Undo and Redo, without the step that they would take now."""
    verb = action.iconText().partition(" ")[0]
    return verb if verb in ("Undo", "Redo") else action.iconText()


def _keyed(action: QAction) -> Iterator[QAction]:
    if action.shortcuts():
        yield action
    menu = action.parent()
    if isinstance(menu, QMenu) and menu.menuAction() is action:
        for child in menu.actions():
            yield from _keyed(child)


def _table(groups: dict[str, list[Row]]) -> str:
    columns: list[list[str]] = [[] for _ in range(COLUMNS)]
    for title, rows in sorted(groups.items(), key=lambda group: -len(group[1])):
        lines = min(columns, key=len)
        lines.append(f"<tr><td colspan=2><br><b>{escape(title)}</b></td></tr>")
        for name, keys in rows:
            texts = [key.toString(QKeySequence.SequenceFormat.NativeText) for key in keys]
            usual = [text for text in texts if text not in RARE_KEYS]
            shown = escape(" or ".join(usual[:KEYS_SHOWN]))
            style = f"color:{theme.ACCENT}; padding:0 12px; white-space:nowrap"
            lines.append(f"<tr><td>{escape(name)}</td><td style='{style}'>{shown}</td></tr>")
    cells = "".join(f"<td width='25%'><table>{''.join(lines)}</table></td>" for lines in columns)
    return f"<table width='100%' cellspacing=8><tr>{cells}</tr></table>"
