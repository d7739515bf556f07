"""Finding the very audio that a project's regions were painted on."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from dsp.audio.backups import backups_of, original_of
from dsp.audio.fingerprint import Fingerprint, renumbered_channels
from dsp.audio.kept_originals import clip_of, kept_originals
from dsp.audio.missing import MissingRecording
from dsp.audio.recording import Recording
from dsp.errors import Cancelled, StillroomError
from dsp.files import same_file, stamp
from dsp.limits import LONGEST_S
from dsp.progress import Progress, no_progress, part
from dsp.project.document import Project, SourceClip

_MOST_FOLDERS = 500  # The most folders that are searched for a moved recording.
_MOST_RENAMED = 30  # The most files beside the project that are tried under another name.


@dataclass(frozen=True)
class Found:
    recording: Recording  # This is a `MissingRecording` if nothing was found.
    note: str = ""  # What the user should know, such as why the recording is missing.
    # The new number of each channel whose number has changed.
    channels: dict[int, int] = field(default_factory=dict)

    @property
    def missing(self) -> bool:
        return isinstance(self.recording, MissingRecording)


def find_sources(
    project: Project, folder: Path | None, progress: Progress = no_progress
) -> list[Found]:
    """Open each of `project.sources`. `folder` holds the project's file, if it has one."""
    found: list[Found] = []
    count = len(project.sources)
    for track in project.tracks:
        end_s = max((region.bounds.end_s for region in track.regions), default=0.0)
        for source in track.sources:
            step = part(progress, len(found) / count, (len(found) + 1) / count)
            found.append(
                find_source(source, folder, step)
                if folder
                else open_source(source, source.path, step)
            )
            facts = found[-1].recording.facts
            if facts.has_video and facts.tracks > 1 and not (track.sources[1:] or found[-1].note):
                note = f"Only sound track {source.sound_track + 1} of {source.path.name} is open."
                found[-1] = replace(found[-1], note=note)
            if found[-1].missing and not source.fingerprint:  # It has to hold all its regions.
                found[-1] = _stand_in(source, found[-1].note, min(max(end_s, 0) + 1, LONGEST_S))
    return found


def fit_project(project: Project, found: Sequence[Found]) -> Project:
    """`project`, with each region still on the speakers that it was painted on."""
    renumbered = {
        source: each.channels for source, each in zip(project.sources, found, strict=True)
    }
    tracks = []
    for track in project.tracks:
        regions = track.regions
        if numbers := renumbered[track.sources[0]]:  # Only tracks of one file are that old.
            regions = tuple(
                replace(each, channels=tuple(numbers.get(n, n) for n in each.channels))
                for each in regions
            )
        tracks.append(replace(track, regions=regions))
    return replace(project, tracks=tuple(tracks))


def find_source(source: SourceClip, folder: Path, progress: Progress = no_progress) -> Found:
    """Open the recording of `source`, whose project is in `folder`."""
    found = [open_source(source, source.path, progress)]
    if _is_it(found[0], source):
        return found[0]
    # With other audio in its place, a namesake elsewhere is more likely an old copy than a move.
    for path in _elsewhere(source, folder) if found[0].missing else ():
        progress(0.0)
        other = open_source(source, path, progress)
        named = path.name == source.path.name and path.parent == folder
        if _is_it(other, source) and (source.fingerprint or named or path == source.former_path):
            return replace(other, note=other.note or f"{source.path.name} was found at {path}.")
        if not other.missing and (named or path == source.former_path):
            found.append(other)
    return next((each for each in found if not each.missing), found[0])


