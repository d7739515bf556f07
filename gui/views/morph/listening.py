"""Offers A, the morph and B to the transport, and plays the morph as the knob turns."""

from PySide6.QtCore import QObject

from dsp.audio.clips import excerpt
from dsp.audio.source import Audio
from gui.models.morph.renderer import MorphRenderer
from gui.models.morph.settings import Pick
from gui.views.shell.workspace import Shell

MORPH = "Morph"


class Listening(QObject):
    def __init__(self, shell: Shell, renderer: MorphRenderer) -> None:
        super().__init__(renderer)
        self._shell, self._renderer = shell, renderer
        self._originals: dict[tuple[Pick | None, Audio | None], Audio] = {}
        self._play_when_ready = False
        renderer.changed.connect(self._offer)

    def hear_morph(self) -> None:
        """Play the morph from now until the sound has caught up with the settings."""
        self._play_when_ready = self._renderer.sound is not None
        self._shell.player.select(MORPH)

    def _offer(self) -> None:
        renderer, player = self._renderer, self._shell.player
        a, b = ((slot.pick, slot.audio) for slot in renderer.slots)
        self._originals = {
            (pick, audio): self._originals.get((pick, audio)) or _original(pick, audio)
            for pick, audio in (a, b)
            if pick and audio
        }
        if not renderer.active or renderer.sound is None:
            self._play_when_ready = False
        if not renderer.active:
            return
        named = {"A": self._originals.get(a), MORPH: renderer.sound, "B": self._originals.get(b)}
        sources = {name: audio for name, audio in named.items() if audio}
        if sources != player.sources:
            player.set_sources(sources, "" if MORPH in player.sources else MORPH)
            if self._play_when_ready:
                player.play()
        self._play_when_ready &= renderer.busy


def _original(pick: Pick, audio: Audio) -> Audio:
    return excerpt(audio, pick.span_s) if pick.span_s else audio
