"""Which files a batch takes, and where each result goes."""

import os
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath

from dsp.audio.backups import is_backup
from dsp.batch.state import STATE_NAME
from dsp.errors import StillroomError
from dsp.file_kinds import AUDIO_SUFFIXES
from dsp.files import reason, same_file
from dsp.progress import Progress

KEPT_SUFFIXES = (".wav", ".wave", ".flac", ".aif", ".aiff")  # the rest become WAV


def check_folders(source: Path, output: Path, progress: Progress) -> None:
    """Refuse a pair of folders in which results and originals could be confused."""
    if not os.path.isdir(source):  # noqa: PTH112 (Path.is_dir raises in a closed folder)
        raise StillroomError(f"{source} is not a folder.")
    if _within(source, output):
        raise StillroomError(
            f"{output} holds the originals, which are never written to. Choose another folder."
        )
    foreign = _within(output, source) and not _holds_batch(output)
    if foreign and find_recordings(output, None, progress)[0]:
        raise StillroomError(f"{output} already holds recordings. Choose a new or empty folder.")


def find_recordings(
    folder: Path, output: Path | None, progress: Progress
) -> tuple[list[str], dict[str, str]]:
    """The recordings under `folder`, and the subfolders that cannot be read, with the cause.

    Hidden files, backups, links to folders and the results of any batch are passed over.
    """
    names: list[str] = []
    errors: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=errors.append):
        progress(0.0)
        here = Path(parent)
        folders[:] = [
            name
            for name in folders
            if not name.startswith(".")
            and not _holds_batch(here / name)
            and not (output and same_file(here / name, output))
        ]
        names += [
            (here / name).relative_to(folder).as_posix()
            for name in files
            if not name.startswith(".")
            and name.lower().endswith(AUDIO_SUFFIXES)
            and not is_backup(here / name)
        ]
    return sorted(names), {
        Path(e.filename).relative_to(folder).as_posix(): f"Cannot read {e.filename}: {reason(e)}."
        for e in errors
    }


def name_outputs(names: Sequence[str], earlier: Mapping[str, str]) -> dict[str, str]:
    """A name of its own for each result, also on a disk that ignores case.

    A source keeps the name that it had in an earlier run.
    """
    outputs = dict(earlier)
    taken = {_folded(name) for name in outputs.values()}
    taken |= {_folded(str(parent)) for name in names for parent in PurePosixPath(name).parents}
    for name in sorted(names, key=lambda name: not name.lower().endswith(KEPT_SUFFIXES)):
        if name in outputs:
            continue
        wanted = PurePosixPath(name if name.lower().endswith(KEPT_SUFFIXES) else name + ".wav")
        choice, number = str(wanted), 1
        while _folded(choice) in taken:
            number += 1
            choice = str(wanted.with_stem(f"{wanted.stem} ({number})"))
        taken.add(_folded(choice))
        outputs[name] = choice
    return outputs


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _holds_batch(folder: Path) -> bool:
    return os.path.lexists(folder / STATE_NAME)


def _within(path: Path, folder: Path) -> bool:
    return any(same_file(each, folder) for each in (path, *path.parents))
