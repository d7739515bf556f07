"""Project files: recordings by path, each with its regions. They hold no audio."""

import os
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from dsp.audio.fingerprint import Fingerprint
from dsp.errors import StillroomError
from dsp.files import parsing, read_document, same_file, write_document
from dsp.limits import LONGEST_S, MOST_REGIONS, check_recording
from dsp.project.regions import region_from_dict, region_to_dict
from dsp.project.review import Review
from dsp.project.stored_review import review_from_dict, review_to_dict
from dsp.repair.region import Region
from dsp.stages.settings import Stages, StageSettings, in_order

PROJECT_SUFFIX = ".stillroom"
VERSION = 2  # 1 had no stages, markers, region numbers, review or view
MOST_TRACKS = 500


class Marker(NamedTuple):
    time_s: float
    name: str


@dataclass(frozen=True)
class ProjectTrack:
    source: Path
    regions: tuple[Region, ...] = ()
    reference: int | None = None  # the index of the take that its repairs draw on
    fingerprint: Fingerprint | None = field(default=None, compare=False)
    former_source: Path | None = field(default=None, compare=False)  # if it moved since saving
    outside: bool = field(default=False, compare=False)  # it was not within the project's folder
    stages: Stages = ()
    markers: tuple[Marker, ...] = ()
    numbers: tuple[int, ...] = ()  # of the regions, which name those without a name; or 1, 2, 3…
    review: Review = field(default_factory=Review)

    @property
    def numbered_regions(self) -> dict[int, Region]:
        return dict(zip(self.numbers or count(1), self.regions, strict=False))


@dataclass(frozen=True)
class Project:
    tracks: tuple[ProjectTrack, ...]
    # What each workspace keeps, by its name: plain JSON data that refers to tracks by index.
    workspaces: dict[str, dict[str, Any]] = field(default_factory=dict)
    # What was in sight. It is no work, so it takes no part in deciding whether to save.
    view: dict[str, Any] = field(default_factory=dict, compare=False)


def save_project(path: Path, project: Project, *, relative: bool = False) -> None:
    """Write `project` atomically. With `relative`, it holds no recording's full path."""
    if any(same_file(path, track.source) for track in project.tracks):
        raise StillroomError(f"{path} is one of the project's recordings. Choose another name.")
    _check_counts(f"Cannot save {path}", [len(track.regions) for track in project.tracks])
    folder = path.resolve().parent
    tracks = [
        {
            "source": track.source.name if relative else str(track.source.resolve()),
            "relative_source": _relative(track.source.resolve(), folder),
            "fingerprint": asdict(track.fingerprint) if track.fingerprint else None,
            "regions": [region_to_dict(region) for region in track.regions],
            "reference": track.reference,
            "stages": [stage.to_dict() for stage in track.stages],
            "markers": [marker._asdict() for marker in track.markers],
            "region_numbers": list(track.numbers),
            "review": review_to_dict(track.review),
        }
        for track in project.tracks
    ]
    content = {"tracks": tracks, "workspaces": project.workspaces, "view": project.view}
    write_document(path, "project", VERSION, content)


def load_project(path: Path) -> Project:
    """Read a project. Recordings are looked for relative to it first, then where they were."""
    document, folder = read_document(path, "project", VERSION), path.resolve().parent
    with parsing(path):
        counts = [len(track["regions"]) for track in document["tracks"]]
    _check_counts(f"Cannot open {path}", counts)
    with parsing(path):
        tracks = tuple(_track(track, folder) for track in document["tracks"])
        for index, track in enumerate(tracks):
            other, others = track.reference, set(range(len(tracks))) - {index}
            if other is not None and (type(other) is not int or other not in others):
                raise ValueError(f"track {index + 1} draws on a take that is not in the project.")
        states = document.get("workspaces", {})
        view = document["view"] if isinstance(document.get("view"), dict) else {}
        return Project(tracks, {name: dict(state) for name, state in states.items()}, view)


def _check_counts(refusal: str, regions: list[int]) -> None:
    if len(regions) > MOST_TRACKS:
        raise StillroomError(
            f"{refusal}: it has {len(regions):,} tracks, and Stillroom takes {MOST_TRACKS}."
        )
    if (most := max(regions, default=0)) > MOST_REGIONS:
        raise StillroomError(
            f"{refusal}: a track has {most:,} regions, and Stillroom takes {MOST_REGIONS:,}."
        )


def _track(entry: dict[str, Any], folder: Path) -> ProjectTrack:
    source, former = _source(entry, folder), Path(entry["source"])
    numbers = _numbers(entry)
    known = set(numbers or range(1, len(entry["regions"]) + 1))
    return ProjectTrack(
        source,
        tuple(map(region_from_dict, entry["regions"])),
        entry.get("reference"),
        _fingerprint(entry["fingerprint"], source) if entry.get("fingerprint") else None,
        former if former != source and former.name != str(former) else None,
        entry["relative_source"].startswith("../"),
        in_order(StageSettings(**stage) for stage in entry.get("stages", ())),
        tuple(sorted(set(map(_marker, entry.get("markers", ()))))),
        numbers,
        review_from_dict(entry["review"], known) if "review" in entry else Review(),
    )


def _marker(entry: dict[str, Any]) -> Marker:
    if not 0 <= (time_s := float(entry["time_s"])) <= LONGEST_S:
        raise ValueError(f"a marker cannot be at {time_s:g} s.")
    return Marker(time_s, str(entry["name"]))


def _numbers(entry: dict[str, Any]) -> tuple[int, ...]:
    numbers = tuple(entry.get("region_numbers", ()))
    valid = {number for number in numbers if type(number) is int and number > 0}
    if numbers and not len(valid) == len(numbers) == len(entry["regions"]):
        raise ValueError("each region needs a number of its own.")
    return numbers


def _fingerprint(entry: dict[str, Any], source: Path) -> Fingerprint:
    stored = Fingerprint(**entry)
    numbers = (stored.rate, stored.channels, stored.length, stored.modified_s, stored.last_backup)
    if any(type(number) is not int for number in numbers) or stored.length < 1:
        raise ValueError(f"the fingerprint of {source.name} is not valid.")
    check_recording(source, stored.rate, stored.channels, stored.length)
    return stored


def _relative(source: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(source, folder)).as_posix()
    except ValueError:  # another Windows drive
        return source.name


def _source(track: dict[str, Any], folder: Path) -> Path:
    moved_along = (folder / track["relative_source"]).resolve()
    former = Path(track["source"])
    # A path from another system is no path here, and its name would be the whole of it.
    stayed = former.is_absolute() and not os.path.isfile(moved_along)  # noqa: PTH113
    return former if stayed else moved_along
