"""The beats that the user has set, shown on whichever take is the reference."""

from collections.abc import Hashable

from PySide6.QtCore import QObject, Signal

from dsp.compare.beats.grid import Beats
from dsp.project.compare import TrackBeats
from dsp.project.work import with_entry
from gui.models.compare.aligned_takes import AlignedTakes
from gui.models.session import Session
from gui.models.track.track import Track


class Bars(QObject):
    """Beats stay with the track that they were set on, until they are edited on another."""

    changed = Signal()  # `beats` or `selected` has changed.

    def __init__(self, session: Session, aligned: AlignedTakes) -> None:
        super().__init__(aligned)
        self._session, self._aligned = session, aligned
        self._source: tuple = ()  # The track, beats and path that `beats` come from.
        self.beats = Beats()  # The beats are on the reference's time.
        self.selected: int | None = None
        session.watch("bars", self._show)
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
        ids = {each.id for each in replaced}
        others = tuple(each for each in self._session.work.bars if each.track not in ids)
        bars = with_entry(others, TrackBeats(track.id, beats), TrackBeats(track.id))
        self._session.change(text, gesture, bars=bars)

    def select(self, index: int | None) -> None:
        self.selected = index
        self.changed.emit()

    def _show(self) -> None:
        takes, stored = self._aligned.takes, {b.track: b.beats for b in self._session.work.bars}
        take = next((t for t in takes if t.track.id in stored and t.alignment), None)
        source = (take.track, stored[take.track.id], take.alignment) if take else ()
        if source == self._source:
            return
        self._source, self.selected = source, None
        self.beats = source[1] if source else Beats()
        if take and take.alignment and take is not takes[0]:
            self.beats = self.beats.carried(take.alignment.inverted())
        self.changed.emit()
