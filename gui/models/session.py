"""Everything that is open: the tracks, their shared undo history and the project file."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, Protocol

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from dsp.audio.backups import original_of
from dsp.audio.multitrack import Source, recordings_of
from dsp.audio.recording import Recording
from dsp.errors import StillroomError
from dsp.files import parsing, same_file
from dsp.progress import Progress
from dsp.project.document import Project, ProjectTrack
from dsp.project.render import Rendered, render_track, source_clips, source_sound
from dsp.project.storage import save_project
from dsp.project.work import TrackId
from gui.models.edits import Edit
from gui.models.track.track import Track
from gui.workers import Pool, run_job


class SavedView(Protocol):
    """How something was shown, which a project remembers but which is no work."""

    def save_view(self) -> dict[str, Any]: ...

    def restore_view(self, state: dict[str, Any]) -> None:
        """It may raise on data that is damaged."""
        ...


class Session(QObject):
    """The open project. Each `Track` holds its own part, and `work` holds all the rest."""

    adding_track = Signal()  # It comes before a track is made, so that views can be built for it.
    tracks_changed = Signal()
    current_changed = Signal()
    saved_state_changed = Signal()  # `modified` or `project_path` may differ
    _work_changed = Signal(object)  # It carries the names of the fields of `work` that differ.

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo = QUndoStack(self)
        self.tracks: list[Track] = []
        self.current: Track | None = None
        self.project_path: Path | None = None
        # This project has no tracks. It keeps the work on closed ones, which undo can bring back.
        self.work = Project()
        # The views are restored in this order, after those of the tracks.
        self.views: dict[str, SavedView] = {}
        self._sent: dict[Track, ProjectTrack] = {}  # Each track as it last went back to a DAW.
        self._saved = self.project()
        # This holds closed tracks too, since undo can bring them back.
        self._opened: list[Track] = []

    def change(self, text: str, gesture: Hashable = None, **values: Any) -> None:
        """Give new values to fields of `work`, as one undo step. Edits of one `gesture` merge."""
        before = {name: getattr(self.work, name) for name in values}
        if values != before:
            self.undo.push(
                Edit(text, self._set_work, before, values, gesture and (gesture, *values))
            )

    def amend(self, **values: Any) -> None:
        """Add to `work` what was worked out from it, which is no undo step and no unsaved edit."""
        was_saved = self.project_path is not None and not self.modified
        self._set_work(values)
        if was_saved:
            self.mark_saved(self.project_path, self.project())

    def watch(self, name: str, callback: Callable[[], object]) -> None:
        """Call `callback` whenever the field `name` of `work` changes, by undo or opening too."""
        self._work_changed.connect(lambda names: name in names and callback())

    def track_with(self, track_id: TrackId | None) -> Track | None:
        """The open track that has this id."""
        return next((track for track in self.tracks if track.id == track_id), None)

    def project(self) -> Project:
        tracks = tuple(track.to_project(self.tracks) for track in self.tracks)
        view = {name: part.save_view() for name, part in self._views().items()}
        return replace(self.work, tracks=tracks, view=view).pruned()

    def renderer(self, track: Track) -> Callable[[Progress], Rendered]:
        """A job that gives the sound of `track` as things are now, pending work included."""
        tracks = list(dict.fromkeys([track, *self.tracks]))
        project = replace(self.work, tracks=tuple(each.to_project(tracks) for each in tracks))
        known = {each.id: each.repairs.workings() for each in tracks}
        return partial(render_track, project, project.tracks[0], known)

    def restore(
        self, path: Path | None, project: Project, recordings: Sequence[Recording]
    ) -> list[str]:
        """Replace what is open by `project`, read from `path`. Returns what was damaged.

        There is one of `recordings` for each of `project.sources`.
        """
        self.clear()
        remaining = iter(recordings)
        for stored in project.tracks:
            self.add(source_sound(stored, list(islice(remaining, len(stored.sources)))), stored)
        for track, stored in zip(self.tracks, project.tracks, strict=True):
            track.use_reference(self.track_with(stored.reference))
        fitted = project.fitted({track.id: track.duration_s for track in self.tracks})
        self._install(fitted)
        self.set_current(next(iter(self.tracks), None))
        for name, part in self._views().items():
            with suppress(StillroomError), parsing(path or Path()):  # No work is lost with a view.
                part.restore_view(project.view[name])
        moved = self.project().sources != project.sources
        self.mark_saved(path, project if moved else self.project())
        return list(fitted.problems)

    @property
    def modified(self) -> bool:
        """Whether closing now would lose work. Merely listening to a recording is not work."""
        if self.project_path is not None:
            return self.project() != self._saved
        if any(map(self.has_unsent_work, self.tracks)):
            return True
        return bool(self.tracks) and any(work.is_worth_saving for work in self.project().work())

    def has_unsent_work(self, track: Track) -> bool:
        """Whether `track` has work that would not come back with its clip."""
        if (sent := self._sent.get(track)) is None:
            return track.has_work
        now = track.to_project(self.tracks)
        return track.has_work and now != replace(sent, sources=now.sources)

    def mark_sent(self, track: Track, work: ProjectTrack) -> None:
        """Note that `work` is kept with the clip of `track`, and so needs no saving."""
        self._sent[track] = work
        self.saved_state_changed.emit()

    def find(self, path: Path) -> Track | None:
        holding = (t for t in self.tracks if any(same_file(each, path) for each in t.paths))
        return min(holding, key=lambda track: len(track.paths), default=None)

    def recordings(self) -> list[Recording]:
        """Of the open tracks, and of closed ones that undo can bring back."""
        return list(dict.fromkeys(each for track in self._opened for each in track.recordings))

    def sources_moved(self) -> None:
        """Show that recordings now read other files."""
        self.tracks_changed.emit()
        self.saved_state_changed.emit()

    def uses(self, path: Path) -> bool:
        """Whether `path` is an open recording, or a closed one that undo can bring back."""
        sources = [each.path for each in self.recordings()]
        return any(same_file(each, path) for each in (*sources, *map(original_of, sources)))

    def protect_originals(self, path: Path) -> None:
        """Raise StillroomError if writing `path` would replace a recording that is in use."""
        if self.uses(path):
            raise StillroomError(
                f"{path.name} is an original recording, which an export never overwrites. "
                "Choose another name."
            )

    def add(self, audio: Source, stored: ProjectTrack | None = None) -> Track:
        """Open a track, with the work in `stored` if it comes from a project."""
        track = self._make(audio, stored)
        self._insert(len(self.tracks), track)
        return track

    def combine(self, audio: Source, separate: Sequence[Track]) -> None:
        """Open a track in the place of some `separate` ones, which undo brings back."""
        if not separate:
            self.add(audio)
            return
        track, text = self._make(audio), "Open as one track"
        self.undo.beginMacro(text)
        self.undo.push(Edit(text, self._place, None, len(self.tracks), subject=(track,)))
        for each in separate:
            self.remove(each)
        self.undo.endMacro()

    def _make(self, audio: Source, stored: ProjectTrack | None = None) -> Track:
        self.adding_track.emit()
        free_id = max((track.id for track in self._opened), default=0) + 1
        stored = stored or ProjectTrack(source_clips(audio))
        track = Track(audio, self.undo, replace(stored, id=stored.id or free_id), self.renderer)
        track.edited.connect(lambda: self._show_edit(track))
        track.reference_changed.connect(self.saved_state_changed)
        track.markers_changed.connect(self.saved_state_changed)
        for each in recordings_of(audio):
            if each.known_fingerprint is None and each.path.exists():
                take = partial(lambda recording, _: recording.fingerprint(), each)
                run_job(take, owner=track, on_done=bool, pool=Pool.FILES)
        self._opened.append(track)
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
        self._opened, self._sent = [], {}
        self._install(Project())
        self.tracks_changed.emit()
        self.mark_saved(None, self.project())

    def _install(self, project: Project) -> None:
        work = (each.name for each in fields(project) if each.compare and each.name != "tracks")
        self._set_work({name: getattr(project, name) for name in work})

    def _set_work(self, values: dict[str, Any]) -> None:
        self.work = replace(self.work, **values)
        self._work_changed.emit(set(values))
        self.saved_state_changed.emit()

    def _let_go(self, audio: Source) -> None:
        """It closes with its last reference, which may be long after: a worker may still read."""
        run_job(lambda _: audio.release_file(), owner=self, on_done=bool, pool=Pool.FILES)

    def _views(self) -> dict[str, SavedView]:
        return {f"track {track.id}": track for track in self.tracks} | self.views

    def _show_edit(self, track: Track) -> None:
        self.set_current(track)  # An undo must never happen out of sight.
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
