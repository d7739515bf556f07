"""The controls for the Harmonics picture and the spectrum's links."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QWidget

from gui.views.shell.actions import Action, tool_button
from gui.widgets.segmented import SegmentedSwitch
from gui.widgets.spectrogram import SpectrogramView
from gui.widgets.spectrum_links import SpectrumLinks
from gui.widgets.tile_source import DegreeSource, LevelSource

SPECTROGRAM, HARMONICS = "Spectrogram", "Harmonics"
HARMONICS_TIP = "Partials stand out, however soft, and broadband noise fades (G)"
FLIP_TEXT, FLIP_KEY = "Spectro&gram or harmonics", "G"


def links_action(owner: QWidget, links: SpectrumLinks) -> Action:
    tip = "The spectrum under the cursor, with its visibility links"
    action = Action(
        owner, "Spectrum and lin&ks", lambda: links.setVisible(links.isHidden()), ["I"], tip=tip
    )
    action.setIconText("Spectrum")
    action.setCheckable(True)
    return action


class PictureSwitch(QWidget):
    """Chooses the picture of `view`, and keeps `links` on its cursor."""

    def __init__(self, view: SpectrogramView) -> None:
        super().__init__()
        self._view = view
        self.links, self.kinds = SpectrumLinks(), SegmentedSwitch("Picture")
        self.kinds.set_options([SPECTROGRAM, HARMONICS])
        self.kinds.set_current(SPECTROGRAM)
        self.kinds.buttons[HARMONICS].setToolTip(HARMONICS_TIP)
        toggle = links_action(self, self.links)
        self.menu: list[QAction | None] = [Action(self, FLIP_TEXT, self._flip, [FLIP_KEY]), toggle]
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.kinds)
        row.addWidget(tool_button(toggle))
        self.kinds.chosen.connect(self._choose)
        view.pointed.connect(self._point)
        view.display_changed.connect(self.links.clear)

    def _choose(self, kind: str) -> None:
        self.kinds.set_current(kind)
        self._view.set_source(DegreeSource() if kind == HARMONICS else LevelSource())

    def _flip(self) -> None:
        self._choose(SPECTROGRAM if self.kinds.buttons[HARMONICS].isChecked() else HARMONICS)

    def _point(self, time_s: float, hz: float) -> None:
        if audio := self._view.picture.audio:
            self.links.point_at(audio, time_s, hz, self._view.resolution)
