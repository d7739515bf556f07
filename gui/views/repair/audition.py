"""Original, Repaired and Removed: keeps what is heard and what is shown the same."""

from PySide6.QtCore import QObject, QPointF, QRectF
from PySide6.QtGui import QPainter

from dsp.audio.source import Audio
from dsp.repair.paint.confinement import PaintedArea
from gui import theme
from gui.views.repair.pictures import Pictures
from gui.views.shell.transport import ORIGINAL, REMOVED
from gui.views.shell.workspace import Shell
from gui.widgets.tags import draw_tag

REPAIRED = "Repaired"
CAPTIONS = {ORIGINAL: "Original: repairs are bypassed", REMOVED: "Only what was removed"}


class Audition(QObject):
    def __init__(self, shell: Shell, pictures: Pictures) -> None:
        super().__init__(pictures)
        self._shell, self._pictures = shell, pictures
        self.active = False
        self.heard = REPAIRED
        shell.player.selected_changed.connect(self._follow_player)
        pictures.overlays.append(self._caption)

    def sources(self) -> dict[str, Audio]:
        track = self._shell.session.current
        if track is None:
            return {}
        sound = track.sound
        return {ORIGINAL: sound.original, REPAIRED: sound.repaired, REMOVED: sound.removed}

    def show_track(self) -> None:
        self.heard = REPAIRED
        self._pictures.show_track(self._shell.session.current, self.sources().get(self.heard))
        self.play_track()

    def play_track(self) -> None:
        if self.active:
            heard, player = self.heard, self._shell.player
            self.active = False  # the player's own first choice is not the user's
            navigator, track = self._shell.navigator, self._shell.session.current
            navigator.attach(None)
            player.set_sources(self.sources(), heard)
            navigator.attach(track.timeline if track else None)
            self.active = True

    def show_patches(self, changed: list[tuple[float, float]] | None) -> None:
        sources = self.sources()
        if self.active:
            self._shell.player.set_sources(sources)
        if self.heard != ORIGINAL:
            self._pictures.show_sound(sources[self.heard], changed)

    def focus_on_selection(self) -> None:
        if not self.active:
            return
        track = self._shell.session.current
        if track and (region := track.selected_region):
            span = (region.bounds.start_s, region.bounds.end_s)
            self._shell.transport.set_focus(span, PaintedArea(track.sound.staged, region))
        else:
            self._shell.transport.set_focus(None, None)

    def bypass(self, bypassed: bool) -> None:
        self._shell.player.select(ORIGINAL if bypassed else REPAIRED)

    def _follow_player(self, name: str) -> None:
        track = self._shell.session.current
        if not self.active or track is None or name == self.heard:
            return
        changed = None
        if REMOVED not in (name, self.heard) and track.sound.staged is track.audio:
            rate = track.audio.rate
            changed = [(patch.start / rate, patch.stop / rate) for patch in track.sound.patches]
        self.heard = name
        self._pictures.show_sound(self.sources()[name], changed)

    def _caption(self, painter: QPainter) -> None:
        if caption := CAPTIONS.get(self.heard):
            canvas = QRectF(self._pictures.active.view.canvas.rect())
            draw_tag(painter, caption, canvas.bottomRight() - QPointF(0, 6), theme.WARNING, canvas)
