"""Chooses the other take that the current track's repairs may draw on."""

from PySide6.QtWidgets import QComboBox, QSizePolicy

from gui.models.session import Session

HELP = "Also rebuild this track from the same moment of another take. Used where the two line up."
NEEDS_TAKE = "Open another take of the same music to rebuild from it too."


class ReferenceBox(QComboBox):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setAccessibleName("Other take")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        session.current_changed.connect(self._refresh)
        session.tracks_changed.connect(self._refresh)
        session.saved_state_changed.connect(self._refresh)
        self.activated.connect(self._choose)
        self._refresh()

    def _refresh(self) -> None:
        track = self._session.current
        self._takes = [None, *(other for other in self._session.tracks if other is not track)]
        self.clear()
        self.addItems([take.name if take else "None" for take in self._takes])
        if track and track.reference in self._takes:
            self.setCurrentIndex(self._takes.index(track.reference))
        self.setEnabled(len(self._takes) > 1)
        self.setToolTip(HELP if self.isEnabled() else NEEDS_TAKE)

    def _choose(self, index: int) -> None:
        if track := self._session.current:
            track.choose_reference(self._takes[index])
