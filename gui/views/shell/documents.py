"""Opening recordings and projects, saving, and asking before work is lost."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from dsp.audio.recording import AUDIO_SUFFIXES, Recording
from dsp.errors import StillroomError
from dsp.progress import Progress, part
from dsp.project.document import PROJECT_SUFFIX, Project
from dsp.project.sources import Found, find_source, find_sources, fit_project, open_source
from dsp.project.storage import load_project
from gui import theme
from gui.models.track.track import Track
from gui.views.shell import dialogs
from gui.views.shell.dialogs import Button
from gui.views.shell.workspace import Shell

AUDIO_PATTERNS = " ".join(f"*{suffix}" for suffix in sorted(AUDIO_SUFFIXES))


class Documents(QObject):
    opened = Signal(object)  # The path of a project that has been opened.
    saved = Signal(object)  # The path of a project that has been saved.

    def __init__(self, shell: Shell, window: QWidget) -> None:
        super().__init__(window)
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
                lambda progress: _read_project(paths[0], progress),
                lambda read: self._open_project(paths[0], *read),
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
        if track.has_work and self._session.modified:
            marked = track.timeline.markers and not track.regions
            work = "regions" if track.regions else "markers" if marked else "edits"
            question = f"Close {track.name} and discard its {work}?"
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

    def _open_project(
        self, path: Path, stored: Project, found: list[Found], first: int = 0
    ) -> None:
        """Ask for what is missing. A track that stays missing is silent, and keeps its work."""
        for asked in range(first, len(found)):
            if found[asked].missing and (source := self._locate(found[asked], path)):
                break  # the others may be beside this one
        else:
            self._install(path, stored, found)
            return

        def read(progress: Progress) -> list[Found]:
            again = list(found)
            again[asked] = open_source(stored.sources[asked], source, progress)
            for index, other in enumerate(stored.sources):
                if index != asked and again[index].missing:
                    beside = find_source(other, source.parent, progress)
                    again[index] = again[index] if beside.missing else beside
            return again

        self._notices.run(
            f"Opening {path.name}…",
            read,
            lambda again: self._open_project(path, stored, again, asked + 1),
        )

    def _install(self, path: Path, stored: Project, found: list[Found]) -> None:
        unsaved = self._session.modified
        if not self.may_discard():
            return
        if unsaved and not self._session.modified and self._session.project_path == path:
            return  # just saved over the file that was read, so the window already shows it
        self._notices.dismiss()
        self._preferences.remember(path)
        stored = fit_project(stored, found)
        problems = self._session.restore(path, stored, [each.recording for each in found])
        notes = [each.note for each in found if each.note]
        notes += [note for each in found for note in each.recording.notes]
        lines = problems + notes[:4] + ([f"And {len(notes) - 4} more."] if notes[4:] else [])
        offer = None
        if any(each.missing for each in found):
            lines.append("A missing track is silent, and keeps its regions when you save.")
            offer = ("Look again", lambda: self.open([self._session.project_path or path]))
        if lines:
            self._notices.tell("\n".join(lines), theme.WARNING, offer)
        self.opened.emit(path)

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
        try:
            self._session.save(path)
        except StillroomError as error:
            self._notices.fail(error)
            return False
        self._preferences.remember(path)
        self.saved.emit(path)
        return True


def _notes(outcomes: Sequence[Recording | StillroomError]) -> list[str]:
    notes = [
        note
        for item in outcomes
        if isinstance(item, Recording)
        for note in item.notes + item.later_notes
    ]
    return notes[:3] + ([f"There are {len(notes) - 3} more such warnings."] if notes[3:] else [])


def _read_project(path: Path, progress: Progress) -> tuple[Project, list[Found]]:
    project = load_project(path)
    return project, find_sources(project, path.resolve().parent, progress)


def _read_each(paths: Sequence[Path], progress: Progress) -> list[Recording | StillroomError]:
    outcomes: list[Recording | StillroomError] = []
    for index, path in enumerate(paths):
        step = part(progress, index / len(paths), (index + 1) / len(paths))
        try:
            recording = Recording(path, progress=step)
            recording.fingerprint()
            outcomes.append(recording)
        except StillroomError as error:
            outcomes.append(error)
    return outcomes
