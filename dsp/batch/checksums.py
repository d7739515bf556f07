"""Recognising a file by its content, without reading all of it each time."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from dsp.errors import StillroomError
from dsp.files import reason
from dsp.progress import Progress, no_progress

# The number of excerpts that are read from a file, and the size of each in bytes.
_EXCERPTS, _EXCERPT_BYTES = 32, 8192
_BLOCK_BYTES = 4 << 20


@dataclass(frozen=True)
class FileIdentity:
    """Size and date alone are not enough, because a recorder without a clock repeats both."""

    size: int
    modified_ns: int
    excerpts: str = ""  # A checksum of some excerpts. Version 1 of the state had none.
    sha256: str = ""  # The checksum of the whole file, once it has been read.

    def matches(self, path: Path, progress: Progress = no_progress) -> bool:
        """Whether `path` holds this file. It is read whole only if its date has changed."""
        now = glance_at(path)
        if now.size != self.size or self.excerpts not in ("", now.excerpts):
            return False
        return now.modified_ns == self.modified_ns or self.sha256 == identify(path, progress).sha256


def glance_at(path: Path) -> FileIdentity:
    """The identity of a file, without the checksum of the whole."""
    with _reading(path) as file:
        status, digest = os.fstat(file.fileno()), hashlib.sha256()
        step = max(status.st_size // _EXCERPTS, _EXCERPT_BYTES)
        for start in range(0, status.st_size, step):
            file.seek(start)
            digest.update(file.read(_EXCERPT_BYTES))
    return FileIdentity(status.st_size, status.st_mtime_ns, digest.hexdigest()[:16])


def identify(path: Path, progress: Progress = no_progress) -> FileIdentity:
    """The identity of a file, with the checksum that `sha256sum` gives."""
    seen, digest = glance_at(path), hashlib.sha256()
    with _reading(path) as file:
        while block := file.read(_BLOCK_BYTES):
            digest.update(block)
            progress(min(file.tell() / max(seen.size, 1), 1.0))
    return FileIdentity(seen.size, seen.modified_ns, seen.excerpts, digest.hexdigest())


@contextmanager
def _reading(path: Path) -> Iterator[BinaryIO]:
    try:
        if path.exists() and not path.is_file():  # Opening a pipe would wait for ever.
            raise StillroomError(f"Cannot read {path}: it is a folder or a device, not a file.")
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise StillroomError(f"Cannot read {path}: {reason(error)}.") from error
