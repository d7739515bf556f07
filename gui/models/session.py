"""Everything that is open: the tracks, their shared undo history and the project file."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

from PySide6.QtCore import QObject, Signal, SignalInstance
from PySide6.QtGui import QUndoStack

from dsp.audio.backups import original_of
from dsp.audio.recording import Recording
from dsp.errors import StillroomError
from dsp.files import parsing, same_file
from dsp.project.document import Project, ProjectTrack, save_project
from dsp.repair.region import Region
from gui.models.alignment_settings import AlignmentSettings
from gui.models.edits import Edit
from gui.models.track.track import Track
from gui.workers import Pool, run_job


class SavedState(Protocol):
    """What a workspace keeps in the project. See `Session.keep`."""

    def save(self, tracks: Sequence[Track]) -> dict[str, Any]:
        """JSON data (lists, not tuples) that refers to `tracks` by index; empty if untouched."""
        ...

    def restore(self, state: dict[str, Any], tracks: Sequence[Track]) -> None:
        """Start afresh from what `save` gave. It may raise on data that is damaged."""
        ...

    def has_work(self, tracks: Sequence[Track]) -> bool:
        """Whether it is worth asking the user to save, where there is no project yet."""
        ...


class SavedView(Protocol):
    """How something was shown, which a project remembers but which is no work."""

    def save_view(self) -> dict[str, Any]: ...

    def restore_view(self, state: dict[str, Any]) -> None:
        """It may raise on data that is damaged."""
        ...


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
        self._states: dict[str, SavedState] = {}
        self.views: dict[str, SavedView] = {}  # restored in this order, after the tracks'
        self.alignment_settings = AlignmentSettings(self.undo, self)
        self.keep("compare", self.alignment_settings, self.alignment_settings.changed)
        self._saved = self.project()
        self._opened: list[Track] = []  # closed ones too, since undo can bring them back

    def keep(self, name: str, state: SavedState, changed: SignalInstance) -> None:
        """Save `state` with the project, and restore it when one is opened or closed."""
        self._states[name] = state
        changed.connect(self.saved_state_changed)

    def project(self) -> Project:
        indices: dict[Track | None, int] = {track: i for i, track in enumerate(self.tracks)}
        tracks = tuple(
            ProjectTrack(
                track.path,
                tuple(track.regions.values()),
                indices.get(track.reference),
                track.audio.known_fingerprint,
                stages=track.repairs.stages,
                markers=track.timeline.markers,
                numbers=tuple(track.regions),
                review=track.suggestions.review.within(track.regions),
            )
            for track in self.tracks
        )
        states = {name: state.save(self.tracks) for name, state in self._states.items()}
        view = {name: part.save_view() for name, part in self._views().items()}
        return Project(tracks, {name: state for name, state in states.items() if state}, view)

    def restore(self, path: Path, project: Project, recordings: Sequence[Recording]) -> list[str]:
        """Replace what is open by `project`, read from `path`. Returns what was damaged."""
        self.clear()
        for audio, stored in zip(recordings, project.tracks, strict=True):
            track = self.add(audio, stored.regions, stored.numbers)
            track.repairs.set_stages(stored.stages)
            track.timeline.set_markers(stored.markers)
            track.suggestions.set_review(stored.review)
        for track, stored in zip(self.tracks, project.tracks, strict=True):
            if stored.reference is not None:
                track.use_reference(self.tracks[stored.reference])
        problems = []
        for name, state in self._states.items():
            try:
                with parsing(path):
                    state.restore(project.workspaces.get(name, {}), self.tracks)
            except StillroomError as error:
                problems.append(f"{error} Part of the work in {name.capitalize()} is left out.")
        self.set_current(next(iter(self.tracks), None))
        for name, part in self._views().items():
            with suppress(StillroomError), parsing(path):  # no work is lost with a view
                part.restore_view(project.view[name])
        moved = [track.path for track in self.tracks] != [track.source for track in project.tracks]
        self.mark_saved(path, project if moved else self.project())
        return problems

    @property
    def modified(self) -> bool:
        """Whether closing now would lose work. Merely listening to a recording is not work."""
        if self.project_path is None:
            painted = any(track.has_work for track in self.tracks)
            return painted or any(state.has_work(self.tracks) for state in self._states.values())
        return self.project() != self._saved

    def find(self, path: Path) -> Track | None:
        return next((track for track in self.tracks if same_file(track.path, path)), None)

    def recordings(self) -> list[Recording]:
        """Of the open tracks, and of closed ones that undo can bring back."""
        return [track.audio for track in self._opened]

    def sources_moved(self) -> None:
        """Show that recordings now read other files."""
        self.tracks_changed.emit()
        self.saved_state_changed.emit()

    def uses(self, path: Path) -> bool:
        """Whether `path` is an open recording, or a closed one that undo can bring back."""
        sources = [track.path for track in self._opened]
        return any(same_file(each, path) for each in (*sources, *map(original_of, sources)))

    def protect_originals(self, path: Path) -> None:
        """Raise StillroomError if writing `path` would replace a recording that is in use."""
        if self.uses(path):
            raise StillroomError(
                f"{path.name} is an original recording, which an export never overwrites. "
                "Choose another name."
            )

    def add(
        self, audio: Recording, regions: Sequence[Region] = (), numbers: Sequence[int] = ()
    ) -> Track:
        track = Track(audio, self.undo, regions, numbers)
        track.edited.connect(lambda: self._show_edit(track))
        track.reference_changed.connect(self.saved_state_changed)
        track.markers_changed.connect(self.saved_state_changed)
        if audio.known_fingerprint is None and audio.path.exists():
            run_job(lambda _: audio.fingerprint(), owner=track, on_done=bool, pool=Pool.FILES)
        self._opened.append(track)
        self._insert(len(self.tracks), track)
        return track

    def remove(self, track: Track) -> None:
        """Close `track`, as a step that can be undone."""
        self.undo.push(
            Edit("Close track", self._place, self.tracks.index(track), None, subject=(track,))
        )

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
        for track in self._opened:
            track.close()
            self._let_go(track.audio)
        self._opened = []
        for state in self._states.values():
            state.restore({}, [])
        self.tracks_changed.emit()
        self.mark_saved(None, self.project())

    def _let_go(self, audio: Recording) -> None:
        """It closes with its last reference, which may be long after: a worker may still read."""
        run_job(lambda _: audio.release_file(), owner=self, on_done=bool, pool=Pool.FILES)

    def _views(self) -> dict[str, SavedView]:
        return {f"track {n}": track for n, track in enumerate(self.tracks)} | self.views

    def _show_edit(self, track: Track) -> None:
        self.set_current(track)  # an undo must never happen out of sight
        self.saved_state_changed.emit()

    def _place(self, track: Track, index: int | None) -> None:
        if index is None:
            self._take(track)
        else:
            track.repairs.recheck()
            self._insert(index, track)

    def _insert(self, index: int, track: Track) -> None:
        self.tracks.insert(index, track)
        self.tracks_changed.emit()
        self.set_current(track)
        self.saved_state_changed.emit()

    def _take(self, track: Track) -> None:
        index = self.tracks.index(track)
        self.tracks.remove(track)
        track.repairs.stop()
        track.suggestions.cancel()
        if track is self.current:
            self.set_current(self.tracks[min(index, len(self.tracks) - 1)] if self.tracks else None)
        self.tracks_changed.emit()
        self.saved_state_changed.emit()
