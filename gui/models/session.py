"""Everything that is open: the tracks, their shared undo history and the project file."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from dsp.audio.recording import Recording
from dsp.errors import StillroomError
from dsp.files import same_file
from dsp.repair.project import Project, ProjectTrack, save_project
from dsp.repair.region import Region
from gui.models.track import Track


class Session(QObject):
    tracks_changed = Signal()
    current_changed = Signal()
    saved_state_changed = Signal()  # `modified` or `project_path` may differ

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo = QUndoStack(self)
        self.tracks: list[Track] = []
        self.current: Track | None = None
        self.project_path: Path | None = None
        self._saved = self.project()
        self._opened: list[Track] = []  # closed ones too, since undo can bring them back

    def project(self) -> Project:
        return Project(tuple(ProjectTrack(t.path, tuple(t.regions.values())) for t in self.tracks))

    @property
    def modified(self) -> bool:
        """Whether closing now would lose work. Merely listening to a recording is not work."""
        if self.project_path is None:
            return any(track.regions for track in self.tracks)
        return self.project() != self._saved

    def find(self, path: Path) -> Track | None:
        return next((track for track in self.tracks if same_file(track.path, path)), None)

    def uses(self, path: Path) -> bool:
        """Whether `path` is an open recording, or a closed one that undo can bring back."""
        return any(same_file(track.path, path) for track in self._opened)

    def protect_originals(self, path: Path) -> None:
        """Raise StillroomError if writing `path` would replace a recording that is in use."""
        if self.uses(path):
            raise StillroomError(
                f"{path.name} is an original recording, which Stillroom never overwrites. "
                "Choose another name."
            )

    def add(self, audio: Recording, regions: Iterable[Region] = ()) -> Track:
        track = Track(audio, self.undo, regions)
        track.edited.connect(lambda: self._show_edit(track))
        self._opened.append(track)
        self._insert(len(self.tracks), track)
        return track

    def remove(self, track: Track) -> None:
        """Close `track`, as a step that can be undone."""
        self.undo.push(_CloseTrack(self, track))

    def set_current(self, track: Track | None) -> None:
        if track is not self.current:
            self.current = track
            self.current_changed.emit()

    def save(self, path: Path) -> None:
        self.protect_originals(path)
        save_project(path, self.project())
        self.mark_saved(path, self.project())

    def mark_saved(self, path: Path | None, project: Project) -> None:
        """Note that the file `path` holds `project`."""
        self.project_path, self._saved = path, project
        self.saved_state_changed.emit()

    def clear(self) -> None:
        self.tracks = []
        self.set_current(None)
        self.undo.clear()
        # A recording closes with its last reference: a worker may still be reading from it.
        for track in self._opened:
            track.close()
        self._opened = []
        self.tracks_changed.emit()
        self.mark_saved(None, self.project())

    def _show_edit(self, track: Track) -> None:
        self.set_current(track)  # an undo must never happen out of sight
        self.saved_state_changed.emit()

    def _insert(self, index: int, track: Track) -> None:
        self.tracks.insert(index, track)
        self.tracks_changed.emit()
        self.set_current(track)
        self.saved_state_changed.emit()

    def _take(self, track: Track) -> None:
        index = self.tracks.index(track)
        self.tracks.remove(track)
        if track is self.current:
            self.set_current(self.tracks[min(index, len(self.tracks) - 1)] if self.tracks else None)
        self.tracks_changed.emit()
        self.saved_state_changed.emit()


class _CloseTrack(QUndoCommand):
    def __init__(self, session: Session, track: Track) -> None:
        super().__init__("Close track")
        self.session, self.track, self.index = session, track, session.tracks.index(track)

    def redo(self) -> None:
        self.session._take(self.track)

    def undo(self) -> None:
        self.session._insert(self.index, self.track)