def open_source(source: SourceClip, path: Path, progress: Progress = no_progress) -> Found:
    """Open `path` for `source`, or the backup that holds what `path` was before an overwrite."""
    stored, backups = source.fingerprint, backups_of(path)
    # Excerpts can miss a short repair, so a backup made since comes before the file itself.
    since = [b for number, b in backups.items() if stored and number > stored.last_backup]
    kept = kept_originals(path)
    if stored and _date_s(path) != stored.modified_s:
        since += [each for each in kept if _date_s(each) == stored.modified_s]
    if stored and (found := _matching(source, since, stored, progress)):
        return found
    try:
        recording = Recording(path, progress, sound_track=source.sound_track)
    except Cancelled:
        raise
    except StillroomError as error:
        return _stand_in(source, str(error) if os.path.lexists(path) else f"{path} is not there.")
    now = recording.fingerprint()
    if stored is None:
        return Found(recording)
    if not now.sounds_like(stored):
        if channels := renumbered_channels(recording, recording.facts, stored):
            return Found(recording, channels=channels)
        older = [backup for backup in reversed([*backups.values(), *kept]) if backup not in since]
        return _matching(source, older, stored, progress) or Found(
            recording, _changed(path, stored, now)
        )
    in_place = source.former_path is None and same_file(path, source.path)
    if in_place and not now.covers_all and abs(now.modified_s - stored.modified_s) > 2:
        note = f"{path.name} has a new date, so it may have been edited. Check its regions."
        return Found(recording, note)
    return Found(recording)


def _date_s(path: Path) -> int:
    return (stamp(path) or (0, 0))[1] // 10**9


def _is_it(found: Found, source: SourceClip) -> bool:
    stored = source.fingerprint
    if found.missing:
        return False
    return not stored or bool(found.channels) or found.recording.fingerprint().sounds_like(stored)


def _matching(
    source: SourceClip, backups: list[Path], stored: Fingerprint, progress: Progress
) -> Found | None:
    for path in backups:
        progress(0.0)
        try:
            recording = Recording(path, progress, sound_track=source.sound_track)
        except Cancelled:
            raise
        except StillroomError:
            continue
        same = recording.fingerprint().sounds_like(stored)
        channels = {} if same else renumbered_channels(recording, recording.facts, stored)
        if same or channels:
            backup = "the original that was kept" if clip_of(path) else path.name
            note = f"{original_of(path).name} was overwritten, so its regions apply to {backup}."
            return Found(recording, note, channels)
        recording.close()
    return None


def _changed(path: Path, stored: Fingerprint, now: Fingerprint) -> str:
    before_s, now_s = stored.length / stored.rate, now.length / now.rate
    how = f" (it was {before_s:.1f} s long, and is {now_s:.1f} s)"
    return (
        f"The sound of {path.name} has changed since you worked on it"
        f"{how if abs(before_s - now_s) > 0.1 else ''}. "
        "Check its regions: they may no longer fit, or be repaired already."
    )


def _stand_in(source: SourceClip, cause: str, at_least_s: float = 1.0) -> Found:
    missing = MissingRecording(source.path, source.fingerprint, at_least_s)
    missing.sound_track = source.sound_track
    return Found(missing, cause)


def _elsewhere(source: SourceClip, folder: Path) -> Iterator[Path]:
    """Likely places, nearest first. Each still has to match the fingerprint."""
    name = source.path.name
    if source.former_path:
        yield source.former_path
    yield folder / name
    if source.fingerprint is None:
        return
    for other in islice(_folders_around(source, folder), _MOST_FOLDERS):
        if os.path.lexists(other / name):
            yield other / name
    with suppress(OSError):
        alike = (path for path in sorted(folder.iterdir()) if path.suffix == source.path.suffix)
        yield from islice(alike, _MOST_RENAMED)


def _folders_around(source: SourceClip, folder: Path) -> Iterator[Path]:
    """Within the project's folder, and beyond it only for a recording that was beyond it."""
    beyond = dict.fromkeys((source.path.parent.parent, folder.parent)) if source.outside else {}
    for root, depth in ((folder, 3), *((root, 2) for root in beyond)):
        yield root
        level = [root]
        for _ in range(depth):
            parents, level = level, []
            for parent in parents:
                with suppress(OSError), os.scandir(parent) as entries:
                    for entry in entries:
                        if entry.is_dir(follow_symlinks=False) and entry.name[0] != ".":
                            level.append(Path(entry.path))
                            yield level[-1]
