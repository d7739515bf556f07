"""Exports a track of microphones as the files that it was made of."""

from collections import Counter
from pathlib import Path

from dsp.audio.multitrack import Multitrack
from dsp.audio.recording import Recording
from dsp.audio.returned import returned_files
from dsp.audio.source import Audio
from dsp.audio.writing.export import export_audio, export_like
from dsp.audio.writing.overwrite import own_suffix
from dsp.errors import StillroomError
from dsp.files import make_folder, same_file
from dsp.progress import Progress, no_progress, part


def microphone_paths(multitrack: Multitrack, folder: Path) -> list[Path]:
    """Where each of its recordings goes, under its own name. Namesakes get a subfolder each.

    Raises StillroomError if one would replace an original.
    """
    names = [_name(each) for each in multitrack.recordings]
    uses, paths = Counter(name.casefold() for name in names), list[Path]()
    for number, (recording, name) in enumerate(zip(multitrack.recordings, names, strict=True), 1):
        path = folder / name
        if uses[name.casefold()] > 1:
            path = folder / recording.path.parent.name / name
            if str(path).casefold() in (str(each).casefold() for each in paths):
                path = folder / f"{recording.path.parent.name} {number}" / name
        if any(same_file(path, each.path) for each in multitrack.recordings):
            raise StillroomError(
                f"Cannot write {path}: it is an original recording. Choose another folder."
            )
        paths.append(path)
    return paths


def export_microphones(
    multitrack: Multitrack,
    sound: Audio,
    folder: Path,
    bit_depth: str | None = None,
    progress: Progress = no_progress,
) -> list[str]:
    """Write each file's share of `sound` with its own format, metadata and length.

    Returns warnings. Call it inside `written_together`, so that all files appear or none.
    """
    files, paths = returned_files(multitrack, sound), microphone_paths(multitrack, folder)
    total, done, notes = sum(each.length * each.channels for each, _ in files), 0, []
    for (recording, own), path in zip(files, paths, strict=True):
        size = recording.length * recording.channels
        step, done = part(progress, done / total, (done + size) / total), done + size
        make_folder(path.parent)
        if (suffix := own_suffix(recording)) and not bit_depth:
            said = export_like(own, recording, suffix, path, step)
        else:
            said = export_audio(own, path, bit_depth=bit_depth, progress=step)
        if not suffix:
            said.append(f"Stillroom does not write the format of {recording.path.name}.")
        elif recording.format in ("MP3", "OGG"):
            said.append("The format is lossy, so the whole sound was encoded again.")
        notes += [note if note.startswith(path.name) else f"{path.name}: {note}" for note in said]
    return notes


def _name(recording: Recording) -> str:
    path = recording.path
    return path.name if own_suffix(recording) else f"{path.stem}.wav"
