"""The switch between the spectrogram and the Harmonics picture."""

from collections.abc import Callable, Iterable

from gui.views.shell.actions import Action
from gui.widgets.segmented import SegmentedSwitch

SPECTROGRAM, HARMONICS = "Spectrogram", "Harmonics"
HARMONICS_TIP = "Partials stand out, however soft, and broadband noise fades (G)"


class PictureSwitch(SegmentedSwitch):
    def __init__(self, names: Iterable[str], show: Callable[[str], object]) -> None:
        super().__init__("Picture")
        self._show = show
        self.set_options(list(names))
        self.set_current(SPECTROGRAM)
        self.buttons[HARMONICS].setToolTip(HARMONICS_TIP)
        self.flip = Action(self, "Spectro&gram or harmonics", self._flip, ["G"])
        self.chosen.connect(self._choose)

    def _choose(self, kind: str) -> None:
        self.set_current(kind)
        self._show(kind)

    def _flip(self) -> None:
        self._choose(SPECTROGRAM if self.buttons[HARMONICS].isChecked() else HARMONICS)
