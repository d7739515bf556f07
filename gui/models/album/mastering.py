"""Keeps the album's sound and its loudness up to date, while the Album workspace is in view."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from dsp.album.settings import Album
from dsp.album.sound import AlbumSound, Levels, measure_album
from dsp.audio.mix import mixed
from dsp.audio.source import Audio
from dsp.errors import StillroomError
from gui.models.album.pieces import Pieces
from gui.models.problems import describe
from gui.models.track.track import Track
from gui.workers import LatestJob, Pool


class Mastering(QObject):
    """The album keeps its last gain until the new one has been measured."""

    sound_changed = Signal()
    levels_changed = Signal()

    def __init__(self, pieces: Pieces) -> None:
        super().__init__(pieces)
        self._pieces, self.active = pieces, False
        self._track: Track | None = None
        self.recording: Audio | None = None  # The pieces are cut from this repaired mix.
        self.sound: AlbumSound | None = None
        self.levels: Levels | None = None  # It is None while they are being measured.
        self.problem = ""
        self._gain_db = 0.0
        self._made_of: tuple = ()
        self._job = LatestJob(self, Pool.IN_VIEW)
        pieces.changed.connect(self._refresh)

    @property
    def busy(self) -> bool:
        return self._job.running

    def set_active(self, active: bool) -> None:
        self.active = active
        self._refresh()

    def _refresh(self) -> None:
        track = self._pieces.track if self.active else None
        if track is not self._track:
            if self._track:
                self._track.repairs.sound_changed.disconnect(self._refresh)
            if track:
                track.repairs.sound_changed.connect(self._refresh)
            self._track, self._gain_db = track, 0.0
        album = _audible(self._pieces.album)
        made_of = (track.sound, track.faders, album) if track else ()
        if made_of == self._made_of:
            return
        if made_of[:2] != self._made_of[:2]:
            self.recording = mixed(track.sound.repaired, track.faders) if track else None
        self._made_of, self.levels, self.problem = made_of, None, ""
        self._gain_db *= album.loudness_lufs is not None
        self._job.cancel()
        self._assemble()
        if self.sound and (recording := self.recording):
            self._job.start(
                lambda progress: measure_album(recording, album, progress),
                on_done=self._measured,
                on_error=self._failed,
            )
        self.levels_changed.emit()

    def _assemble(self) -> None:
        self.sound, album = None, self._pieces.album
        if self.recording and album.pieces:
            try:
                self.sound = AlbumSound(self.recording, album, self._gain_db)
            except StillroomError as error:
                self.problem = str(error)
        self.sound_changed.emit()

    def _measured(self, levels: Levels) -> None:
        self.levels = levels
        if levels.gain_db != self._gain_db:
            self._gain_db = levels.gain_db
            self._assemble()
        self.levels_changed.emit()

    def _failed(self, error: Exception) -> None:
        self.problem = describe(error)
        self.levels_changed.emit()


def _audible(album: Album) -> Album:
    """`album` without what cannot be heard, such as names and tags."""
    pieces = tuple(replace(piece, name="") for piece in album.pieces)
    return Album(pieces, album.room_tone_s, album.loudness_lufs)
