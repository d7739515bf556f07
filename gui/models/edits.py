"""The one undo command."""

from collections.abc import Callable, Hashable
from typing import Any

from PySide6.QtGui import QUndoCommand


class Edit(QUndoCommand):
    """Redo is `apply(*subject, after)` and undo is `apply(*subject, before)`, so both are values
    that never change. Edits of one `gesture`, such as a knob's drag, merge into one step."""

    def __init__(
        self,
        text: str,
        apply: Callable[..., object],
        before: Any,
        after: Any,
        gesture: Hashable = None,
        subject: tuple = (),
    ) -> None:
        super().__init__(text)
        self._apply, self._subject, self._gesture = apply, subject, gesture
        self._before, self._after = before, after

    def redo(self) -> None:
        self._apply(*self._subject, self._after)

    def undo(self) -> None:
        self._apply(*self._subject, self._before)

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, Edit) or other._identity() != self._identity():
            return False
        self._after = other._after
        self.setObsolete(self._after == self._before)
        return True

    def _identity(self) -> tuple:
        return self._apply, self._subject, self._gesture
