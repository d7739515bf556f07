"""Choosing, saving and deleting named settings."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QInputDialog, QMessageBox, QWidget

from dsp.errors import StillroomError
from dsp.repair.presets import Preset, delete_preset, list_presets, save_preset
from dsp.repair.settings import Settings
from gui.models.rows import Cell, Rows
from gui.views.shell.actions import Action, plain_tip, tool_button
from gui.views.shell.lists import RowBox
from gui.widgets.layouts import row

_Button = QMessageBox.StandardButton


class PresetBar(QWidget):
    """Names the preset that the settings match, or says "Custom"."""

    chosen = Signal(object)  # It carries what `_held_by` gives.

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._settings: Any = Settings()
        self._presets: dict[str, Preset] = {}
        self._problem = ""
        rows = Rows(self._listed, lambda name: [Cell(name)], tip=self._tip)
        self.combo = RowBox("Preset", rows)
        self.combo.setMaxVisibleItems(20)
        self.combo.picked.connect(self._choose)
        self.saving = save = Action(
            self, "Save these settings as a preset", self._save, icon_name="add"
        )
        self._deleting = Action(self, "Delete this preset", self._delete, icon_name="delete")
        self.save_button, self.delete_button = tool_button(save), tool_button(self._deleting)
        row(self.combo, self.save_button, self.delete_button, wide=self.combo, spacing=2, on=self)
        self._reload()

    def _held_by(self, preset: Preset) -> Any:
        """The part that this bar is about; None if the preset belongs to another."""
        return None if preset.stages else preset.settings

    def _store(self, name: str) -> None:
        save_preset(name, self._settings)

    def _listed(self) -> list[str]:
        return [name for name, each in self._presets.items() if self._held_by(each) is not None]

    def set_settings(self, settings: Any) -> None:
        self._settings = settings
        self._show(self.combo.currentText())

    def _show(self, preferred: str | None) -> None:
        matches = [name for name, p in self._presets.items() if self._held_by(p) == self._settings]
        name = preferred if preferred in matches else next(iter(matches), None)
        # There are no settings when no stage is on.
        unnamed = "None" if self._settings == () else "Custom"
        self.combo.setPlaceholderText("Cannot be read" if self._problem else unnamed)
        self.combo.refresh(name)
        self.combo.setToolTip(self._tip(name))
        own = name is not None and not self._presets[name].built_in
        self._deleting.allow(own, "Only presets that you saved can be deleted.")

    def _tip(self, name: str | None) -> str:
        text = self._presets[name].help if name else self._problem
        return plain_tip(text or "Ready-made settings")

    def _reload(self, preferred: str | None = None) -> None:
        try:
            self._presets, self._problem = list_presets(), ""
        except StillroomError as error:
            self._presets, self._problem = {}, str(error)
        self.combo.setEnabled(not self._problem)
        self._show(preferred)

    def _choose(self, name: str) -> None:
        settings = self._held_by(self._presets[name])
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
            self._store(name)
        except StillroomError as error:
            self._say(str(error), _Button.Ok)
        self._reload(name)

    def _delete(self) -> None:
        name = self.combo.currentText()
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
