"""The one window for Stillroom's own settings. Every change takes effect at once."""

import os
from collections.abc import Callable

from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QWidget,
)

from dsp.disk_cache import empty_cache
from dsp.errors import StillroomError
from dsp.keywords.freesound_key import KEY_VARIABLE, forget_key, store_key, stored_key
from gui.models.problems import describe
from gui.views.shell.actions import button, paragraph, plain_label
from gui.views.shell.lists import option_box
from gui.views.shell.workspace import Shell
from gui.views.window.sending_back import BESIDE, OVER
from gui.widgets.layouts import column, row
from gui.workers import Pool, run_job

SEND_BACK = {
    "": ("Ask the next time", "Your answer is then remembered."),
    OVER: ("Over the clip", "The DAW plays the repair in the clip's place."),
    BESIDE: ("As a new take", "The repair is a new file beside the clip."),
}


class PreferencesWindow(QDialog):
    def __init__(self, shell: Shell, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Preferences")
        self._shell, self._preferences = shell, shell.preferences
        self.status = paragraph("")
        devices = {"": "System default"} | shell.player.devices()
        self.device = option_box("Output device", {k: (name, "") for k, name in devices.items()})
        self.device.setCurrentIndex(max(self.device.findData(shell.player.device_id), 0))
        self.device.activated.connect(self._choose_device)
        self.follow = QCheckBox("The view follows the playhead")
        self.follow.setAccessibleName(self.follow.text())
        self.follow.setChecked(shell.navigator.follow.isChecked())
        self.follow.clicked.connect(self._follow)
        self.send_back = option_box("Send back to a DAW", SEND_BACK)
        self.send_back.setCurrentIndex(max(self.send_back.findData(shell.preferences.send_back), 0))
        self.send_back.activated.connect(self._choose_send_back)
        self.key = QLineEdit(echoMode=QLineEdit.EchoMode.Password, placeholderText="None is stored")
        self.key.setAccessibleName("Freesound API key")
        self.key.setToolTip("It lets Stillroom learn new keywords. Clear it to delete the key.")
        self._guarded(lambda: self.key.setText(stored_key()))
        self.key.editingFinished.connect(self._store_key)
        self.hints = button("Show the hints again", self._reset_hints)
        self.recent = button("Clear recent files", self._clear_recent)
        self.cache = button("Empty the cache", self._empty_cache)
        self.cache.setToolTip("The cache holds pictures and repairs, to reopen projects quickly.")
        self._lay_out()
        self.finished.connect(self._store_key)
        self.finished.connect(self.deleteLater)

    def _lay_out(self) -> None:
        form = QFormLayout(verticalSpacing=8, horizontalSpacing=12)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for label, field in (
            ("Play through", self.device),
            ("", self.follow),
            ("Send back to a DAW", self.send_back),
            ("Freesound API key", self.key),
        ):
            form.addRow(plain_label(label, "muted"), field)
        buttons = QDialogButtonBox()
        buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole).setAutoDefault(False)
        buttons.rejected.connect(self.reject)
        self.status.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        parts = form, row(self.hints, self.recent, self.cache), self.status, buttons
        column(*parts, spacing=12, on=self).setContentsMargins(14, 14, 14, 12)

    def _choose_device(self) -> None:
        self._preferences.output_device = self.device.currentData()
        self._preferences.save()
        self._shell.player.choose_device(self.device.currentData())

    def _follow(self) -> None:
        self._shell.navigator.follow.trigger()
        self._preferences.save()

    def _choose_send_back(self) -> None:
        self._preferences.send_back = self.send_back.currentData()
        self._preferences.save()

    def _store_key(self) -> None:
        if not self.key.isModified():
            return
        self.key.setModified(False)
        key = self.key.text().strip()
        if self._guarded(lambda: store_key(key) if key else forget_key()):
            said = "The key is stored on this computer." if key else "The stored key is deleted."
            overridden = f" {KEY_VARIABLE} is set, and is used first." * (
                KEY_VARIABLE in os.environ
            )
            self.status.setText(said + overridden)

    def _reset_hints(self) -> None:
        self._preferences.hints_seen = []
        self._preferences.save()
        self.status.setText("Each workspace will show its hint when you next go there.")

    def _clear_recent(self) -> None:
        self._preferences.forget_recent()
        self.status.setText("The list of recent files is empty.")

    def _empty_cache(self) -> None:
        self.status.setText("Emptying the cache…")
        run_job(
            lambda _: empty_cache(),
            owner=self,
            on_done=lambda size: self.status.setText(
                f"Freed {size / 1e6:.0f} MB. No work was lost."
            ),
            on_error=lambda error: self.status.setText(describe(error)),
            pool=Pool.FILES,
        )

    def _guarded(self, step: Callable[[], object]) -> bool:
        try:
            step()
        except StillroomError as error:
            self.status.setText(str(error))
            return False
        return True
