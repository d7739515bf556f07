"""The base of what a project holds beside its tracks, such as pins, bars and stem settings."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import Self, TypeVar

# A track's number in its project, from 1. It stays the same when tracks are closed or moved.
TrackId = int
# The length of each open track, in seconds.
Durations = Mapping[TrackId, float]


class Work:
    """A frozen dataclass that is a field of `Project`, alone or in a tuple.

    It checks its own values in `__post_init__`, which also runs when it is read from a file.
    """

    def within(self, tracks: Container[TrackId]) -> Self | None:
        """This work without what it says about any other tracks, or None if nothing is left."""
        return self

    def check(self, durations_s: Durations) -> None:
        """Raise StillroomError if this work does not fit its tracks."""

    @property
    def is_worth_saving(self) -> bool:
        """Whether to ask the user to save it. A choice that only changes what is heard is not."""
        return True


@dataclass(frozen=True)
class TrackWork(Work):
    """Work that belongs to one track."""

    track: TrackId

    def within(self, tracks: Container[TrackId]) -> Self | None:
        return self if self.track in tracks else None


Entry = TypeVar("Entry", bound=TrackWork)


def entry_for(entries: tuple[Entry, ...], default: Entry) -> Entry:
    """The entry for the track of `default`, or `default` itself if there is none."""
    return next((each for each in entries if each.track == default.track), default)


def with_entry(entries: tuple[Entry, ...], entry: Entry, default: Entry) -> tuple[Entry, ...]:
    """`entries` with `entry` as that of its track. One that equals `default` is not kept."""
    kept = [each for each in entries if each.track != entry.track] + [entry] * (entry != default)
    return tuple(sorted(kept, key=lambda each: each.track))
