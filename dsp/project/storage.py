"""Project files. msgspec reads and checks them, by the types of the project's fields."""

import os
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from dsp.errors import StillroomError
from dsp.files import parsing, read_document, same_file, write_document
from dsp.limits import LARGEST_PROJECT_BYTES, MOST_REGIONS
from dsp.parameters import CheckedValues
from dsp.project.document import Project, ProjectTrack
from dsp.project.migrations import VERSION, upgrade
from dsp.project.review import Review
from dsp.project.stored_review import StoredReview

MOST_TRACKS = 500


def save_project(path: Path, project: Project, *, relative: bool = False) -> None:
    """Write a project file, which the window opens. It appears whole or not at all.

    Parameters
    ----------
    path : str or Path
        In a folder that exists. Its name should end in .stillroom.
    project : Project
        Its recordings are stored by their paths, both whole and relative to `path`.
    relative : bool
        Whether to store only the relative paths, so that the file names no folder above it.

    Returns
    -------
    None

    Raises
    ------
    StillroomError
        If there are more than 500 tracks, or more than 20,000 regions in one; or if the file
        cannot be written, or would replace another kind of file, such as a recording.

    Examples
    --------
    >>> import os, tempfile, dsp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dsp.save_project(f"{folder}/live.stillroom", dsp.Project([dsp.ProjectTrack("a.wav")]))
    ...     os.listdir(folder)
    ['live.stillroom']
    """
    path = Path(path)
    if any(same_file(path, source.path) for source in project.sources):
        raise StillroomError(f"{path} is one of the project's recordings. Choose another name.")
    _check_counts(f"Cannot save {path}", [len(track.regions) for track in project.tracks])
    codec = _Codec(path.resolve().parent, relative)
    content = codec.encode(replace(project.pruned(), tracks=()))
    del content["problems"]
    tracks = [codec.encode_track(track) for track in project.tracks]
    try:  # Python does not enforce the types, and a file that breaks them would not open again.
        codec.decode(content, Project)
        for entry in tracks:
            codec.decode_track(dict(entry))
    except StillroomError as error:
        raise StillroomError(f"Cannot save {path}: {error}") from error
    content["tracks"] = tracks
    write_document(path, "project", VERSION, content, most_bytes=LARGEST_PROJECT_BYTES)


def load_project(path: Path) -> Project:
    """Read a project file of this or any earlier version. Its recordings are not opened.

    Parameters
    ----------
    path : str or Path
        Each recording is looked for relative to this file first, and then where it was.

    Returns
    -------
    Project
        Damaged work beside the tracks, such as pins, is left out and named in its `problems`.

    Raises
    ------
    StillroomError
        If the file cannot be read, is not a project, has a damaged track, or was saved by a
        newer Stillroom.

    Examples
    --------
    >>> import tempfile, dsp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dsp.save_project(f"{folder}/live.stillroom", dsp.Project([dsp.ProjectTrack("a.wav")]))
    ...     dsp.load_project(f"{folder}/live.stillroom").tracks[0].name
    'a.wav'
    """
    path = Path(path)
    document = read_document(path, "project", VERSION, LARGEST_PROJECT_BYTES)
    codec = _Codec(path.resolve().parent)
    with parsing(path):
        counts = [len(track["regions"]) for track in document["tracks"]]
    _check_counts(f"Cannot open {path}", counts)
    with parsing(path):
        document = upgrade(document)
        project = Project(tuple(map(codec.decode_track, document["tracks"])))
    values, problems = {}, []
    for each in fields(Project):
        if each.name in document.keys() - {"tracks", "problems"}:
            try:
                with parsing(path):
                    values[each.name] = codec.decode(document[each.name], each.type)
            except StillroomError as error:
                if each.compare:  # No work is lost with the other fields, such as the view.
                    problems.append(f"{error} Its {each.name} had to be left out.")
    return replace(project, **values, problems=tuple(problems)).pruned()


def _check_counts(refusal: str, regions: list[int]) -> None:
    if len(regions) > MOST_TRACKS:
        raise StillroomError(
            f"{refusal}: it has {len(regions):,} tracks, and Stillroom takes {MOST_TRACKS}."
        )
    if (most := max(regions, default=0)) > MOST_REGIONS:
        raise StillroomError(
            f"{refusal}: a track has {most:,} regions, and Stillroom takes {MOST_REGIONS:,}."
        )


@dataclass(frozen=True)
class _StoredPath:
    """A path as a project holds it, so that it is found whether or not it moves with it."""

    absolute: str  # It is only the name, if the whole path is not to be given away.
    relative: str


@dataclass
class _Codec:
    """Turns a project's values into JSON data and back, for a project file in `folder`."""

    folder: Path
    relative: bool = False
    paths: dict[Path, _StoredPath] = field(default_factory=dict)  # These have been decoded.

    def encode(self, value: object) -> Any:
        return msgspec.to_builtins(value, enc_hook=self._encode_other, str_keys=True)

    def decode(self, data: object, kind: Any) -> Any:
        try:
            return msgspec.convert(data, kind, dec_hook=self._decode_other, str_keys=True)
        except msgspec.ValidationError as error:
            raise StillroomError(f"{error}.") from error

    def encode_track(self, track: ProjectTrack) -> dict[str, Any]:
        entry = self.encode(replace(track, review=Review()))
        for source in entry["sources"]:
            del source["former_path"], source["outside"]
        numbered = track.numbered_regions
        review = StoredReview.of(track.review.within(numbered))
        return entry | {"numbers": list(numbered), "review": self.encode(review)}

    def decode_track(self, entry: dict[str, Any]) -> ProjectTrack:
        review = self.decode(entry.pop("review", {}), StoredReview)
        track = self.decode(entry, ProjectTrack)
        if len(track.numbers) not in (0, len(track.regions)):
            raise StillroomError("Each region needs a number of its own.")
        sources = []
        for source in track.sources:
            stored = self.paths[source.path]
            whole = Path(stored.absolute)
            former = None if whole == source.path or whole.name == stored.absolute else whole
            outside = stored.relative.startswith("../")
            sources.append(replace(source, former_path=former, outside=outside))
        return replace(track, sources=tuple(sources), review=review.review(track.numbered_regions))

    def _encode_other(self, value: object) -> object:
        if isinstance(value, Path):
            path = value.resolve()
            absolute = path.name if self.relative else str(path)
            try:
                return _StoredPath(absolute, Path(os.path.relpath(path, self.folder)).as_posix())
            except ValueError:  # It is on another of Windows' drives.
                return _StoredPath(absolute, path.name)
        if isinstance(value, CheckedValues):
            return value.to_dict()
        if isinstance(value, np.generic):
            return value.item()
        raise NotImplementedError(f"A project cannot hold {type(value).__name__}.")

    def _decode_other(self, kind: type, data: Any) -> object:
        if kind is Path:
            stored = msgspec.convert(data, _StoredPath)
            moved_along, former = (self.folder / stored.relative).resolve(), Path(stored.absolute)
            # A path from another system is no path here, and its name would be the whole of it.
            stayed = former.is_absolute() and not os.path.isfile(moved_along)  # noqa: PTH113
            self.paths[path := former if stayed else moved_along] = stored
            return path
        assert issubclass(kind, CheckedValues)
        return kind.from_dict(data)
