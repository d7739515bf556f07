"""Tool-bar controls for how a picture is shown. They never change the sound."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QLabel, QSlider, QToolButton, QWidget

from gui import theme
from gui.widgets.layouts import row
from gui.widgets.spectrogram import RESOLUTION_STEPS, SpectrogramView
from gui.widgets.tile_source import DEFAULT_CONTRAST


class ResettingSlider(QSlider):
    def __init__(self, name: str, low: int, high: int, default: int) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._default = default
        self.setAccessibleName(name)
        self.setRange(low, high)
        self.setPageStep(max(1, (high - low) // 10))
        self.setFixedWidth(64)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.setValue(self._default)


class DisplayControls(QWidget):
    """Log or linear frequency, contrast and resolution for `view`."""

    def __init__(self, view: SpectrogramView, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._view = view
        self._tips: dict[QWidget, str] = {}
        self._row = row(spacing=2, on=self)
        self.setAccessibleName("Display")

        self.log = self._add_scale("Log", "Give every octave the same height, as on a piano", True)
        self.linear = self._add_scale("Linear", "Space hertz evenly: more room for treble", False)
        self.contrast = self._add_slider(
            ResettingSlider("Contrast", 0, 100, DEFAULT_CONTRAST),
            "contrast",
            "Contrast: left shows the faintest sounds, right only the loud ones.",
        )
        self.resolution = self._add_slider(
            ResettingSlider("Resolution", -RESOLUTION_STEPS, RESOLUTION_STEPS, 0),
            "resolution",
            "Resolution: left is sharper in time (clicks), right is sharper in pitch (notes).",
        )
        self.contrast.valueChanged.connect(view.set_contrast)
        self.resolution.valueChanged.connect(view.set_resolution)
        view.display_changed.connect(self._follow_view)
        self._follow_view()

    def _add(self, widget: QWidget, tip: str) -> None:
        self._tips[widget] = tip
        self._row.addWidget(widget)

    def _add_scale(self, text: str, tip: str, log: bool) -> QToolButton:
        button, view = QToolButton(), self._view
        button.setText(text)
        button.setAccessibleName(f"{text} frequency axis")
        button.setCheckable(True)
        button.setAutoExclusive(True)
        button.clicked.connect(lambda: view.set_log_frequency(log))
        self._add(button, tip)
        return button

    def _add_slider(self, slider: QSlider, icon: str, tip: str) -> QSlider:
        label = QLabel()
        label.setPixmap(theme.icon(icon, theme.MUTED).pixmap(16, 16))
        label.setContentsMargins(8, 0, 3, 0)
        for widget in (label, slider):
            self._add(widget, f"{tip}\nDouble-click the slider to reset it.")
        return slider

    def _follow_view(self) -> None:
        view = self._view
        (self.log if view.log_frequency else self.linear).setChecked(True)
        with QSignalBlocker(self.contrast), QSignalBlocker(self.resolution):
            self.contrast.setValue(round(view.contrast))
            self.resolution.setValue(view.canvas.resolution)
        has_audio = view.picture.audio is not None
        for widget, tip in self._tips.items():
            widget.setEnabled(has_audio)
            widget.setToolTip(tip if has_audio else "Open a recording first")
