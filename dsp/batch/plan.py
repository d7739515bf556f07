"""Which files a batch takes, and where each result goes."""

import os
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from dsp.audio.backups import is_backup
from dsp.audio.reading.decoder import Undecodable
from dsp.audio.reading.media import MediaSound
from dsp.audio.reading.segments import StreamSegment
from dsp.audio.video.remux import usual_ending, video_formats
from dsp.batch.recipe import Recipe
from dsp.batch.state import STATE_NAME, read_state
from dsp.errors import StillroomError
from dsp.file_kinds import AUDIO_SUFFIXES
from dsp.files import reason, same_file
from dsp.progress import Progress

# The endings of the lossless formats that a result keeps by default, with each format's name.
_LOSSLESS = {".wav": "wav", ".wave": "wav", ".flac": "flac", ".aif": "aiff", ".aiff": "aiff"}


@dataclass
class Listing:
    """What a folder tree holds. Names are relative to it, with forward slashes."""

    recordings: list[str] = field(default_factory=list)
    unreadable: dict[str, str] = field(default_factory=dict)  # Each folder, with the cause.
    results: int = 0  # The number of other batches' results, which are passed over.
    links: list[str] = field(default_factory=list)  # Links to folders, which are not followed.


def check_folders(source: Path, output: Path, progress: Progress) -> None:
    """Refuse a pair of folders in which results and originals could be confused."""
    if not os.path.isdir(source):  # noqa: PTH112 (Path.is_dir raises in a closed folder)
        raise StillroomError(f"{source} is not a folder.")
    if _within(source, output):
        raise StillroomError(
            f"{output} holds the originals, which are never written to. Choose another folder."
        )
    foreign = _within(output, source) and not os.path.lexists(output / STATE_NAME)
    if foreign and find_recordings(output, output, progress).recordings:
        raise StillroomError(f"{output} already holds recordings. Choose a new or empty folder.")


def find_recordings(folder: Path, output: Path, progress: Progress) -> Listing:
    """The recordings under `folder`, without hidden files, backups and the results of any batch."""
    listing = Listing()
    results: dict[str, bool] = {}  # For each result, whether it is in another batch's folder.

    def name_of(path: str | Path) -> str:
        return Path(path).relative_to(folder).as_posix()

    def note(error: OSError) -> None:
        message = f"Cannot read {error.filename}: {reason(error)}."
        listing.unreadable[name_of(error.filename)] = message

    for parent, folders, files in os.walk(folder, onerror=note):
        progress(0.0)
        here = Path(parent)
        if STATE_NAME in files and here != folder:
            try:
                made = (_folded(name_of(here / each.output)) for each in read_state(here).files)
                results |= dict.fromkeys(made, not same_file(here, output))
            except (StillroomError, ValueError) as error:
                listing.unreadable[name_of(here)] = str(error)
                folders[:] = files = []
        folders[:] = [name for name in folders if not name.startswith(".")]
        listing.links += [name_of(here / name) for name in folders if (here / name).is_symlink()]
        for file in files:
            if file[0] != "." and file.lower().endswith(AUDIO_SUFFIXES):
                if _folded(name := name_of(here / file)) in results:
                    listing.results += results[_folded(name)]
                elif not is_backup(here / file):
                    listing.recordings.append(name)
    # A file that can keep its name comes first, so that a converted one never takes that name.
    listing.recordings.sort(key=lambda name: (Path(name).suffix.lower() not in _LOSSLESS, name))
    return listing


def wanted_name(name: str, source: Path, recipe: Recipe) -> PurePosixPath:
    """Where the result of the recording `name` goes, unless another is there."""
    path = PurePosixPath(name)
    suffix = path.suffix.lower()
    if recipe.keep_video and suffix not in _LOSSLESS and (ending := _video_ending(source)):
        return path if suffix == ending else PurePosixPath(name + ending)
    if not recipe.format:
        return path if suffix in _LOSSLESS else PurePosixPath(f"{name}.wav")
    is_right = _LOSSLESS.get(suffix, suffix[1:]) == recipe.format
    return path if is_right else path.with_suffix(f".{recipe.format}")


class Names:
    """Gives each result a name of its own, also on a disk that ignores case."""

    def __init__(self, sources: Iterable[str], earlier: Iterable[str]) -> None:
        self._taken = {_folded(name) for name in earlier}
        self._taken |= {_folded(str(up)) for name in sources for up in PurePosixPath(name).parents}

    def claim(self, wanted: PurePosixPath) -> str:
        choice, number = str(wanted), 1
        while _folded(choice) in self._taken:
            number += 1
            choice = str(wanted.with_stem(f"{wanted.stem} ({number})"))
        self._taken.add(_folded(choice))
        return choice


def _video_ending(path: Path) -> str:
    """The ending under which a file keeps its picture, if there is one. No sound is decoded."""
    with suppress(OSError, StillroomError, Undecodable):
        return usual_ending(path, video_formats(path, MediaSound(path, StreamSegment()).facts))
    return ""


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _within(path: Path, folder: Path) -> bool:
    return any(same_file(each, folder) for each in (path, *path.parents))
