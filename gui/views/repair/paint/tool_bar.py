"""The row of paint tools, with the brush size."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QSlider, QToolButton, QWidget

from gui.views.repair.paint.editor import Editor
from gui.views.shell.actions import Action, plain_label, tool_button
from gui.widgets.layouts import row

SIZES_PX = (4, 160)  # The smallest and the largest brush.


class ToolBar(QWidget):
    def __init__(self, editor: Editor, harmonics: QAction) -> None:
        super().__init__()
        self._editor = editor
        group = QActionGroup(self)
        self.tools: dict[str, QAction] = {}
        self._buttons: dict[str, QToolButton] = {}
        for name, tool in editor.tools.items():
            choose, tip = partial(editor.choose, name), f"{tool.label}: {tool.hint}"
            action = Action(self, tool.label, choose, [tool.key], icon_name=name, tip=tip)
            action.setCheckable(True)
            self.tools[name] = group.addAction(action)
            self._buttons[name] = tool_button(action)

        self.brush_size = QSlider(Qt.Orientation.Horizontal)
        self.brush_size.setAccessibleName("Brush size")
        self.brush_size.setRange(*SIZES_PX)
        self.brush_size.setFixedWidth(100)
        self.brush_size.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        preferences = editor.surface.shell.preferences
        preferences.brush_px = min(max(preferences.brush_px, SIZES_PX[0]), SIZES_PX[1])
        self.brush_size.setValue(preferences.brush_px)
        self.brush_size.valueChanged.connect(self._resize_brush)
        self._size_label = plain_label("", "muted")
        size = self.brush_size, 6, self._size_label
        row(
            *self._buttons.values(), 10, tool_button(harmonics), 14, *size, None, spacing=2, on=self
        )
        self.menu: list[QAction | None] = [
            *self.tools.values(),
            None,
            Action(self, "Smaller brush", lambda: self._step(-1), ["["]),
            Action(self, "Larger brush", lambda: self._step(1), ["]"]),
        ]
        editor.tool_changed.connect(self._refresh)
        self._refresh()

    def _step(self, direction: int) -> None:
        size = self.brush_size.value()
        self.brush_size.setValue(size + direction * max(2, size // 5))

    def _resize_brush(self, size_px: int) -> None:
        self._editor.surface.shell.preferences.brush_px = size_px
        self._editor.surface.pictures.update_overlays()
        self._refresh()

    def _refresh(self) -> None:
        tool = self._editor.tool
        self.tools[tool.name].setChecked(True)
        style = Qt.ToolButtonStyle
        for name, button in self._buttons.items():
            button.setToolButtonStyle(
                style.ToolButtonTextBesideIcon if name == tool.name else style.ToolButtonIconOnly
            )
        self._size_label.setText(f"Size {self.brush_size.value()}")
        self.brush_size.setEnabled(tool.sized)
        self.brush_size.setToolTip(
            "Brush size ([ and ])" if tool.sized else "Only the brush and the eraser have a size"
        )
