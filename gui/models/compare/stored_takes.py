"""Edits the takes that the project holds for long recordings."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from dsp.audio.spans import TimeSpan
from dsp.errors import StillroomError
from dsp.project.compare import StoredTake, TrackTakes
from gui.models.session import Session
from gui.models.track.track import Track

SHORTEST_S = 0.5
# A take that is found is known already if this share of it lies within stored ones.
KNOWN_SHARE = 0.3


class StoredTakes:
    """A view of the session's `takes`. It holds nothing itself."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def of(self, track: Track) -> tuple[StoredTake, ...]:
        return next((e.takes for e in self._session.work.takes if e.track == track.id), ())

    def is_undecided(self, track: Track) -> bool:
        """Whether no work yet depends on the track being compared as a whole, or in takes."""
        work = self._session.work
        entries = (*work.takes, *work.bars)
        return not self.is_in_comp(track, 0) and all(each.track != track.id for each in entries)

    def is_in_comp(self, track: Track, number: int | None = None) -> bool:
        """Whether a comp uses the take of that number, which is 0 for the whole track, or any."""
        return any(
            each.track == track.id != plan.track and number in (None, each.take)
            for plan in self._session.work.comps
            for each in plan.passages
        )

    def add(self, track: Track, spans: Sequence[TimeSpan], by_user: bool) -> list[StoredTake]:
        """Store those of `spans` that are new, and return them. The others stay as they are."""
        known, numbers = self.of(track), self._free_numbers()

        def is_new(start_s: float, end_s: float) -> bool:
            shared_s = (min(end_s, each.end_s) - max(start_s, each.start_s) for each in known)
            return sum(max(each, 0) for each in shared_s) < KNOWN_SHARE * (end_s - start_s)

        fresh = [StoredTake(next(numbers), *span) for span in spans if is_new(*span)]
        if fresh and by_user:
            self._store("Find takes", track, (*known, *fresh))
        elif fresh:
            self._session.amend(takes=self._with(track, (*known, *fresh)))
        return fresh

    def change(
        self, track: Track, take: StoredTake, text: str, gesture: Hashable = None, **values: Any
    ) -> None:
        takes = (replace(e, **values) if e.number == take.number else e for e in self.of(track))
        self._store(text, track, takes, gesture)

    def move_end(self, track: Track, take: StoredTake, end: int, time_s: float) -> None:
        """`end` is 0 for the take's start and 1 for its end. It stops short of the other one."""
        if end:
            end_s = min(max(time_s, take.start_s + SHORTEST_S), track.duration_s)
            self.change(track, take, "Move the end of a take", end_s=end_s)
        else:
            start_s = max(min(time_s, take.end_s - SHORTEST_S), 0.0)
            self.change(track, take, "Move the start of a take", start_s=start_s)

    def split(self, track: Track, take: StoredTake, time_s: float) -> None:
        if not take.start_s + SHORTEST_S <= time_s <= take.end_s - SHORTEST_S:
            raise StillroomError(f"Put the playhead within take {take.number} first.")
        later = StoredTake(next(self._free_numbers()), time_s, take.end_s)
        others = (each for each in self.of(track) if each.number != take.number)
        self._store("Split take", track, (*others, replace(take, end_s=time_s), later))

    def remove(self, track: Track, take: StoredTake) -> None:
        self._store("Remove take", track, (e for e in self.of(track) if e.number != take.number))

    def forget(self, track: Track) -> None:
        self._store("Compare as a whole", track, ())

    def _free_numbers(self) -> "count[int]":
        numbers = (take.number for entry in self._session.work.takes for take in entry.takes)
        pinned = (pins.take for pins in self._session.work.pins)
        return count(max([0, *numbers, *pinned]) + 1)

    def _with(self, track: Track, takes: Iterable[StoredTake]) -> tuple[TrackTakes, ...]:
        own = TrackTakes(track.id, tuple(sorted(takes, key=lambda each: each.start_s)))
        others = (each for each in self._session.work.takes if each.track != track.id)
        return tuple(sorted([*others, own], key=lambda each: each.track))

    def _store(
        self, text: str, track: Track, takes: Iterable[StoredTake], gesture: Hashable = None
    ) -> None:
        self._session.change(text, gesture, takes=self._with(track, takes))
