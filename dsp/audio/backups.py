"""Numbered copies of a recording, made beside it before each overwrite."""

import os
import re
import shutil
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from dsp.audio.kept_originals import clip_of
from dsp.files import atomic_path
from dsp.progress import Progress

_BACKUP_NAME = re.compile(r"(.*) \(Stillroom backup ([0-9]+)\)(\.[^.]*)?", re.DOTALL)
_COPY_BYTES = 4 << 20  # The size of each block that is copied.
# The step of the coarsest file dates, FAT's, in nanoseconds. A newer change may not show in them.
_COARSEST_DATE_NS = 2_000_000_000


def original_of(path: Path) -> Path:
    """The file that `path` is a backup of, or else `path` itself."""
    match = _BACKUP_NAME.fullmatch(path.name)
    return (
        path.with_name(match[1] + (match[3] or "")) if match and match[1] else clip_of(path) or path
    )


def is_backup(path: Path) -> bool:
    return original_of(path) != path


def backups_of(path: Path) -> dict[int, Path]:
    """The backups of `path` by number, oldest first."""
    try:
        changed_ns = path.parent.stat().st_mtime_ns
        is_settled = time.time_ns() - changed_ns > _COARSEST_DATE_NS
        listed = (_backups_in if is_settled else _backups_in.__wrapped__)(path.parent, changed_ns)
    except OSError:
        return {}
    return dict(sorted(listed.get(path.name, {}).items()))


@lru_cache(maxsize=16)
def _backups_in(folder: Path, changed_ns: int) -> dict[str, dict[int, Path]]:
    """A folder's backups by their original's name. A batch asks for this once for every file."""
    found: dict[str, dict[int, Path]] = {}
    for name in os.listdir(folder):  # noqa: PTH208
        if "(Stillroom backup" in name and (match := _BACKUP_NAME.fullmatch(name)):
            found.setdefault(match[1] + (match[3] or ""), {})[int(match[2])] = folder / name
    return found


def next_backup(path: Path) -> Path:
    """Where the next backup of `path` will go."""
    number = max(backups_of(path), default=0) + 1
    while os.path.lexists(backup := _numbered(path, number)):
        number += 1
    return backup


def make_backup(path: Path, progress: Progress) -> Path:
    """Copy `path` byte for byte, with its dates, to a name that is not yet taken."""
    copy_file(path, backup := next_backup(path), progress)
    return backup


def copy_file(path: Path, place: Path, progress: Progress, replace: bool = False) -> None:
    """Copy `path` atomically, with its dates. Only with `replace` may `place` exist."""
    with atomic_path(place, any_kind=replace) as scratch:
        size = max(path.stat().st_size, 1)
        with path.open("rb") as source, scratch.open("wb") as copy:
            while block := source.read(_COPY_BYTES):
                copy.write(block)
                progress(min(source.tell() / size, 1.0))
        if not replace and os.path.lexists(place):
            raise FileExistsError("another program has just taken that name")
    with suppress(OSError):
        shutil.copystat(path, place)


def _numbered(path: Path, number: int) -> Path:
    return path.with_name(f"{path.stem} (Stillroom backup {number}){path.suffix}")
