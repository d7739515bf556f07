"""Actions and small widgets that are built the same way everywhere."""

import html
from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QLabel, QMenu, QPushButton, QSizePolicy, QToolButton, QWidget

from gui.theme import icon

Keys = Sequence[str | QKeySequence.StandardKey]


class Action(QAction):
    """An action whose tooltip gives its key or, while it is disabled, the reason."""

    def __init__(
        self,
        parent: QObject,
        text: str,
        run: Callable[[], object],
        keys: Keys = (),
        *,
        icon_name: str = "",
        tip: str = "",
    ) -> None:
        super().__init__(text, parent)
        sequences: list[QKeySequence] = []
        for key in keys:
            found = [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
            sequences += [sequence for sequence in found if sequence not in sequences]
        self.setShortcuts(sequences)
        if icon_name:
            self.setIcon(icon(icon_name))
            self.setIconVisibleInMenu(False)
        shown = self.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        self._tip = (tip or self.iconText()) + (f" ({shown})" if shown else "")
        self.setToolTip(self._tip)
        self.triggered.connect(lambda: run())

    def allow(self, allowed: bool, otherwise: str) -> None:
        self.setEnabled(allowed)
        # The reason may quote a user's name.
        literal = plain_tip(otherwise) if "<" in otherwise else otherwise
        self.setToolTip(self._tip if allowed else literal)


def tool_button(action: QAction) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setAccessibleName(action.iconText())
    button.setIconSize(QSize(18, 18))
    button.setAutoRaise(True)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button


def plain_label(text: str = "", role: str = "") -> QLabel:
    """A label that never reads its text as markup."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setProperty("role", role)
    return label


def button(text: str, run: Callable[[], object]) -> QPushButton:
    result = QPushButton(text, autoDefault=False)
    result.setAccessibleName(text.rstrip("…"))
    result.clicked.connect(lambda: run())
    return result


def allow(widget: QWidget, obstacle: str, tip: str = "") -> None:
    """Enable `widget` unless there is an `obstacle`, which then becomes its tooltip."""
    widget.setEnabled(not obstacle)
    widget.setToolTip(obstacle or tip)


def paragraph(text: str, role: str = "muted") -> QLabel:
    label = plain_label(text, role)
    label.setWordWrap(True)
    policy = label.sizePolicy()
    policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)  # A long path must not widen the window.
    label.setSizePolicy(policy)
    return label


def plain_tip(text: str) -> str:
    """A tooltip that shows `text` literally."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>"


def fill_menu(menu: QMenu, actions: Sequence[QAction | None]) -> None:
    """None is a separator."""
    menu.setToolTipsVisible(True)
    for action in actions:
        if action is None:
            menu.addSeparator()
        else:
            menu.addAction(action)
