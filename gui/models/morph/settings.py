"""Edits what the user has told Morph: the two notes, and how to blend them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from dsp.audio.spans import TimeSpan
from dsp.project.morph import MorphChoices, NoteSpan
from gui.models.session import Session
from gui.models.track.track import Track

SIDES = ("A", "B")


@dataclass(frozen=True)
class Pick:
    """Where a note is: a span of a track, or all of it."""

    track: Track
    span_s: TimeSpan | None = None


class MorphSettings(QObject):
    """A view of the session's `morph`. Each edit is one undo step; edits of one gesture merge."""

    changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        session.watch("morph", self.changed.emit)
        session.tracks_changed.connect(self.changed)

    @property
    def chosen(self) -> MorphChoices:
        return self._session.work.morph

    @property
    def picks(self) -> tuple[Pick | None, ...]:
        """A and B. Where the user has chosen nothing that is open, a spare track stands in."""
        chosen = list(map(self._open_pick, self.chosen.notes))
        taken = [pick.track for pick in chosen if pick]
        spare = (Pick(track) for track in self._session.tracks if track not in taken)
        return tuple(pick or next(spare, None) for pick in chosen)

    def pick(self, side: int, pick: Pick) -> None:
        picks = [pick if index == side else old for index, old in enumerate(self.picks)]
        if pick != self._open_pick(self.chosen.notes[side]):
            self._set_picks(f"Choose note {SIDES[side]}", picks)

    def swap(self) -> None:
        self._set_picks("Swap notes", self.picks[::-1])

    def edit(self, text: str, gesture: int | None = None, **changes: Any) -> None:
        self._session.change(text, gesture, morph=replace(self.chosen, **changes))

    def _open_pick(self, note: NoteSpan | None) -> Pick | None:
        track = self._session.track_with(note.track) if note else None
        return Pick(track, note.span_s) if note and track else None

    def _set_picks(self, text: str, picks: Sequence[Pick | None]) -> None:
        notes = (NoteSpan(pick.track.id, pick.span_s) if pick else None for pick in picks)
        self.edit(text, notes=tuple(notes))
