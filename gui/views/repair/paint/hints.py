"""A few lines on how to use the current tool."""

from PySide6.QtWidgets import QWidget

from gui.views.repair.paint.editor import Editor
from gui.views.shell.actions import paragraph, plain_label
from gui.widgets.layouts import column


class Hints(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self._heading, self._text = plain_label("", "heading"), paragraph("")
        column(self._heading, self._text, on=self).setContentsMargins(0, 6, 0, 6)
        editor.tool_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        tool = self._editor.tool
        self._heading.setText(f"{tool.label} ({tool.key})")
        self._text.setText(tool.hint)
