"""Plays the album, or the whole recording, with the playhead on the recording's time."""

from PySide6.QtCore import QObject

from dsp.album.sound import AlbumSound
from gui.models.album.mastering import Mastering
from gui.models.album.pieces import Pieces
from gui.playback import TimeMap
from gui.timeline import Timeline
from gui.views.shell.workspace import Shell

RECORDING, ALBUM = "Recording", "Album"


class Listening(QObject):
    """Going to a place that the album leaves out switches to the recording, so that it is heard."""

    def __init__(self, shell: Shell, pieces: Pieces, mastering: Mastering) -> None:
        super().__init__(pieces)
        self._navigator, self._player = shell.navigator, shell.player
        self._pieces, self._mastering = pieces, mastering
        self._timeline: Timeline | None = None
        self._album: AlbumSound | None = None  # This is the one that the player has.
        mastering.sound_changed.connect(self._offer)

    def hear_album_at(self, position_s: float) -> None:
        self._player.select(ALBUM)
        self._player.seek(position_s)

    def _offer(self) -> None:
        mastering, player, track = self._mastering, self._player, self._pieces.track
        timeline = track.timeline if track and mastering.active else None
        if is_new := timeline is not self._timeline:
            self._follow(timeline)
        if not mastering.active:
            self._album = None
            return
        old, moment_s = self._album, self._from_player(player.position_s)
        self._album = new = mastering.sound
        sources = {RECORDING: mastering.recording, ALBUM: new}
        player.time_map = self._time_map
        player.set_sources(
            {k: v for k, v in sources.items() if v}, "" if old and not is_new else ALBUM
        )
        self._navigator.attach(timeline, self._to_player, self._from_player)
        if not is_new and abs(self._from_player(player.position_s) - moment_s) > 0.001:
            player.seek(self._to_player(moment_s))
        self._navigator.remap()

    def _follow(self, timeline: Timeline | None) -> None:
        """This connects ahead of the navigator, so the source is chosen before a seek."""
        if self._timeline:
            self._timeline.seek_requested.disconnect(self._keep_in_earshot)
            self._timeline.selection_changed.disconnect(self._follow_selection)
            self._player.time_map = None
        if self._mastering.active:
            self._navigator.attach(None)
        self._timeline = timeline
        if timeline:
            timeline.seek_requested.connect(self._keep_in_earshot)
            timeline.selection_changed.connect(self._follow_selection)

    def _keep_in_earshot(self, time_s: float) -> None:
        passages = (span for piece in self._pieces.all for span in piece.passages)
        if not any(start_s <= time_s <= end_s for start_s, end_s in passages):
            self._player.select(RECORDING)

    def _follow_selection(self) -> None:
        span_s = self._timeline and self._timeline.selection
        if span_s and self._to_player(span_s[1]) <= self._to_player(span_s[0]):
            self._player.select(RECORDING)

    def _to_player(self, time_s: float) -> float:
        album = self._album if self._player.selected == ALBUM else None
        return album.from_track(time_s) if album else time_s

    def _from_player(self, position_s: float) -> float:
        album = self._album if self._player.selected == ALBUM else None
        return album.to_track(position_s) if album else position_s

    def _time_map(self, old: str, new: str) -> TimeMap:
        if self._album is None:
            return float
        return self._album.from_track if new == ALBUM else self._album.to_track
