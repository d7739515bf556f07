"""What the user has told Morph: the two notes, and how to blend them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from dsp.audio.spans import TimeSpan
from dsp.errors import StillroomError
from dsp.morph.analysis import ANALYSIS
from dsp.morph.morph import AMOUNT, PITCH
from gui.models.edits import Edit
from gui.models.session import Session
from gui.models.track.track import Track

SIDES = ("A", "B")


@dataclass(frozen=True)
class Pick:
    """Where a note is: a span of a track, or all of it."""

    track: Track
    span_s: TimeSpan | None = None


@dataclass(frozen=True)
class Choices:
    picks: tuple[Pick | None, ...] = (None, None)
    amount: float = AMOUNT.default
    glide: bool = False
    analysis: str = ANALYSIS.default
    pitch: str = PITCH.default

    @property
    def blend(self) -> dict[str, Any]:
        """The arguments of `render_morph`."""
        return {"amount": self.amount, "glide": self.glide, "pitch": self.pitch}


class MorphSettings(QObject):
    """Each edit is one undo step; edits of one gesture merge."""

    changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.chosen = Choices()
        session.keep("morph", self, self.changed)
        session.tracks_changed.connect(self.changed)

    @property
    def picks(self) -> tuple[Pick | None, ...]:
        """A and B. Where the user has chosen nothing that is open, a spare track stands in."""
        tracks = self._session.tracks
        chosen = [pick if pick and pick.track in tracks else None for pick in self.chosen.picks]
        taken = [pick.track for pick in chosen if pick]
        spare = (Pick(track) for track in tracks if track not in taken)
        return tuple(pick or next(spare, None) for pick in chosen)

    def pick(self, side: int, pick: Pick) -> None:
        picks = tuple(pick if index == side else old for index, old in enumerate(self.picks))
        if picks != self.picks or pick != self.chosen.picks[side]:
            self.edit(f"Choose note {SIDES[side]}", picks=picks)

    def swap(self) -> None:
        self.edit("Swap notes", picks=self.picks[::-1])

    def edit(self, text: str, gesture: int | None = None, **changes: Any) -> None:
        if (after := replace(self.chosen, **changes)) != self.chosen:
            self._session.undo.push(Edit(text, self._set, self.chosen, after, gesture))

    def has_work(self, tracks: Sequence[Track]) -> bool:
        return bool(self.save(tracks))

    def save(self, tracks: Sequence[Track]) -> dict[str, Any]:
        state: dict[str, Any] = {
            name: getattr(self.chosen, name)
            for name in ("amount", "glide", "analysis", "pitch")
            if getattr(self.chosen, name) != getattr(Choices, name)
        }
        for side, pick in zip("ab", self.chosen.picks, strict=True):
            if pick and pick.track in tracks:
                seconds = list(pick.span_s) if pick.span_s else None
                state[side] = {"track": tracks.index(pick.track), "seconds": seconds}
        return state if tracks else {}

    def restore(self, state: dict[str, Any], tracks: Sequence[Track]) -> None:
        self._set(Choices())
        self._set(
            Choices(
                tuple(_stored(state[side], tracks) if side in state else None for side in "ab"),
                AMOUNT.check(state.get("amount", AMOUNT.default)),
                state.get("glide") is True,
                ANALYSIS.check(state.get("analysis", ANALYSIS.default)),
                PITCH.check(state.get("pitch", PITCH.default)),
            )
        )

    def _set(self, settings: Choices) -> None:
        self.chosen = settings
        self.changed.emit()


def _stored(entry: dict[str, Any], tracks: Sequence[Track]) -> Pick:
    track = dict(enumerate(tracks))[entry["track"]]
    if entry["seconds"] is None:
        return Pick(track)
    start_s, end_s = map(float, entry["seconds"])
    if not 0 <= start_s < end_s <= track.duration_s:
        raise StillroomError("A note lies outside its recording.")
    return Pick(track, (start_s, end_s))
