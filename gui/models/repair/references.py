"""Keeps each track's repairs in step with the other take that they draw on."""

from PySide6.QtCore import QObject, Qt

from dsp.audio.missing import MissingRecording
from dsp.repair.engine.other_take import Reference
from gui.models.session import Session


class ReferenceKeeper(QObject):
    """The take's regions and the pins between the two matter too. A closed take lends nothing."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        session.saved_state_changed.connect(self._update)
        session.alignment_settings.pins_changed.connect(self._update)

    def _update(self) -> None:
        for track in self._session.tracks:
            track.repairs.sound_changed.connect(self._update, Qt.ConnectionType.UniqueConnection)
            take, reference = track.reference, None
            if (
                take
                and take in self._session.tracks
                and not isinstance(take.audio, MissingRecording)
            ):
                painted = tuple(region.bounds[:2] for region in take.regions.values())
                reference = Reference(
                    take.sound.staged, self._session.alignment_settings.pins(track, take), painted
                )
            track.repairs.set_reference(reference)
