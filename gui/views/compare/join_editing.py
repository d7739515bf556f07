"""The actions that play the comp's joins and move them."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from dsp.errors import StillroomError
from gui.models.compare.aligned_takes import AlignedTakes
from gui.models.compare.comping import Comping
from gui.views.shell.actions import Action
from gui.views.shell.workspace import Shell

# A join is played from these seconds before it until these seconds after it.
BEFORE_S, AFTER_S = 2.5, 2.0


class JoinEditing(QObject):
    def __init__(self, shell: Shell, aligned: AlignedTakes, comping: Comping) -> None:
        super().__init__(comping)
        self._shell, self._aligned, self._comping = shell, aligned, comping
        self.hear = Action(
            self, "&Hear the join", partial(self._hear, 0), ["H"],
            tip="Play the comp across the selected join, or the one nearest to the playhead",
        )  # fmt: skip
        self.next = Action(
            self, "Hear the next join", partial(self._hear, 1), ["Shift+H"], icon_name="next"
        )
        self.move = Action(self, "Move the join to the playhead", self._move_to_playhead, ["Y"])
        self.menu: list[QAction | None] = [self.hear, self.next, self.move]
        comping.changed.connect(self._refresh)
        self._refresh()

    def move_join(self, index: int, time_s: float, to_note: bool) -> None:
        self._try(partial(self._comping.move_join, index, time_s, to_note))

    def set_crossfade(self, crossfade_ms: float) -> None:
        if (index := self._comping.selected) is not None:
            self._try(partial(self._comping.set_crossfade, index, crossfade_ms))

    def _try(self, edit: Callable[[], None]) -> None:
        try:
            edit()
        except StillroomError as error:
            self._shell.notices.fail(error)

    def _in_hand(self) -> int:
        """The part that the selected join opens, or else the join nearest to the playhead."""
        comp, playhead_s = self._comping.comp, self._shell.navigator.timeline.playhead_s
        assert comp is not None
        joins = range(1, len(comp.parts))
        nearest = min(joins, key=lambda index: abs(comp.parts[index].reference_s[0] - playhead_s))
        return self._comping.selected or nearest

    def _hear(self, step: int) -> None:
        comp, take = self._comping.comp, self._aligned.comp
        assert comp is not None and take is not None
        step *= self._comping.selected is not None
        self._comping.select(index := (self._in_hand() - 1 + step) % (len(comp.parts) - 1) + 1)
        self._aligned.hear(take)
        self._shell.navigator.timeline.reveal(comp.parts[index].reference_s[0])
        at_s = comp.parts[index].start / comp.rate
        end_s = min(at_s + AFTER_S, comp.length / comp.rate)
        self._shell.player.play_range(max(0.0, at_s - BEFORE_S), end_s)

    def _move_to_playhead(self) -> None:
        self._comping.select(index := self._in_hand())
        self.move_join(index, self._shell.navigator.timeline.playhead_s, to_note=True)

    def _refresh(self) -> None:
        comp = self._comping.comp
        for action in (self.hear, self.next, self.move):
            action.allow(bool(comp and comp.parts[1:]), "The comp has no join yet")
