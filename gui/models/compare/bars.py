"""The beats that the user has set, shown on whichever take is the reference."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QObject, Signal

from dsp.compare.beats.grid import Beats
from dsp.errors import StillroomError
from gui.models.compare.aligned_takes import AlignedTakes
from gui.models.edits import Edit
from gui.models.session import Session
from gui.models.track.track import Track


class Bars(QObject):
    """Beats stay with the track that they were set on, until they are edited on another."""

    changed = Signal()  # `beats` or `selected`
    edited = Signal()

    def __init__(self, session: Session, aligned: AlignedTakes) -> None:
        super().__init__(aligned)
        self._undo, self._aligned = session.undo, aligned
        self._stored: Mapping[Track, Beats] = {}
        self._source: tuple = ()  # the track, beats and path that `beats` come from
        self.beats = Beats()  # on the reference's time
        self.selected: int | None = None
        session.keep("bars", self, self.edited)
        aligned.changed.connect(self._show)

    def edit(
        self, beats: Beats, text: str, selected: int | None = None, gesture: Hashable = None
    ) -> None:
        if self._aligned.takes:
            self.give(self._aligned.takes[0].track, beats, text, gesture)
            self.select(selected)

    def give(self, track: Track, beats: Beats, text: str, gesture: Hashable = None) -> None:
        """Set the beats of `track`, which may have ceased to be the reference meanwhile."""
        is_shown = any(take.track is track for take in self._aligned.takes)
        replaced = (track, *self._source[:1]) if is_shown else (track,)
        after = {each: old for each, old in self._stored.items() if each not in replaced}
        after |= {track: beats} if beats else {}
        if after != self._stored:
            self._undo.push(Edit(text, self._store, self._stored, after, gesture))

    def select(self, index: int | None) -> None:
        self.selected = index
        self.changed.emit()

    def has_work(self, tracks: Sequence[Track]) -> bool:
        return bool(self.save(tracks))

    def save(self, tracks: Sequence[Track]) -> dict[str, Any]:
        entries = [
            {
                "track": index,
                "seconds": list(beats.times_s),
                "metres": [[n, metre] for n, metre in enumerate(beats.metres) if metre],
                "first_bar": beats.first_bar,
            }
            for index, track in enumerate(tracks)
            if (beats := self._stored.get(track))
        ]
        return {"beats": entries} if entries else {}

    def restore(self, state: dict[str, Any], tracks: Sequence[Track]) -> None:
        self._store({})
        for entry in state.get("beats", ()):
            track, set_at = dict(enumerate(tracks))[entry["track"]], dict(entry["metres"])
            times = tuple(map(float, entry["seconds"]))
            metres = tuple(int(set_at.get(n, 0)) for n in range(len(times)))
            if max(times) > track.duration_s or not 0 <= entry["first_bar"] < 10**6:
                raise StillroomError("A beat lies outside its recording.")
            self._store({**self._stored, track: Beats(times, metres, int(entry["first_bar"]))})

    def _store(self, stored: Mapping[Track, Beats]) -> None:
        self._stored = stored
        self._show()
        self.edited.emit()

    def _show(self) -> None:
        takes = self._aligned.takes
        take = next((t for t in takes if t.track in self._stored and t.alignment), None)
        source = (take.track, self._stored[take.track], take.alignment) if take else ()
        if source == self._source:
            return
        self._source, self.selected = source, None
        self.beats = source[1] if source else Beats()
        if take and take.alignment and take is not takes[0]:
            self.beats = self.beats.carried(take.alignment.inverted())
        self.changed.emit()
