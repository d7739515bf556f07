"""Fits the window to its screen: panels that fold, a header that wraps, and the place it had."""

from collections.abc import Sequence

from PySide6.QtCore import QByteArray, QEvent, QObject
from PySide6.QtWidgets import QBoxLayout, QWidget

from gui.models.preferences import Preferences
from gui.views.shell.actions import Action
from gui.widgets.scroller import least_size

# The width of the window, in pixels, below which only one side panel is shown at a time.
NARROW_PX = 1150
LISTS, SETTINGS = "lists", "settings"


class Panels(QObject):
    """The lists on the left and the settings on the right, which the user may fold away."""

    def __init__(self, window: QWidget, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._preferences = window, preferences
        self._shown: dict[str, QWidget | None] = {}
        self._preferred = SETTINGS  # The one that a narrow window keeps.
        self.actions = {
            LISTS: self._action(LISTS, "&Lists on the left", "F7", "panel-left"),
            SETTINGS: self._action(SETTINGS, "Se&ttings on the right", "F8", "panel-right"),
        }
        window.installEventFilter(self)

    def use(self, lists: QWidget, settings: QWidget | None) -> None:
        self._shown = {LISTS: lists, SETTINGS: settings}
        self._fold()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._fold()
        return False

    def _action(self, name: str, text: str, key: str, icon: str) -> Action:
        def toggle() -> None:
            folded = set(self._preferences.folded_panels) - {name}
            if action.isChecked():
                self._preferred = name
            else:
                folded.add(name)
            self._preferences.folded_panels = sorted(folded)
            self._fold()

        action = Action(self, text, toggle, [key], icon_name=icon)
        action.setCheckable(True)
        return action

    def _fold(self) -> None:
        folded = self._preferences.folded_panels
        unfolded = [name for name, panel in self._shown.items() if panel and name not in folded]
        if unfolded[1:] and self._window.width() < NARROW_PX:
            unfolded = [self._preferred]
        for name, panel in self._shown.items():
            self.actions[name].setChecked(name in unfolded)
            self.actions[name].allow(panel is not None, "This workspace has no such panel")
            if panel:
                panel.setVisible(name in unfolded)


class WrappingHeader(QObject):
    """Short of room, it first hides the buttons that the menus repeat, then wraps the tools."""

    def __init__(
        self, frame: QWidget, lines: QBoxLayout, first: QBoxLayout, tools: QWidget,
        spare: Sequence[QWidget],
    ) -> None:  # fmt: skip
        super().__init__(frame)
        self._frame, self._lines, self._first, self._tools = frame, lines, first, tools
        self._spare, self._place = spare, first.indexOf(tools)
        frame.setMinimumWidth(1)  # Otherwise the window could never become narrow enough to wrap.
        frame.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._wrap()
        return False

    def _wrap(self) -> None:
        first, tools = self._first, self._tools
        items = (first.itemAt(index) for index in range(first.count()))
        widgets = {each for item in items if item and (each := item.widget())} | {tools}
        needs = {each: least_size(each).width() + first.spacing() for each in widgets}
        margins = self._lines.contentsMargins()
        room = self._frame.width() - margins.left() - margins.right()
        spare_px, all_px = sum(needs[each] for each in self._spare), sum(needs.values())
        wraps = all_px - spare_px > room
        for each in self._spare:
            each.setVisible(wraps or all_px <= room)
        if wraps == (first.indexOf(tools) >= 0):
            (first if wraps else self._lines).removeWidget(tools)
            if wraps:
                self._lines.addWidget(tools)
            else:
                first.insertWidget(self._place, tools, 100)


def remember_place(window: QWidget, preferences: Preferences) -> None:
    preferences.window_geometry = bytes(window.saveGeometry().toBase64().data()).decode()


def show_to_fit(window: QWidget, preferences: Preferences) -> None:
    """Show the window where it last was. Qt moves it onto a screen that is still there."""
    stored = QByteArray.fromBase64(preferences.window_geometry.encode(errors="replace"))
    room = window.screen().availableSize()
    if window.restoreGeometry(stored):
        window.show()
    elif room.width() <= window.width() or room.height() <= window.height():
        window.resize(window.size().boundedTo(room))
        window.showMaximized()
    else:
        window.resize(window.size().expandedTo(room * 0.8))
        window.show()
