"""Sending a clip back to the DAW that it came from, and knowing it when it comes again.

Each result that is sent leaves a project, which is named after the result's sound. So the result is
recognised under any name, and opens as its original with the regions that made it.
"""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dsp.audio.backups import copy_file, is_backup
from dsp.audio.kept_originals import folder_of, kept_originals, next_original, originals_folder
from dsp.audio.multitrack import Source, recordings_of
from dsp.audio.recording import Recording
from dsp.audio.sound_tracks import open_sound
from dsp.audio.source import Audio
from dsp.audio.writing.export import export_audio
from dsp.audio.writing.overwrite import (
    check_overwrite,
    overwrite_original,
    overwrite_target,
    own_suffix,
)
from dsp.errors import StillroomError
from dsp.files import free_path, make_folder, reason, same_file, stamp
from dsp.progress import Progress, no_progress, part
from dsp.project.document import PROJECT_SUFFIX, Project, ProjectTrack, SourceClip
from dsp.project.render import source_clips
from dsp.project.sources import open_source
from dsp.project.storage import load_project, save_project

_BLOCK_SAMPLES = 1 << 18
_LOSSY = ("", ".mp3", ".ogg")


class Sent(NamedTuple):
    path: Path
    warnings: list[str]
    is_remembered: bool  # Whether all the work comes back with the clip, so that none needs saving.


def send_back(
    source: Source,
    repaired: Audio,
    track: ProjectTrack,
    *,
    over_clip: bool,
    also_open: Iterable[Recording] = (),
    progress: Progress = no_progress,
) -> Sent:
    """Write `repaired`, which `track` made of one file, over that clip or as a take beside it."""
    recording = recordings_of(source)[0]
    clip, writing = overwrite_target(recording), part(progress, 0, 0.9)
    if over_clip:
        back_up = _keep_own if same_file(recording.path, clip) else _back_up
        done = overwrite_original(
            recording, repaired, also_open=also_open, back_up=back_up, progress=writing
        )
        path, warnings = clip, done.warnings
    else:
        suffix = ".wav" if (own := own_suffix(recording)) in _LOSSY else own
        path = free_path(clip.with_name(f"{clip.stem} repaired{suffix}"))
        warnings = export_audio(repaired, path, progress=writing)
    recording.fingerprint()  # The project needs it, and it may not have been taken yet.
    work = Project((replace(track, sources=source_clips(source), reference=None),))
    try:
        with Recording(path) as result:
            name = f"{_sound_name(result, part(progress, 0.9, 1))}-{_checksum(path)}"
        places = [_sent_folder() / f"{name}{PROJECT_SUFFIX}"]
        for place in places + [_work_on(clip)] * (not over_clip):
            make_folder(place.parent)
            save_project(place, work)
    except StillroomError as error:
        return Sent(path, [*warnings, f"The regions will not come back with it. {error}"], False)
    return Sent(path, warnings, track.reference is None)


def recall(source: Source, progress: Progress = no_progress) -> tuple[Source, ProjectTrack | None]:
    """The original and the work behind a clip that was sent back; for any other, the clip alone."""
    recording = recordings_of(source)[0]
    if is_backup(clip := recording.path):
        return source, None
    with suppress(StillroomError, OSError):
        if any(_sent_folder().glob(f"{recording.fingerprint().digest}-*")):
            places = _sent_folder().glob(f"{_sound_name(recording, progress)}-*")
            for place in sorted(places, key=lambda each: each.stat().st_mtime_ns, reverse=True):
                track = load_project(place).tracks[0]
                if _fits(track, source) and (original := _original(track.sources[0], recording)):
                    source.close()
                    return original, replace(track, id=0)
        if _work_on(clip).exists():
            track = load_project(_work_on(clip)).tracks[0]
            stored = track.sources[0].fingerprint
            now = recording.fingerprint()
            is_untouched = stored and (now.covers_all or now.modified_s == stored.modified_s)
            if stored and is_untouched and stored.sounds_like(now) and _fits(track, source):
                return source, replace(track, id=0)
    return source, None


def restore_original(recording: Recording, progress: Progress = no_progress) -> Path:
    """Make the clip hold again what `recording`, its backup, holds. Returns the clip."""
    check_overwrite(recording)
    clip = overwrite_target(recording)
    _back_up(clip, part(progress, 0, 0.3))
    copy_file(recording.path, clip, part(progress, 0.3, 1), replace=True)
    clip.touch()  # A DAW notices a change by the date.
    recording.original_stamp = stamp(clip)
    return clip


def _fits(track: ProjectTrack, source: Source) -> bool:
    """Whether the work was done on as many sound tracks as `source` has."""
    return len(track.sources) == len(recordings_of(source))


def _original(source: SourceClip, clip: Recording) -> Source | None:
    """The unchanged original, opened from among the kept originals of `clip`."""
    found = open_source(source, source.path)
    with found.recording as original:
        is_intact = not found.missing and (is_backup(original.path) or not found.note)
        if not (is_intact and source.fingerprint and own_suffix(original) == own_suffix(clip)):
            return None
        if not original.fingerprint().sounds_like(source.fingerprint):
            return None
    is_own = is_backup(original.path) and same_file(overwrite_target(original), clip.path)
    return open_sound(original.path if is_own else _keep(original.path, clip.path, no_progress))


def _back_up(clip: Path, progress: Progress) -> Path:
    """The file to go on with. A result that was sent needs no copy, since it can be made again."""
    if kept_originals(clip) and any(_sent_folder().glob(f"*-{_checksum(clip)}{PROJECT_SUFFIX}")):
        return clip
    return _keep_own(clip, progress)


def _keep_own(clip: Path, progress: Progress) -> Path:
    return _keep(clip, clip, progress)


def _keep(content: Path, clip: Path, progress: Progress) -> Path:
    """The kept original of `clip` that holds `content`, which is copied only the first time."""
    for kept in kept_originals(clip):
        if _checksum(kept) == _checksum(content):
            return kept
    copy_file(content, place := next_original(clip), progress)
    return place


def _sent_folder() -> Path:
    return originals_folder() / "Sent"


def _work_on(clip: Path) -> Path:
    """The project for a clip that is itself unchanged, because its result went beside it."""
    return folder_of(clip) / f"work{PROJECT_SUFFIX}"


def _sound_name(recording: Recording, progress: Progress) -> str:
    """A name for the sound alone, since DAWs add chunks to a file. A video's picture counts too."""
    digest = hashlib.sha256(_checksum(recording.path).encode() if recording.has_video else b"")
    for start in range(0, recording.length, _BLOCK_SAMPLES):
        digest.update(
            recording.read(start, min(start + _BLOCK_SAMPLES, recording.length)).tobytes()
        )
        progress(start / recording.length)
    return f"{recording.fingerprint().digest}-{digest.hexdigest()[:16]}"


def _checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError as error:
        raise StillroomError(f"Cannot read {path}: {reason(error)}.") from error
