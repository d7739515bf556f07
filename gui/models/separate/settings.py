"""Edits what the user has told Separate about each track: its recipe, and its stems' faders."""

from PySide6.QtCore import QObject, Signal

from dsp.project.separate import Separation
from dsp.project.work import entry_for, with_entry
from gui.models.session import Session
from gui.models.track.track import Track


class SeparationSettings(QObject):
    """A view of the session's `separations`."""

    changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._shown = session, session.work.separations
        session.watch("separations", self._announce)

    def setup(self, track: Track | None) -> Separation:
        return entry_for(self._session.work.separations, Separation(track.id if track else 0))

    def edit(self, setup: Separation, text: str, gesture: int | None = None) -> None:
        """One undo step. Edits of one `gesture` merge."""
        separations = with_entry(self._session.work.separations, setup, Separation(setup.track))
        self._session.change(text, gesture, separations=separations)

    def _announce(self) -> None:
        before, self._shown = self._shown, self._session.work.separations
        for each in (*before, *self._shown):
            is_changed = each not in before or each not in self._shown
            if is_changed and (track := self._session.track_with(each.track)):
                self._session.set_current(track)  # An undo must never happen out of sight.
        self.changed.emit()
