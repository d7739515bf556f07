"""Edits what the user has told Compare: the takes, the reference, the method, and the pins."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from dsp.project.compare import Pin, Pins, pins_between
from gui.models.session import Session
from gui.models.track.track import Track


class AlignmentSettings:
    """A view of the session's `comparison` and `pins`. It holds nothing itself."""

    def __init__(self, session: Session) -> None:
        self._session = session

    @property
    def reference(self) -> Track | None:
        """None stands for the first track."""
        return self._session.track_with(self._session.work.comparison.reference)

    @property
    def method(self) -> str:
        return self._session.work.comparison.method

    def is_left_out(self, track: Track) -> bool:
        return track.id in self._session.work.comparison.left_out

    def include(self, track: Track, included: bool) -> None:
        others = set(self._session.work.comparison.left_out) - {track.id}
        left_out = tuple(sorted(others if included else others | {track.id}))
        self._change("Compare take" if included else "Leave take out", left_out=left_out)

    def choose_reference(self, track: Track) -> None:
        self._change("Choose reference", reference=track.id)

    def choose_method(self, method: str) -> None:
        self._change("Choose alignment method", method=method)

    def pins(self, a: Track, b: Track, take: int = 0) -> tuple[Pin, ...]:
        """(seconds in `a`, seconds in `b`), in order. `take` is the number of one within `b`."""
        return pins_between(self._session.work.pins, a.id, b.id, take)

    def add_pin(
        self, a: Track, b: Track, pin: Pin, instead_of: Pin | None = None, take: int = 0
    ) -> None:
        """Raises StillroomError if it would cross another pin."""
        pins = [*(old for old in self.pins(a, b, take) if old != instead_of), pin]
        self._set_pins(a, b, take, pins, "Move pin" if instead_of else "Add pin")

    def remove_pins(self, a: Track, b: Track, unwanted: Sequence[Pin], take: int = 0) -> None:
        kept = (pin for pin in self.pins(a, b, take) if pin not in unwanted)
        self._set_pins(a, b, take, kept, "Remove pin" if len(unwanted) == 1 else "Remove pins")

    def _change(self, text: str, **values: Any) -> None:
        self._session.change(text, comparison=replace(self._session.work.comparison, **values))

    def _set_pins(self, a: Track, b: Track, take: int, seconds: Iterable[Pin], text: str) -> None:
        if a.id > b.id:  # A pair is always stored the same way round.
            a, b, seconds = b, a, [(in_b, in_a) for in_a, in_b in seconds]
        pins = Pins(a.id, b.id, tuple(seconds), take)
        pins.check({a.id: a.duration_s, b.id: b.duration_s})
        pairs = {
            (frozenset((each.track, each.other)), each.take): each
            for each in (*self._session.work.pins, pins)
        }
        self._session.change(text, pins=tuple(each for each in pairs.values() if each.seconds))
