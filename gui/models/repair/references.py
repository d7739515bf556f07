"""Keeps each track's repairs in step with the other take that they draw on."""

from PySide6.QtCore import QObject, Qt

from dsp.project.render import is_missing, reference_for
from gui.models.session import Session


class ReferenceKeeper(QObject):
    """The take's regions and the pins between the two matter too. A closed take lends nothing."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        session.saved_state_changed.connect(self._update)

    def _update(self) -> None:
        for track in self._session.tracks:
            track.repairs.sound_changed.connect(self._update, Qt.ConnectionType.UniqueConnection)
            take, reference = track.reference, None
            if take and take in self._session.tracks and not is_missing(take.audio):
                stored = track.to_project(()), take.to_project(())
                reference = reference_for(self._session.work, *stored, take.sound.staged)
            track.repairs.set_reference(reference)
