"""Switching between takes at the same musical moment."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from dsp.audio.mixdown import Mixdown
from dsp.audio.source import Audio
from gui.models.compare.aligned_takes import AlignedTakes, Take
from gui.playback import TimeMap
from gui.views.shell.actions import Action
from gui.views.shell.workspace import Shell

NAME_LETTERS = 54  # The letters that all the transport's buttons have room for together.
LEAST_LETTERS = 9  # With less room than this for its name, a button shows only the take's number.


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
        aligned.comp_changed.connect(self._offer)
        aligned.focus_changed.connect(self._follow_aligned)
        self._player.selected_changed.connect(self._follow_player)

    def set_matching(self, matching: bool) -> None:
        self._matching = matching
        self._offer()

    def _offer(self) -> None:
        aligned, player, current = self._aligned, self._player, self._shell.session.current
        takes = sorted(aligned.takes, key=lambda take: take.number)
        left = self._takes.get(player.selected)
        self._takes = {_label(take, len(takes), aligned.before_and_after): take for take in takes}
        if aligned.comp and takes and not aligned.before_and_after:
            self._takes[aligned.comp.name] = aligned.comp
        player.time_map = self._time_map if takes else None
        for index, key in enumerate(self.keys):
            key.setVisible(any(take.number == index + 1 for take in takes))
        if not aligned.active:
            return
        navigator, lead = self._shell.navigator, aligned.takes[0].track if takes else current
        timeline = lead.timeline if lead else None
        if timeline is not navigator.timeline:
            navigator.attach(None)
            if timeline and takes:
                heard = aligned.heard
                timeline.move_playhead(float(heard.to_reference(heard.track.timeline.playhead_s)))
        if takes:
            sources = {label: self._sound(take) for label, take in self._takes.items()}
            moment_s = left.to_reference(player.position_s) if left and not left.number else None
            player.set_sources(sources, self._heard_label())
            if (
                moment_s is not None and left is not aligned.heard
            ):  # The comp has another length now.
                player.seek(float(aligned.heard.from_reference(moment_s)))
        else:
            player.set_sources({"Original": current.audio} if current else {})
        navigator.attach(timeline, self._to_player, self._from_player)
        navigator.remap()

    def _to_player(self, time_s: float) -> float:
        take = self._takes.get(self._player.selected)
        return float(take.from_reference(time_s)) if take else time_s

    def _from_player(self, position_s: float) -> float:
        take = self._takes.get(self._player.selected)
        return float(take.to_reference(position_s)) if take else position_s

    def _sound(self, take: Take) -> Audio:
        if not self._matching:
            return take.audio
        # Louder takes come down to the quietest, so that nothing clips.
        gain = take.gain / max(other.gain for other in self._takes.values())
        return Mixdown(take.audio, [(take.audio, gain)])

    def _time_map(self, old: str, new: str) -> TimeMap:
        one, other = self._takes[old], self._takes[new]
        return lambda time_s: float(other.from_reference(one.to_reference(time_s)))

    def _heard_label(self) -> str:
        return next(label for label, take in self._takes.items() if take is self._aligned.heard)

    def _hear_number(self, number: int) -> None:
        self._player.select(next(name for name, t in self._takes.items() if t.number == number))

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
