"""Project files: recordings by path, each with its regions. They hold no audio."""

import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from dsp.errors import StillroomError
from dsp.files import parsing, read_document, same_file, write_document
from dsp.repair.region import Region
from dsp.repair.settings import Settings
from dsp.repair.shapes import Box, Lasso, Stroke

PROJECT_SUFFIX = ".stillroom"
VERSION = 1
SHAPES = {"box": Box, "lasso": Lasso, "stroke": Stroke}


@dataclass(frozen=True)
class ProjectTrack:
    source: Path
    regions: tuple[Region, ...] = ()
    reference: int | None = None  # the index of the take that its repairs draw on


@dataclass(frozen=True)
class Project:
    tracks: tuple[ProjectTrack, ...]
    # What each workspace keeps, by its name: plain JSON data that refers to tracks by index.
    workspaces: dict[str, dict[str, Any]] = field(default_factory=dict)


def save_project(path: Path, project: Project) -> None:
    """Write `project` atomically."""
    if any(same_file(path, track.source) for track in project.tracks):
        raise StillroomError(f"{path} is one of the project's recordings. Choose another name.")
    folder = path.resolve().parent
    tracks = [
        {
            "source": str(track.source.resolve()),
            "relative_source": _relative(track.source.resolve(), folder),
            "regions": [_region_to_dict(region) for region in track.regions],
            "reference": track.reference,
        }
        for track in project.tracks
    ]
    write_document(path, "project", VERSION, {"tracks": tracks, "workspaces": project.workspaces})


def load_project(path: Path) -> Project:
    """Read a project. Recordings are looked for relative to it first, then where they were."""
    document, folder = read_document(path, "project", VERSION), path.resolve().parent
    with parsing(path):
        tracks = tuple(
            ProjectTrack(
                _source(track, folder),
                tuple(map(_region, track["regions"])),
                track.get("reference"),
            )
            for track in document["tracks"]
        )
        for index, track in enumerate(tracks):
            other, others = track.reference, set(range(len(tracks))) - {index}
            if other is not None and (type(other) is not int or other not in others):
                raise ValueError(f"track {index + 1} draws on a take that is not in the project.")
        states = document.get("workspaces", {})
        return Project(tracks, {name: dict(state) for name, state in states.items()})


def _relative(source: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(source, folder)).as_posix()
    except ValueError:  # another Windows drive
        return source.name


def _source(track: dict[str, Any], folder: Path) -> Path:
    moved_along = (folder / track["relative_source"]).resolve()
    return moved_along if moved_along.is_file() else Path(track["source"])


def _region_to_dict(region: Region) -> dict[str, Any]:
    kinds = {shape: kind for kind, shape in SHAPES.items()}
    return {
        "name": region.name,
        "enabled": region.enabled,
        "channels": list(region.channels),
        "settings": region.settings.to_dict(),
        "shapes": [{"kind": kinds[type(shape)], **asdict(shape)} for shape in region.shapes],
    }


def _region(entry: dict[str, Any]) -> Region:
    shapes = tuple(SHAPES[shape.pop("kind")](**shape) for shape in entry["shapes"])
    settings, channels = Settings(**entry["settings"]), entry.get("channels", ())
    return Region(shapes, settings, str(entry["name"]), bool(entry["enabled"]), channels)
