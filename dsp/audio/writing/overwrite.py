"""Putting the repaired sound in the place of a recording, for use as a DAW's external editor."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from dsp.audio.backups import make_backup, original_of
from dsp.audio.missing import MissingRecording
from dsp.audio.recording import Recording
from dsp.audio.source import Audio
from dsp.audio.writing.export import export_like
from dsp.errors import StillroomError
from dsp.files import atomic_path, check_writable, same_file, stamp
from dsp.progress import Progress, no_progress, part

_SUFFIXES = {
    **dict.fromkeys(("WAV", "WAVEX", "RF64", "W64", "CAF", "AU"), ".wav"),
    **{"AIFF": ".aiff", "FLAC": ".flac", "MP3": ".mp3"},
}
# The older layers of MPEG audio, which libsndfile counts as MP3.
_OTHER_LAYERS = ("MPEG_LAYER_I", "MPEG_LAYER_II", "MP1", "MP2")


@dataclass(frozen=True)
class Overwritten:
    path: Path
    backup: Path
    warnings: list[str]


def overwrite_target(recording: Recording) -> Path:
    """The file to overwrite. For a backup that is its original, so backups never change."""
    return original_of(recording.path.resolve())


def check_overwrite(recording: Recording) -> None:
    """Raise now, before a long job, the StillroomError that overwriting would start with."""
    target = overwrite_target(recording)
    if isinstance(recording, MissingRecording) or not target.is_file():
        raise StillroomError(f"Cannot overwrite {target}: it is not there. Export instead.")
    if not os.access(target, os.W_OK):
        raise StillroomError(f"Cannot overwrite {target}: it is read-only. Export instead.")
    if not own_suffix(recording):
        raise StillroomError(
            f"Cannot overwrite {target}: Stillroom does not write its format. Export instead."
        )
    check_writable(target)
    _check_unchanged(recording, target)


def overwrite_original(
    recording: Recording,
    repaired: Audio,
    *,
    also_open: Iterable[Recording] = (),
    back_up: Callable[[Path, Progress], Path] = make_backup,
    progress: Progress = no_progress,
) -> Overwritten:
    """Back up the file of `recording`, then replace it atomically by `repaired`, in its format.

    Afterwards `recording`, and any of `also_open` that read that file, read the backup. So they
    sound as before, and their regions are never applied twice. Raises StillroomError.
    """
    check_overwrite(recording)
    target = overwrite_target(recording)
    sound_tracks = repaired.origin.others if repaired.origin else ()
    readers = {
        each: each.path
        for each in (recording, *sound_tracks, *also_open)
        if same_file(each.path, target)
    }
    recording.fingerprint()  # Taken now, it records which backups there were before this one.
    backup, replacing = None, False
    try:
        with atomic_path(target, any_kind=True) as scratch:
            suffix, writing = own_suffix(recording), part(progress, 0, 0.7)
            try:
                warnings = export_like(repaired, recording, suffix, scratch, writing)
            except StillroomError as error:
                raise StillroomError(str(error).replace(str(scratch), str(target))) from error
            check_overwrite(recording)
            backup = back_up(target, part(progress, 0.7, 1))
            _check_unchanged(recording, target)
            for reader in readers:  # Windows cannot replace a file that they hold open.
                reader.follow(backup)
            replacing = True
    except BaseException:
        # Unless it was replaced after all, the file is as it was, and its backup has no purpose.
        if backup and (not replacing or stamp(target) == recording.original_stamp):
            for reader, path in readers.items():
                reader.follow(path)
            if back_up is make_backup:  # Another way may have given a file that was there before.
                with suppress(OSError):
                    backup.unlink()
        raise
    recording.original_stamp = stamp(target)
    if recording.format in ("MP3", "OGG"):
        warnings.append("The format is lossy, so the whole sound was encoded again.")
    return Overwritten(target, backup, warnings)


def _check_unchanged(recording: Recording, target: Path) -> None:
    if stamp(target) != recording.original_stamp:
        raise StillroomError(
            f"Cannot overwrite {target}: it has changed since Stillroom opened or last wrote it. "
            "Open it again to go on with the new sound, or export instead."
        )


def own_suffix(recording: Recording) -> str:
    """The ending of the export format nearest to the file's own; empty if there is none."""
    if recording.has_video and recording.format in ("MP4", "MKV"):
        with recording.path.open("rb") as file:
            head = file.read(64)
        if head.startswith(b"\x1a\x45\xdf\xa3"):
            if b"webm" not in head:
                return ".mkv"
        else:
            return ".mp4" if head[4:8] == b"ftyp" and head[8:10] != b"qt" else ".mov"
    elif recording.format in _SUFFIXES and recording.subtype not in _OTHER_LAYERS:
        return _SUFFIXES[recording.format]
    elif (recording.format, recording.subtype, recording.has_video) == ("OGG", "VORBIS", False):
        return ".ogg"
    return ""
