"""Switching between takes at the same musical moment."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject

from dsp.audio.source import Audio
from gui.models.compare.aligned_takes import AlignedTakes, Take
from gui.playback import TimeMap
from gui.views.shell.actions import Action
from gui.views.shell.workspace import Shell

NAME_LETTERS = 54  # for all the buttons of the transport together
LEAST_LETTERS = 9


class _Scaled:
    def __init__(self, source: Audio, gain: float) -> None:
        self.source, self.gain = source, gain
        self.rate, self.length, self.channels = source.rate, source.length, source.channels

    def read(self, start: int, stop: int) -> np.ndarray:
        return self.source.read(start, stop) * np.float32(self.gain)


class Listening(QObject):
    def __init__(self, shell: Shell, aligned: AlignedTakes) -> None:
        super().__init__(aligned)
        self._shell, self._player, self._aligned = shell, shell.player, aligned
        self._takes: dict[str, Take] = {}
        self._matching = False
        self.keys = [
            Action(self, f"Listen to take {n}", partial(self._hear_number, n), [str(n)])
            for n in range(1, 10)
        ]
        aligned.changed.connect(self._offer)
        aligned.focus_changed.connect(self._follow_aligned)
        self._player.selected_changed.connect(self._follow_player)

    def set_matching(self, matching: bool) -> None:
        self._matching = matching
        self._offer()

    def _offer(self) -> None:
        aligned, player, current = self._aligned, self._player, self._shell.session.current
        takes = sorted(aligned.takes, key=lambda take: take.number)
        self._takes = {_label(take, len(takes), aligned.before_and_after): take for take in takes}
        player.time_map = self._time_map if takes else None
        for index, key in enumerate(self.keys):
            key.setVisible(index < len(takes))
        if not aligned.active:
            return
        self._shell.transport.set_focus(None)
        if takes:
            sources = {label: self._sound(label, take) for label, take in self._takes.items()}
            player.set_sources(sources, self._heard_label())
        else:
            player.set_sources({"Original": current.audio} if current else {})

    def _sound(self, label: str, take: Take) -> Audio:
        if not self._matching:
            return take.audio
        # Louder takes come down to the quietest, so that nothing clips.
        gain = take.gain / max(other.gain for other in self._takes.values())
        old = self._player.sources.get(label)
        same = isinstance(old, _Scaled) and old.source is take.audio and old.gain == gain
        return old if old and same else _Scaled(take.audio, gain)

    def _time_map(self, old: str, new: str) -> TimeMap:
        one, other = self._takes[old], self._takes[new]
        return lambda time_s: float(other.from_reference(one.to_reference(time_s)))

    def _heard_label(self) -> str:
        return next(label for label, take in self._takes.items() if take is self._aligned.heard)

    def _hear_number(self, number: int) -> None:
        self._player.select(list(self._takes)[number - 1])

    def _follow_aligned(self) -> None:
        if self._takes:
            self._player.select(self._heard_label())

    def _follow_player(self, label: str) -> None:
        if label in self._takes and self._takes[label] is not self._aligned.heard:
            self._aligned.hear(self._takes[label])


def _label(take: Take, count: int, whole: bool) -> str:
    name, room = take.name if whole else Path(take.name).stem, NAME_LETTERS // count - 4
    if room < LEAST_LETTERS:
        return str(take.number)
    if len(name) > room:
        name = f"{name[: room // 2]}…{name[-((room - 1) // 2) :]}"
    return f"{take.number}  {name}"
