"""Opening recordings and projects, saving, and asking before work is lost."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from dsp.audio.recording import AUDIO_SUFFIXES, Recording
from dsp.errors import StillroomError
from dsp.progress import Progress, part
from dsp.repair.project import PROJECT_SUFFIX, Project, load_project
from gui import theme
from gui.models.track import Track
from gui.views import dialogs
from gui.views.dialogs import Button
from gui.views.workspace import Shell

AUDIO_PATTERNS = " ".join(f"*{suffix}" for suffix in sorted(AUDIO_SUFFIXES))


class Documents:
    def __init__(self, shell: Shell, window: QWidget) -> None:
        self._window = window
        self._session, self._notices = shell.session, shell.notices
        self._preferences = shell.preferences

    def choose_and_open(self) -> None:
        kinds = f"Recordings and projects ({AUDIO_PATTERNS} *{PROJECT_SUFFIX})"
        self.open(dialogs.choose_files(self._window, "Open", self._preferences.folder, kinds))

    def open(self, paths: Sequence[Path]) -> None:
        """Recordings join the track list. A project takes the place of what is open."""
        paths = [path.absolute() for path in paths]
        projects = [path for path in paths if path.suffix.lower() == PROJECT_SUFFIX]
        if projects and len(paths) > 1:
            self._notices.tell("Open a project on its own, then add recordings.", theme.WARNING)
        elif projects:
            self._notices.run(
                f"Opening {paths[0].name}…",
                lambda _: load_project(paths[0]),
                lambda project: self._open_project(paths[0], project),
            )
        elif paths:
            what = paths[0].name if len(paths) == 1 else f"{len(paths)} recordings"
            self._notices.run(f"Opening {what}…", lambda p: _read_each(paths, p), self._add)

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
        if track.regions and self._session.modified:
            question = f"Close {track.name} and discard its regions?"
            buttons = Button.Discard | Button.Cancel
            if dialogs.ask(self._window, question, buttons, Button.Cancel) != Button.Discard:
                return
        self._notices.dismiss()
        self._session.remove(track)

    def _add(self, outcomes: list[Recording | StillroomError]) -> None:
        self._notices.dismiss()
        for audio in outcomes:
            if isinstance(audio, StillroomError):
                continue
            self._preferences.remember(audio.path)
            if track := self._session.find(audio.path):
                audio.close()
                self._session.set_current(track)
            else:
                self._session.add(audio)
        if problems := [str(item) for item in outcomes if isinstance(item, StillroomError)]:
            more = [f"{len(problems) - 3} more could not be opened."] if problems[3:] else []
            self._notices.tell("\n".join(problems[:3] + more + _notes(outcomes)), theme.DANGER)
        elif notes := _notes(outcomes):
            self._notices.tell("\n".join(notes), theme.WARNING)

    def _open_project(self, path: Path, stored: Project) -> None:
        sources = []
        for track in stored.tracks:
            source = track.source if track.source.is_file() else self._locate(track.source, path)
            if source is None:
                self._notices.tell(f"Cannot open {path.name} without {track.source}.", theme.DANGER)
                return
            sources.append(source)

        def install(outcomes: list[Recording | StillroomError]) -> None:
            recordings = [item for item in outcomes if not isinstance(item, StillroomError)]
            if len(recordings) < len(outcomes):
                self._notices.fail(next(e for e in outcomes if isinstance(e, StillroomError)))
                return
            unsaved = self._session.modified
            if not self.may_discard():
                return
            if unsaved and not self._session.modified and self._session.project_path == path:
                return  # just saved over the file that was read, so the window already shows it
            self._notices.dismiss()
            self._preferences.remember(path)
            if problems := self._session.restore(path, stored, recordings):
                self._notices.tell("\n".join(problems), theme.WARNING)

        self._notices.run(f"Opening {path.name}…", lambda p: _read_each(sources, p), install)

    def _locate(self, missing: Path, project: Path) -> Path | None:
        question = f"{project.name} needs {missing}, which is not there. Look for it?"
        if dialogs.ask(self._window, question, Button.Yes | Button.No, Button.Yes) != Button.Yes:
            return None
        kinds = f"Recordings ({AUDIO_PATTERNS})"
        return dialogs.choose_file(self._window, f"Find {missing.name}", project.parent, kinds)

    def _save_to(self, path: Path) -> bool:
        try:
            self._session.save(path)
        except StillroomError as error:
            self._notices.fail(error)
            return False
        self._preferences.remember(path)
        return True


def _notes(outcomes: Sequence[Recording | StillroomError]) -> list[str]:
    notes = [note for item in outcomes if isinstance(item, Recording) for note in item.notes]
    return notes[:3] + ([f"There are {len(notes) - 3} more such warnings."] if notes[3:] else [])


def _read_each(paths: Sequence[Path], progress: Progress) -> list[Recording | StillroomError]:
    outcomes: list[Recording | StillroomError] = []
    for index, path in enumerate(paths):
        step = part(progress, index / len(paths), (index + 1) / len(paths))
        try:
            outcomes.append(Recording(path, progress=step))
        except StillroomError as error:
            outcomes.append(error)
    return outcomes
