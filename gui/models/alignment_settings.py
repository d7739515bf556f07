"""What the user has told Compare: the takes, the reference, the method, and the pins."""

from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from dsp.errors import StillroomError
from gui.models.edits import Edit
from gui.models.track.track import Track

Pin = tuple[float, float]  # seconds in one track, and the same moment in another
METHODS = {"auto": "Automatic", "chroma": "Plain chroma"}


class AlignmentSettings(QObject):
    """Pins belong to a pair of tracks, whichever of them is the reference."""

    changed = Signal()  # anything that is saved
    pins_changed = Signal()

    def __init__(self, undo: QUndoStack, parent: QObject) -> None:
        super().__init__(parent)
        self._undo = undo
        self._pins: dict[tuple[Track, Track], tuple[Pin, ...]] = {}  # each pair both ways round
        self.reference: Track | None = None  # None, or a closed track, stands for the first
        self.method = "auto"
        self.left_out: frozenset[Track] = frozenset()

    def include(self, track: Track, included: bool) -> None:
        after = self.left_out - {track} if included else self.left_out | {track}
        if after != self.left_out:
            text = "Compare take" if included else "Leave take out"
            self._undo.push(Edit(text, self._set_left_out, self.left_out, after))

    def choose_reference(self, track: Track) -> None:
        if track is not self.reference:
            self._undo.push(Edit("Choose reference", self._set_reference, self.reference, track))

    def choose_method(self, method: str) -> None:
        if method != self.method:
            self._undo.push(Edit("Choose alignment method", self._set_method, self.method, method))

    def pins(self, a: Track, b: Track) -> tuple[Pin, ...]:
        """(seconds in `a`, seconds in `b`), in order."""
        return self._pins.get((a, b), ())

    def add_pin(self, a: Track, b: Track, pin: Pin, instead_of: Pin | None = None) -> None:
        """Raises StillroomError if it would cross another pin."""
        pins = _checked(a, b, [*(old for old in self.pins(a, b) if old != instead_of), pin])
        self._edit_pins(a, b, pins, "Move pin" if instead_of else "Add pin")

    def remove_pins(self, a: Track, b: Track, unwanted: Sequence[Pin]) -> None:
        kept = tuple(pin for pin in self.pins(a, b) if pin not in unwanted)
        if kept != self.pins(a, b):
            self._edit_pins(a, b, kept, "Remove pin" if len(unwanted) == 1 else "Remove pins")

    def has_work(self, tracks: Sequence[Track]) -> bool:
        return "pins" in self.save(tracks)

    def save(self, tracks: Sequence[Track]) -> dict[str, Any]:
        state: dict[str, Any] = {}
        if self.reference in tracks[1:]:
            state["reference"] = tracks.index(self.reference)
        if self.method != "auto":
            state["method"] = self.method
        if left_out := [index for index, track in enumerate(tracks) if track in self.left_out]:
            state["left_out"] = left_out
        for j, b in enumerate(tracks):
            for i, a in enumerate(tracks[:j]):
                if pins := self.pins(a, b):
                    entry = {"tracks": [i, j], "seconds": [list(pin) for pin in pins]}
                    state.setdefault("pins", []).append(entry)
        return state

    def restore(self, state: dict[str, Any], tracks: Sequence[Track]) -> None:
        self._pins, self.reference, self.method = {}, None, "auto"
        numbered = dict(enumerate(tracks))
        self.left_out = frozenset()
        self.left_out = frozenset(numbered[index] for index in state.get("left_out", ()))
        self.reference = numbered.get(state.get("reference", -1))
        if state.get("method") in METHODS:
            self.method = state["method"]
        for entry in state.get("pins", ()):
            a, b = (numbered[index] for index in entry["tracks"])
            self._set_pins(a, b, _checked(a, b, entry["seconds"]))
        self.changed.emit()

    def _set_reference(self, track: Track | None) -> None:
        self.reference = track
        self.changed.emit()

    def _set_left_out(self, tracks: frozenset[Track]) -> None:
        self.left_out = tracks
        self.changed.emit()

    def _set_method(self, method: str) -> None:
        self.method = method
        self.changed.emit()

    def _edit_pins(self, a: Track, b: Track, pins: tuple[Pin, ...], text: str) -> None:
        self._undo.push(Edit(text, self._set_pins, self.pins(a, b), pins, subject=(a, b)))

    def _set_pins(self, a: Track, b: Track, pins: tuple[Pin, ...]) -> None:
        self._pins[a, b] = pins
        self._pins[b, a] = tuple((in_b, in_a) for in_a, in_b in pins)
        self.pins_changed.emit()
        self.changed.emit()


def _checked(a: Track, b: Track, pins: Iterable[Pin]) -> tuple[Pin, ...]:
    ordered = sorted({(float(in_a), float(in_b)) for in_a, in_b in pins})
    if not all(0 <= in_a <= a.duration_s and 0 <= in_b <= b.duration_s for in_a, in_b in ordered):
        raise StillroomError("A pin lies outside its recording.")
    if ordered != sorted(ordered, key=lambda pin: pin[1]):
        raise StillroomError("Pins cannot cross. Move or remove the pin that is in the way.")
    return tuple(ordered)
