"""A project with its recordings open, for the commands and for scripts."""

from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import Self

from dsp.audio.source import Audio, duration_s
from dsp.errors import StillroomError
from dsp.progress import Progress, no_progress
from dsp.project.document import Project, ProjectTrack
from dsp.project.render import Rendered, Workings, render_track, source_sound
from dsp.project.sources import find_sources, fit_project
from dsp.project.storage import load_project
from dsp.repair.engine.report import Reported


class OpenProject:
    """A project with its recordings open. Use it in a `with` block, or `close` it.

    Recordings that have moved or were overwritten are found as the window finds them.

    Parameters
    ----------
    project : str or Path, or Project
        A project file, or a project that a script has made or changed.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.

    Attributes
    ----------
    project : Project
    notes : list of str
        Sentences that the user should see, such as that a recording has changed or moved.

    Raises
    ------
    StillroomError
        If the project file cannot be read. A missing recording fails only when it is rendered.

    Examples
    --------
    >>> import tempfile, numpy as np, soundfile, dsp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     soundfile.write(f"{folder}/a.wav", np.zeros(8000), 8000)
    ...     with dsp.OpenProject(dsp.Project([dsp.ProjectTrack(f"{folder}/a.wav")])) as opened:
    ...         dsp.export_audio(opened.sound(opened.project.tracks[0]), f"{folder}/b.flac")
    []
    """

    def __init__(self, project: str | Path | Project, progress: Progress = no_progress) -> None:
        folder = None
        if not isinstance(project, Project):
            folder, project = Path(project).resolve().parent, load_project(Path(project))
        found, self._open = find_sources(project, folder, progress), ExitStack()
        for each in found:
            self._open.enter_context(each.recording)
        project, remaining = fit_project(project, found), iter(found)
        self._found = {t.id: list(islice(remaining, len(t.sources))) for t in project.tracks}
        self._known = {
            track.id: Workings(source_sound(track, [each.recording for each in own]))
            for track, own in zip(project.tracks, self._found.values(), strict=True)
        }
        self.project = project.fitted({n: duration_s(k.source) for n, k in self._known.items()})
        present = [each for each in found if not each.missing]
        notes = (note for each in present for note in (each.note, *each.recording.notes))
        self.notes = [*self.project.problems, *filter(None, notes)]

    @property
    def paths(self) -> list[Path]:
        """The files that are being read."""
        return [each.recording.path for found in self._found.values() for each in found]

    def is_missing(self, track: ProjectTrack) -> bool:
        return any(each.missing for each in self._found[track.id])

    def source(self, track: ProjectTrack) -> Audio:
        """The unrepaired sound of a track. Raises StillroomError if a file of it is missing."""
        if track.id not in self._found:
            raise StillroomError(f"{track.name} is not a track of this project.")
        for each in self._found[track.id]:
            if each.missing:
                raise StillroomError(each.note)
        return self._known[track.id].source

    def sound(self, track: ProjectTrack, progress: Progress = no_progress) -> Reported:
        """Render a track, with exactly the samples and the markers that the window would export.

        Parameters
        ----------
        track : ProjectTrack
            One of the project's tracks, or a changed copy of one.
        progress : callable, optional
            Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.

        Returns
        -------
        sound
            As from `repair_regions`. It can be read for as long as the project is open.

        Raises
        ------
        StillroomError
            If a recording that it needs is missing, or a stage or a region fails.
        """
        return self.render(track, progress).repaired

    def render(self, track: ProjectTrack, progress: Progress = no_progress) -> Rendered:
        """`sound`, with the steps on the way to it."""
        self.source(track)
        if track.reference and track.regions:
            self.source(self.project.track(track.reference))
        return render_track(self.project, track, self._known, progress)

    def close(self) -> None:
        self._open.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
