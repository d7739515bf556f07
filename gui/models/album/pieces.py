"""Edits the album of the current track. Each edit is one undo step."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from dsp.album.labelled import USUAL_GAP_S, set_applause
from dsp.album.pieces import Piece, merge_pieces
from dsp.album.settings import Album
from dsp.audio.spans import TimeSpan
from dsp.errors import StillroomError
from gui.models.session import Session
from gui.models.track.track import Track


class Pieces(QObject):
    """A piece is known by its place in the album. Edits raise StillroomError if they cannot be."""

    changed = Signal()  # The track, its album or the selection is another.

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.track: Track | None = None
        self._selection: tuple[int, ...] = ()
        session.current_changed.connect(self._follow_track)

    @property
    def album(self) -> Album:
        return self.track.stored.album if self.track else Album()

    @property
    def all(self) -> tuple[Piece, ...]:
        return self.album.pieces

    @property
    def selection(self) -> tuple[int, ...]:
        """The places of the selected pieces, with the leading one last."""
        return tuple(index for index in self._selection if index < len(self.all))

    def select(self, *indices: int) -> None:
        if indices != self._selection:
            self._selection = indices
            self.changed.emit()

    def at(self, time_s: float) -> int | None:
        """The piece that holds a time. Where several do, a selected one comes first."""
        order = (*reversed(self.selection), *range(len(self.all)))
        return next((n for n in order if self.all[n].start_s <= time_s < self.all[n].end_s), None)

    def change(self, text: str, gesture: Hashable = None, **values: Any) -> None:
        """Give new values to fields of the album."""
        if self.track:
            self.track.change_stored(text, gesture, album=replace(self.album, **values))

    def put(self, text: str, changed: Mapping[int, Piece], gesture: Hashable = None) -> None:
        """Replace the pieces at some places."""
        pieces = tuple(changed.get(index, piece) for index, piece in enumerate(self.all))
        self.change(text, gesture and (gesture, self.selection), pieces=pieces)

    def adjust(self, text: str, gesture: Hashable = None, **values: Any) -> None:
        """Give the same values to all the selected pieces."""
        self.put(text, {n: replace(self.all[n], **values) for n in self.selection}, gesture)

    def rename(self, index: int, name: str) -> None:
        if name != self.all[index].title(index + 1):
            self.put("Rename piece", {index: replace(self.all[index], name=name)})

    def add(self, span_s: TimeSpan) -> None:
        """A new piece goes before the first one that starts later."""
        later = (index for index, piece in enumerate(self.all) if piece.start_s > span_s[0])
        index = next(later, len(self.all))
        self._splice("Add piece", index, (), [Piece(*span_s, gap_s=USUAL_GAP_S)])

    def split(self, time_s: float) -> None:
        if (index := self.at(time_s)) is None:
            raise StillroomError("Put the playhead inside the piece that you want to split.")
        self._splice("Split piece", index, [index], self.all[index].split(time_s))

    def merge(self) -> None:
        """Merge the selected pieces, or the only selected one with the next."""
        places = sorted(self.selection)
        places += [places[0] + 1] * (len(places) == 1)
        self._splice(
            "Merge pieces", places[0], places, [merge_pieces([self.all[n] for n in places])]
        )

    def delete(self) -> None:
        self._splice("Delete piece", 0, self.selection, [])

    def move(self, by: int) -> None:
        """Have the leading piece play one place earlier or later."""
        index = self.selection[-1]
        self._splice("Move piece", index + by, [index], [self.all[index]])

    def cut_out(self, span_s: TimeSpan) -> None:
        self.put("Cut out passage", {n: self.all[n].without(span_s) for n in self.under(span_s)})

    def under(self, span_s: TimeSpan) -> list[int]:
        """The pieces that share some time with a span."""
        pieces = enumerate(self.all)
        return [n for n, piece in pieces if piece.start_s < span_s[1] and span_s[0] < piece.end_s]

    def restore_cuts(self, span_s: TimeSpan | None) -> None:
        """Put back the cuts that touch a span, or else all those of the selected pieces."""
        if span_s is None:
            self.adjust("Restore cuts", cuts=())
            return
        changed = {}
        for index in self.under(span_s):
            piece = self.all[index]
            kept = tuple(cut for cut in piece.cuts if cut[1] <= span_s[0] or cut[0] >= span_s[1])
            changed[index] = replace(piece, cuts=kept)
        self.put("Restore cuts", changed)

    def keep_applause(self, kept: bool) -> None:
        if track := self.track:
            sections = self.album.sections
            pieces = tuple(set_applause(p, sections, track.duration_s, kept) for p in self.all)
            text = "Keep applause" if kept else "Leave applause out"
            self.change(text, pieces=pieces, with_applause=kept)

    def _splice(self, text: str, index: int, old: Iterable[int], new: Sequence[Piece]) -> None:
        """Take out the pieces at the places `old`, put `new` in at `index`, and select the last."""
        gone = set(old)
        pieces = [piece for place, piece in enumerate(self.all) if place not in gone]
        pieces[index:index] = new
        self.change(text, pieces=tuple(pieces))
        self.select(*[index + len(new) - 1] * bool(new))

    def _follow_track(self) -> None:
        if self.track:
            self.track.stored_changed.disconnect(self.changed)
        self.track, self._selection = self._session.current, ()
        if self.track:
            self.track.stored_changed.connect(self.changed)
        self.changed.emit()
