"""Opening recordings and projects, saving, and asking before work is lost."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from dsp.audio.backups import copy_file
from dsp.audio.kept_originals import clip_of
from dsp.audio.multitrack import Source, recordings_of
from dsp.audio.recording import AUDIO_SUFFIXES, Recording
from dsp.audio.sound_tracks import open_sound
from dsp.errors import StillroomError
from dsp.files import free_path, same_file, stamp
from dsp.grouping.combine import Grouping
from dsp.progress import Progress, no_progress, part
from dsp.project.document import PROJECT_SUFFIX, Project, ProjectTrack
from dsp.project.round_trip import recall
from dsp.project.sources import Found, find_source, find_sources, fit_project, open_source
from dsp.project.storage import load_project
from gui import theme
from gui.models.autosave import origin_of, recovery_folder
from gui.models.project_lock import ProjectLock
from gui.models.track.track import Track
from gui.views.shell import dialogs
from gui.views.shell.combining import Combining
from gui.views.shell.dialogs import Button
from gui.views.shell.opening import OpeningQueue
from gui.views.shell.workspace import Shell

AUDIO_PATTERNS = " ".join(f"*{suffix}" for suffix in sorted(AUDIO_SUFFIXES))

# A recording, with the work on it if it is a clip that was sent back before.
_Opened = tuple[Source, ProjectTrack | None]


class _Read(NamedTuple):
    project: Project
    found: list[Found]
    stamp: tuple[int, int] | None  # The size and date of the project's file.


class Documents(QObject):
    opened = Signal(object)  # The path of a project that has been opened.
    saved = Signal(object)  # The path of a project that has been saved.

    def __init__(self, shell: Shell, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._session, self._notices = shell.session, shell.notices
        self._preferences = shell.preferences
        self._queue = OpeningQueue(shell.notices, self)
        self._combining = Combining(shell)
        self._lock: ProjectLock | None = None
        self._session.saved_state_changed.connect(self._release_if_closed)

    def choose_and_open(self) -> None:
        kinds = f"Recordings and projects ({AUDIO_PATTERNS} *{PROJECT_SUFFIX})"
        self.open(dialogs.choose_files(self._window, "Open", self._preferences.folder, kinds))

    def choose_and_combine(self, grouping: Grouping) -> None:
        title, kinds = f"Open as {grouping}", f"Recordings ({AUDIO_PATTERNS})"
        if paths := dialogs.choose_files(self._window, title, self._preferences.folder, kinds):
            self._combining.open(paths, grouping)

    def open(self, paths: Sequence[Path]) -> None:
        """Recordings join the track list, in order. A project takes the place of what is open."""
        paths = [path.absolute() for path in paths]
        projects = [path for path in paths if path.suffix.lower() == PROJECT_SUFFIX]
        recordings = [path for path in paths if path not in projects]
        if projects[1:]:
            self._notices.tell("Open one project at a time.", theme.WARNING)
            return
        for path in projects:
            read, on_done = partial(_read_project, path), partial(self._open_project, path)
            self._queue.run(f"Opening {path.name}…", read, on_done)
        if recordings:
            what = f"{len(recordings)} recordings" if recordings[1:] else recordings[0].name
            self._queue.run(f"Opening {what}…", partial(_read_each, recordings), self._add)

    def reload(self) -> None:
        """Open the recordings afresh, after one has changed or come back. All work is kept."""
        session = self._session
        asked, path = session.project(), session.project_path

        def install(found: list[Found]) -> None:
            project, was_modified, lock = session.project(), session.modified, self._lock
            if (project.sources, session.project_path) == (asked.sources, path):
                self._queue.forget()
                self._restore(path, project, found, unsaved=was_modified, lock=lock)

        folder = path.resolve().parent if path else None
        self._queue.run("Reloading…", partial(find_sources, asked, folder), install, first=True)

    def save(self) -> bool:
        path = self._session.project_path
        return self._save_to(path) if path else self.save_as()

    def save_as(self) -> bool:
        session = self._session
        suggestion = (session.project_path or session.tracks[0].path).with_suffix(PROJECT_SUFFIX)
        formats = {PROJECT_SUFFIX: "Stillroom project"}
        path = dialogs.choose_target(self._window, "Save project", suggestion, formats)
        return path is not None and self._save_to(path)

    def may_discard(self) -> bool:
        """Offer to save unsaved work. False if the user would rather stay."""
        if not self._session.modified:
            return True
        question = "Save your work as a project first? Unsaved changes will be lost."
        buttons = Button.Save | Button.Discard | Button.Cancel
        answer = dialogs.ask(self._window, question, buttons, Button.Save)
        return self.save() if answer == Button.Save else answer == Button.Discard

    def close_project(self) -> None:
        if self.may_discard():
            self._notices.dismiss()
            self._session.clear()

    def close_track(self, track: Track | None) -> None:
        if track is None:
            return
        if self._session.has_unsent_work(track) and self._session.modified:
            marked = track.timeline.markers and not track.regions
            work = "regions" if track.regions else "markers" if marked else "edits"
            question = f"Close {track.name} and discard its {work}?"
            buttons = Button.Discard | Button.Cancel
            if dialogs.ask(self._window, question, buttons, Button.Cancel) != Button.Discard:
                return
        self._notices.dismiss()
        self._session.remove(track)

    def _add(self, outcomes: dict[Path, _Opened | StillroomError]) -> None:
        told, added, has_changed = [], [], False
        for path, outcome in outcomes.items():
            if isinstance(outcome, StillroomError):
                told.append((path, str(outcome), list[str]()))
                continue
            audio, work = outcome
            recordings = recordings_of(audio)
            notes = (note for each in recordings for note in each.notes + each.later_notes)
            told.append((path, "", list(dict.fromkeys(notes))))
            self._preferences.remember(path)
            if track := self._session.find(audio.path) or self._track_of_clip(path):
                audio.close()
                if work and clip_of(audio.path):  # The DAW may have touched the clip meanwhile.
                    track.recordings[0].original_stamp = recordings[0].original_stamp
                self._session.set_current(track)
                has_changed |= track.audio.has_changed or track.is_missing
            else:
                track = self._session.add(audio, work)
                if work:
                    self._session.mark_sent(track, track.to_project(self._session.tracks))
                elif isinstance(audio, Recording):
                    added.append(audio)
        self._queue.report(told, None)
        self._combining.offer(added)
        if has_changed:
            self.reload()

    def _track_of_clip(self, clip: Path) -> Track | None:
        """The open track that reads the kept original of `clip`, if the clip is as it left it."""
        sent = (track for track in self._session.tracks if clip_of(track.path) == clip.resolve())
        return next((t for t in sent if t.recordings[0].original_stamp == stamp(clip)), None)

    def _open_project(self, path: Path, read: _Read | StillroomError, first: int = 0) -> None:
        """Ask for what is missing. A track that stays missing is silent, and keeps its work."""
        if isinstance(read, StillroomError):
            self._queue.report([(path, str(read), [])], None)
            return
        stored, found = read.project, read.found
        for asked in range(first, len(found)):
            if found[asked].missing and (source := self._locate(found[asked], path)):
                break  # The others may be beside this one.
        else:
            self._install(path, read)
            return

        def read_again(progress: Progress) -> _Read:
            again = list(found)
            again[asked] = open_source(stored.sources[asked], source, progress)
            for index, other in enumerate(stored.sources):
                if index != asked and again[index].missing:
                    beside = find_source(other, source.parent, progress)
                    again[index] = again[index] if beside.missing else beside
            return read._replace(found=again)

        on_done = partial(self._open_project, path, first=asked + 1)
        self._queue.run(f"Opening {path.name}…", read_again, on_done, first=True)

    def _install(self, path: Path, read: _Read) -> None:
        unsaved = self._session.modified
        if not self.may_discard():
            return
        if unsaved and not self._session.modified and self._session.project_path == path:
            return  # It was just saved over the file that was read, so the window already shows it.
        # A copy that was kept against a crash is deleted later, so it is never a project's home.
        is_copy = _is_in_recovery(path)
        home = origin_of(read.project) if is_copy else path
        lock = ProjectLock(home) if home else None
        if lock:
            saved = stamp(lock.path) if is_copy else read.stamp
            lock.known = saved if saved and read.stamp and saved[1] <= read.stamp[1] else None
        if not is_copy:
            self._preferences.remember(path)
        self._queue.forget()
        self._restore(home, read.project, read.found, unsaved=is_copy, lock=lock)
        self.opened.emit(path)

    def _restore(
        self, path: Path | None, project: Project, found: list[Found], *,
        unsaved: bool, lock: ProjectLock | None,
    ) -> None:  # fmt: skip
        recordings = [each.recording for each in found]
        notes = self._session.restore(path, fit_project(project, found), recordings)
        if unsaved:
            self._session.mark_saved(path, Project(()))
        self._lock, offer = lock, None
        if lock and notes:
            lock.holds_more = True
            notes.append("When you save, a copy of the project as it was is kept beside it.")
        if lock and not lock.claim():
            notes.append(f"{lock.path.name} is open in another window, so save under a new name.")
        if any(each.missing for each in found):
            notes.append("A missing track is silent, and keeps its regions when you save.")
            offer = "Look again", self.reload
        notes += [each.note for each in found if each.note]
        notes += [note for each in recordings for note in each.notes]
        self._queue.report([(path or Path(), "", notes)], offer)

    def _locate(self, missing: Found, project: Path) -> Path | None:
        name = missing.recording.path.name
        question = (
            f"{missing.note}\n\nLook for {name}? If not, the project opens without its sound."
        )
        if dialogs.ask(self._window, question, Button.Yes | Button.No, Button.Yes) != Button.Yes:
            return None
        kinds = f"Recordings ({AUDIO_PATTERNS})"
        return dialogs.choose_file(self._window, f"Find {name}", project.parent, kinds)

    def _save_to(self, path: Path) -> bool:
        """Save, unless that would undo the work of another window. Then ask for another name."""
        own = self._lock if self._lock and self._lock.path.resolve() == path.resolve() else None
        lock = own or ProjectLock(path)
        try:
            if _is_in_recovery(path):
                raise StillroomError(f"{path.parent} is emptied often. Choose another folder.")
            if not lock.claim():
                raise StillroomError(
                    f"{path.name} is open in another window. Close it there, or choose "
                    "Save project as."
                )
            if own and own.was_saved_elsewhere and not self._may_replace(path):
                return False
            if own and own.holds_more and path.exists():
                copy_file(path, free_path(path.with_stem(f"{path.stem} as it was")), no_progress)
            lock.holds_more = False
            self._session.save(path)
        except StillroomError as error:
            if not own:
                lock.release()
            self._notices.fail(error)
            return False
        if self._lock and not own:
            self._lock.release()
        self._lock, lock.path, lock.known = lock, path, stamp(path)
        lock.claim()
        self._preferences.remember(path)
        self.saved.emit(path)
        return True

    def _may_replace(self, path: Path) -> bool:
        question = (
            f"{path.name} has been saved from somewhere else since you began this work. Replace "
            "that version? To keep both, choose No and then Save project as."
        )
        return dialogs.ask(self._window, question, Button.Yes | Button.No, Button.No) == Button.Yes

    def _release_if_closed(self) -> None:
        if self._lock and self._session.project_path is None:
            self._lock.release()
            self._lock = None


def _is_in_recovery(path: Path) -> bool:
    return same_file(path.parent, recovery_folder())


def _read_project(path: Path, progress: Progress) -> _Read | StillroomError:
    try:
        written, project = stamp(path), load_project(path)
    except StillroomError as error:
        return error
    return _Read(project, find_sources(project, path.resolve().parent, progress), written)


def _read_each(paths: Sequence[Path], progress: Progress) -> dict[Path, _Opened | StillroomError]:
    outcomes: dict[Path, _Opened | StillroomError] = {}
    for index, path in enumerate(paths):
        step = part(progress, index / len(paths), (index + 1) / len(paths))
        try:
            source, _ = outcomes[path] = recall(open_sound(path, step), step)
            for recording in recordings_of(source):
                recording.fingerprint()
        except StillroomError as error:
            outcomes[path] = error
    return outcomes
