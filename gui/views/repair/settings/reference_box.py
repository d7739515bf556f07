"""Chooses the other take that the current track's repairs may draw on."""

from gui.models.session import Session
from gui.models.track.track import Track
from gui.views.shell.lists import TrackBox

HELP = "Also rebuild this track from the same moment of another take. Used where the two line up."
NEEDS_TAKE = "Open another take of the same music to rebuild from it too."


class ReferenceBox(TrackBox):
    def __init__(self, session: Session) -> None:
        super().__init__(
            "Other take", lambda: [None, *(t for t in session.tracks if t is not session.current)]
        )
        self._session = session
        for signal in (
            session.current_changed,
            session.tracks_changed,
            session.saved_state_changed,
        ):
            signal.connect(self._follow)
        self.picked.connect(self._choose)
        self._follow()

    def _choose(self, take: Track | None) -> None:
        if self._session.current:
            self._session.current.choose_reference(take)

    def _follow(self) -> None:
        track, tracks = self._session.current, self._session.tracks
        self.refresh(track.reference if track and track.reference in tracks else None)
        self.setEnabled(self.count() > 1)
        self.setToolTip(HELP if self.isEnabled() else NEEDS_TAKE)
