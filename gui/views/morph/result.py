"""The spectrogram of what Morph plays: the morph, or either note."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from dsp.audio.clips import excerpt
from dsp.audio.source import Audio, duration_s
from gui import theme
from gui.views.shell.workspace import Shell
from gui.widgets.axes import TimeRuler, under_ruler
from gui.widgets.spectrogram import SpectrogramView
from gui.widgets.tags import draw_tag


class ResultPicture(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._player = shell.player
        self._shown: Audio | None = None
        self.view, ruler = SpectrogramView(), TimeRuler()
        self.view.canvas.setAccessibleName("Spectrogram of what you hear")
        self.view.add_overlay(self._caption)
        self.view.cursor_moved.connect(shell.read_out.setText)
        ruler.set_timeline(self.view.timeline)
        self.setLayout(under_ruler(ruler, self.view))
        shell.navigator.scroll_with_arrows(self.view)

    def refresh(self) -> None:
        """All three are padded to one length, so that the picture stays put as the knob turns."""
        sources = self._player.sources
        if (heard := sources.get(self._player.selected)) is not self._shown:
            self._shown = heard
            longest_s = max(map(duration_s, sources.values()), default=0.0)
            self.view.set_audio(heard and excerpt(heard, (0.0, longest_s)), keep_view=True)

    def _caption(self, painter: QPainter) -> None:
        if self._shown:
            canvas = QRectF(self.view.canvas.rect())
            draw_tag(
                painter, self._player.selected, QPointF(canvas.right(), 0), theme.ACCENT, canvas
            )
