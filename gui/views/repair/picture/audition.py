"""Original, Repaired and Removed: keeps what is heard and what is shown the same."""

from dataclasses import replace

from PySide6.QtCore import QObject, QPointF, QRectF
from PySide6.QtGui import QPainter

from dsp.audio.patch import Patch
from dsp.audio.source import Audio
from dsp.repair.paint.confinement import PaintedArea
from dsp.repair.region import Region
from dsp.stages.chain import Chain
from gui import theme
from gui.models.track.track import Track
from gui.views.repair.picture.pictures import Pictures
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
        self._preview: tuple[Track | None, Patch | None] = None, None
        self._substitute: tuple[int, Patch] | None = None
        shell.player.selected_changed.connect(self._follow_player)
        pictures.overlays.append(self._caption)

    def sources(self) -> dict[str, Audio]:
        if (track := self._shell.session.current) is None:
            return {}
        sound = self._sound(track)
        return {ORIGINAL: sound.original, REPAIRED: sound.repaired, REMOVED: sound.removed}

    def show_track(self) -> None:
        self.heard, self._substitute = REPAIRED, None
        self._pictures.show_track(self._shell.session.current, self.sources().get(self.heard))
        self.play_track()

    def play_track(self) -> None:
        if self.active:
            heard, player = self.heard, self._shell.player
            self.active = False  # The player's own first choice is not the user's.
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

    def set_preview(self, patch: Patch | None) -> None:
        """Hear and see one more repair than the track has. It is here alone, and never exported."""
        track, old = self._shell.session.current, self._preview[1]
        self._preview = track, patch
        if track and patch is not old:
            rate = track.audio.rate
            self.show_patches([(p.start / rate, p.stop / rate) for p in (old, patch) if p])

    def substitute(self, other: tuple[int, Patch] | None) -> None:
        """Hear and see another patch for the region with that key. It is never exported."""
        old, self._substitute = self._substitute, other
        if other != old and (track := self._shell.session.current):
            rate, both = track.audio.rate, filter(None, (old, other))
            self.show_patches([(patch.start / rate, patch.stop / rate) for _, patch in both])

    def focus_on(self, region: Region | None) -> None:
        if not self.active:
            return
        track = self._shell.session.current
        if track and region:
            span = (region.bounds.start_s, region.bounds.end_s)
            self._shell.transport.set_focus(span, PaintedArea(track.sound.staged, region))
        else:
            self._shell.transport.set_focus(None, None)

    def bypass(self, bypassed: bool) -> None:
        self._shell.player.select(ORIGINAL if bypassed else REPAIRED)

    def _sound(self, track: Track) -> Chain:
        (owner, patch), sound = self._preview, track.sound
        if self._substitute:
            key, other = self._substitute
            own = track.repairs.repair_of(key)
            rest = (each for each in sound.patches if not (own and each is own.patch))
            sound = replace(sound, patches=(*rest, other))
        return (
            replace(sound, patches=(*sound.patches, patch)) if patch and owner is track else sound
        )

    def _follow_player(self, name: str) -> None:
        track = self._shell.session.current
        if not self.active or track is None or name == self.heard:
            return
        changed = None
        if REMOVED not in (name, self.heard) and track.sound.staged is track.audio:
            rate, patches = track.audio.rate, self._sound(track).patches
            changed = [(patch.start / rate, patch.stop / rate) for patch in patches]
        self.heard = name
        self._pictures.show_sound(self.sources()[name], changed)

    def _caption(self, painter: QPainter) -> None:
        if caption := CAPTIONS.get(self.heard):
            canvas = QRectF(self._pictures.active.view.canvas.rect())
            draw_tag(painter, caption, canvas.bottomRight() - QPointF(0, 6), theme.WARNING, canvas)
