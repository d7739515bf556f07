"""Numbered copies of a recording, made beside it before each overwrite."""

import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

from dsp.files import atomic_path
from dsp.progress import Progress

_BACKUP_NAME = re.compile(r"(.*) \(Stillroom backup ([0-9]+)\)(\.[^.]*)?", re.DOTALL)
_COPY_BYTES = 4 << 20


def original_of(path: Path) -> Path:
    """The file that `path` is a backup of, or else `path` itself."""
    match = _BACKUP_NAME.fullmatch(path.name)
    return path.with_name(match[1] + (match[3] or "")) if match and match[1] else path


def is_backup(path: Path) -> bool:
    return original_of(path) != path


def backups_of(path: Path) -> dict[int, Path]:
    """The backups of `path` by number, oldest first."""
    found = {}
    with suppress(OSError):
        for name in os.listdir(path.parent):  # noqa: PTH208
            match = _BACKUP_NAME.fullmatch(name)
            if match and match[1] + (match[3] or "") == path.name:
                found[int(match[2])] = path.with_name(name)
    return dict(sorted(found.items()))


def next_backup(path: Path) -> Path:
    """Where the next backup of `path` will go."""
    number = max(backups_of(path), default=0) + 1
    while os.path.lexists(backup := _numbered(path, number)):
        number += 1
    return backup


def make_backup(path: Path, progress: Progress) -> Path:
    """Copy `path` byte for byte, with its dates, to a name that is not yet taken."""
    backup = next_backup(path)
    with atomic_path(backup) as scratch:
        size = max(path.stat().st_size, 1)
        with path.open("rb") as source, scratch.open("wb") as copy:
            while block := source.read(_COPY_BYTES):
                copy.write(block)
                progress(min(source.tell() / size, 1.0))
        if os.path.lexists(backup):
            raise FileExistsError("another program has just taken that name")
    with suppress(OSError):
        shutil.copystat(path, backup)
    return backup


def _numbered(path: Path, number: int) -> Path:
    return path.with_name(f"{path.stem} (Stillroom backup {number}){path.suffix}")
