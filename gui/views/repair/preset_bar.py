"""Choosing, saving and deleting named settings."""

import html

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QInputDialog,
    QMessageBox,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from dsp.errors import StillroomError
from dsp.repair.presets import Preset, delete_preset, list_presets, save_preset
from dsp.repair.settings import Settings
from gui import theme
from gui.widgets.layouts import row

_Button = QMessageBox.StandardButton


class PresetBar(QWidget):
    """Names the preset that the settings match, or says "Custom"."""

    chosen = Signal(object)  # Settings

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._settings = Settings()
        self._presets: dict[str, Preset] = {}
        self._problem = ""
        self.combo = QComboBox()
        self.combo.setAccessibleName("Preset")
        self.combo.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.combo.setMaxVisibleItems(20)
        self.combo.activated.connect(self._on_activated)
        self.save_button = _button("add", "Save these settings as a preset")
        self.save_button.clicked.connect(self._save)
        self.delete_button = _button("delete", "Delete this preset")
        self.delete_button.clicked.connect(self._delete)
        row(self.combo, self.save_button, self.delete_button, wide=self.combo, spacing=2, on=self)
        self._reload()

    def set_settings(self, settings: Settings) -> None:
        self._settings = settings
        self._show(self.combo.currentData())

    def _show(self, preferred: str | None) -> None:
        matches = [name for name, p in self._presets.items() if p.settings == self._settings]
        name = preferred if preferred in matches else next(iter(matches), None)
        preset = None if name is None else self._presets[name]
        self.combo.setCurrentIndex(self.combo.findData(name) if preset else -1)
        self.combo.setToolTip(
            _as_text(preset.help if preset else self._problem) or "Ready-made settings"
        )
        own = preset is not None and not preset.built_in
        self.delete_button.setEnabled(own)
        self.delete_button.setToolTip(
            "Delete this preset" if own else "Only presets that you saved can be deleted."
        )

    def _reload(self, preferred: str | None = None) -> None:
        try:
            self._presets, self._problem = list_presets(), ""
        except StillroomError as error:
            self._presets, self._problem = {}, str(error)
        self.combo.setEnabled(not self._problem)
        self.combo.setPlaceholderText("Cannot be read" if self._problem else "Custom")
        self.combo.clear()
        for built_in in (True, False):
            group = [p for p in self._presets.values() if p.built_in == built_in]
            if group and self.combo.count():
                self.combo.insertSeparator(self.combo.count())
            for preset in group:
                self.combo.addItem(preset.name, preset.name)
                row = self.combo.count() - 1
                self.combo.setItemData(row, _as_text(preset.help), Qt.ItemDataRole.ToolTipRole)
        self._show(preferred)

    def _on_activated(self) -> None:
        settings = self._presets[self.combo.currentData()].settings
        self.set_settings(settings)
        self.chosen.emit(settings)

    def _save(self) -> None:
        name, accepted = QInputDialog.getText(self, "Save Preset", "Name for these settings:")
        if not accepted:
            return
        name = " ".join(name.split())
        own = name in self._presets and not self._presets[name].built_in
        if own and not self._confirm(f"Replace your preset “{name}”?"):
            return
        try:
            save_preset(name, self._settings)
        except StillroomError as error:
            self._say(str(error), _Button.Ok)
        self._reload(name)

    def _delete(self) -> None:
        name = self.combo.currentData()
        if self._confirm(f"Delete the preset “{name}”? Regions keep their settings."):
            try:
                delete_preset(name)
            except StillroomError as error:
                self._say(str(error), _Button.Ok)
            self._reload()

    def _confirm(self, question: str) -> bool:
        return self._say(question, _Button.Yes | _Button.Cancel) == _Button.Yes

    def _say(self, text: str, buttons: QMessageBox.StandardButton) -> int:
        box = QMessageBox(QMessageBox.Icon.NoIcon, "Presets", text, buttons, self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        answer = box.exec()
        box.deleteLater()
        return answer


def _as_text(text: str) -> str:
    """A tooltip that wraps, and shows `text` as it is."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def _button(icon: str, purpose: str) -> QToolButton:
    button = QToolButton()
    button.setIcon(theme.icon(icon))
    button.setAccessibleName(purpose)
    button.setToolTip(purpose)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button
