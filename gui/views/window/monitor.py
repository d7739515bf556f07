"""Where the sound is heard, and how loud. Neither touches the meter or an export."""

from functools import partial

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QWidget

from gui import theme
from gui.models.preferences import Preferences
from gui.playback import Player
from gui.views.shell.actions import Action, plain_label
from gui.widgets.display_controls import ResettingSlider
from gui.widgets.layouts import row
from gui.widgets.menu_button import MenuButton

OFF_DB, LOUDEST_DB, STEP_DB = -48, 24, 3  # The ends of the volume slider, and the step of its keys.
TIP = "Listening volume (Ctrl+↑, Ctrl+↓). Double-click for 0 dB.\nExports are not affected."


class Monitor(QWidget):
    def __init__(self, player: Player, preferences: Preferences) -> None:
        super().__init__()
        self._player, self._preferences = player, preferences
        player.device_id = preferences.output_device
        self.devices = MenuButton("Output device")
        self.devices.setIcon(theme.icon("speaker"))
        self.devices.choices.setTitle("&Output device")
        self.devices.choices.aboutToShow.connect(self._list_devices)
        self._group = QActionGroup(self)
        self.volume = ResettingSlider("Listening volume", OFF_DB, LOUDEST_DB, 0)
        self.volume.setPageStep(STEP_DB)
        self.volume.setToolTip(TIP)
        self._level = plain_label()
        self._level.setFixedWidth(self.fontMetrics().horizontalAdvance("−00 dB") + 2)
        # A boost from the last launch would startle.
        self.volume.setValue(min(max(preferences.volume_db, OFF_DB), 0))
        self.volume.valueChanged.connect(self._set_volume)
        self._set_volume(self.volume.value())
        self.menu: list[QAction | None] = [
            None,
            Action(self, "Louder", partial(self._step, STEP_DB), ["Ctrl+Up"]),
            Action(self, "Softer", partial(self._step, -STEP_DB), ["Ctrl+Down"]),
            self.devices.choices.menuAction(),
        ]
        row(self.devices, self.volume, self._level, spacing=4, on=self)

    def _step(self, by_db: int) -> None:
        self.volume.setValue(self.volume.value() + by_db)

    def _set_volume(self, level_db: int) -> None:
        self._preferences.volume_db = level_db
        self._player.set_volume(10 ** (level_db / 20) if level_db > OFF_DB else 0.0)
        text = f"{level_db:+d} dB".replace("-", "−") if level_db else "0 dB"
        self._level.setText(text if level_db > OFF_DB else "Off")
        colour = theme.MUTED if OFF_DB < level_db <= 0 else theme.WARNING
        self._level.setStyleSheet(f"color: {colour}")

    def _list_devices(self) -> None:
        menu, names = self.devices.choices, {"": "System default"} | self._player.devices()
        menu.clear()
        chosen = self._player.device_id if self._player.device_id in names else ""
        for device_id, name in names.items():
            action = self._group.addAction(menu.addAction(name.replace("&", "&&")))
            action.setCheckable(True)
            action.setChecked(device_id == chosen)
            action.triggered.connect(partial(self._choose, device_id))

    def _choose(self, device_id: str, *_: object) -> None:
        self._preferences.output_device = device_id
        self._preferences.save()
        self._player.choose_device(device_id)
