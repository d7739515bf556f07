"""Files that are whole or absent, and the folder that holds what a user stores."""

import json
import math
import os
import platform
import re
import secrets
import shutil
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count, filterfalse
from pathlib import Path
from typing import Any

import platformdirs

from dsp.errors import StillroomError
from dsp.file_kinds import check_kind, document_kind, kind_of

LARGEST_TEXT_BYTES = 64 << 20
STALE_AFTER_S = 24 * 3600
# A virus scanner or a backup program holds a file for a moment; a DAW or Excel holds it for good.
LOCKED_WAITS_S = (0.05, 0.1, 0.2, 0.4, 0.8)
_SCRATCH_NAME = re.compile(r"\.stillroom-([0-9a-f]{8})-([0-9]{1,9})-[0-9a-f]{12}\.part")
# The number of a folder's entries that one write may spend on looking for stale scratch files.
_ENTRIES_PER_WRITE = 32

# The files that `written_together` holds back, each with its finished scratch file once it has one.
_held_back: dict[Path, Path | None] = {}
# For each large folder, how many more writes go by before it is searched for stale scratch files.
_writes_until_search: dict[Path, int] = {}


def user_folder() -> Path:
    """Where presets and settings live. STILLROOM_HOME moves it."""
    chosen = os.environ.get("STILLROOM_HOME")
    return Path(chosen) if chosen else platformdirs.user_data_path("Stillroom", appauthor=False)


def same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one existing file, through links too."""
    try:
        return one.samefile(other)
    except OSError:
        return False


def stamp(path: Path) -> tuple[int, int] | None:
    """The size and time of change, which tell whether a file was written to."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def is_read_only(path: Path) -> bool:
    """Whether an existing file is protected from writing. This binds an administrator too."""
    try:
        return not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))
    except OSError:
        return False


def free_path(wanted: Path, reserved: Iterable[Path] = ()) -> Path:
    """`wanted`, or if that is taken, the first free one of “name 2”, “name 3” and so on."""
    numbered = (wanted.with_stem(f"{wanted.stem} {number}") for number in count(2))
    taken = {str(path).casefold() for path in reserved}
    unused = filterfalse(os.path.lexists, chain([wanted], numbered))
    return next(path for path in unused if str(path).casefold() not in taken)


def check_writable(path: Path, kind: str | None = None) -> None:
    """Raise StillroomError now if a file of `kind` could not be written after a long job."""
    with _writing(path):
        _scratch_beside(path).unlink()
        if kind:
            check_kind(path, kind)


def make_folder(folder: Path) -> None:
    """Create `folder` with its parents, or raise StillroomError."""
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)


@contextmanager
def made_folder(folder: Path | None) -> Iterator[None]:
    """Make `folder` if need be, and remove it again if the block fails."""
    levels = [folder, *folder.parents] if folder else []
    absent = [level for level in levels if not os.path.lexists(level)]
    try:
        if folder:
            make_folder(folder)
        yield
    except BaseException:
        with suppress(OSError):
            for level in absent:
                level.rmdir()
        raise


@contextmanager
def atomic_path(path: Path, kind: str | None = None, *, any_kind: bool = False) -> Iterator[Path]:
    """A scratch file that takes the place of `path` only if the block ends well.

    It replaces only a file of its own kind: `kind`, from `dsp.file_kinds`, or what it looks like.
    """
    with _writing(path):
        scratch, target = _scratch_beside(path), path.resolve()
        leftover: Path | None = scratch
        try:
            yield scratch
            if not any_kind and (kind := kind or kind_of(scratch)):
                check_kind(path, kind)
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            with suppress(OSError):
                shutil.copymode(path, scratch)
            if target in _held_back:
                leftover, _held_back[target] = _held_back[target], scratch
            else:
                _replace(target, scratch)
        finally:
            if leftover:
                leftover.unlink(missing_ok=True)


@contextmanager
def written_together(paths: Iterable[Path]) -> Iterator[None]:
    """Hold back what `atomic_path` writes to `paths`, until the block has ended well.

    The files cannot be read back inside the block. If it fails, none of them appears.
    """
    targets = [each for each in dict.fromkeys(map(Path.resolve, paths)) if each not in _held_back]
    _held_back.update(dict.fromkeys(targets))
    created = []
    try:
        yield
        for target in targets:
            if scratch := _held_back[target]:
                is_new = not target.exists()
                with _writing(target):
                    _replace(target, scratch)
                created += [target] * is_new
        created = []
    finally:
        for leftover in filter(None, [*created, *map(_held_back.pop, targets)]):
            with suppress(OSError):
                leftover.unlink()


def clear_stale_scratch(folder: Path) -> None:
    """Delete the scratch files that a killed Stillroom left in `folder`.

    A large folder is searched only now and then, so that filling it takes linear time.
    """
    if (waiting := _writes_until_search.pop(folder, 0)) > 0:
        _writes_until_search[folder] = waiting - 1
        return
    with suppress(OSError), os.scandir(folder) as listing:
        entries = list(listing)
        if len(entries) >= _ENTRIES_PER_WRITE:
            _writes_until_search[folder] = len(entries) // _ENTRIES_PER_WRITE
        for entry in entries:
            if match := _SCRATCH_NAME.fullmatch(entry.name):
                with suppress(OSError):
                    orphaned = match[1] == _computer() and _has_ended(int(match[2]))
                    if orphaned or time.time() - entry.stat().st_mtime > STALE_AFTER_S:
                        Path(entry.path).unlink()


def write_text(path: Path, text: str, kind: str | None = None) -> None:
    """Write UTF-8 atomically."""
    with atomic_path(path, kind) as scratch:
        scratch.write_bytes(text.encode("utf-8", "backslashreplace"))


def read_bytes(path: Path, most_bytes: int = LARGEST_TEXT_BYTES) -> bytes:
    """The content of a small file, or a StillroomError that says why not."""
    try:
        with path.open("rb") as file:
            content = file.read(min(most_bytes, os.fstat(file.fileno()).st_size or most_bytes) + 1)
    except OSError as error:
        raise StillroomError(f"Cannot read {path}: {reason(error)}.") from error
    if len(content) > most_bytes:
        raise StillroomError(f"Cannot read {path}: it is over {most_bytes >> 20} MB.")
    return content


def write_document(
    path: Path,
    kind: str,
    version: int,
    content: dict[str, Any],
    most_bytes: int = LARGEST_TEXT_BYTES,
) -> None:
    """Write JSON that states its own kind and version, unless it is too large to be read again."""
    document = {"format": f"stillroom-{kind}", "version": version, **content}
    text = json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False)
    if len(text.encode("utf-8", "backslashreplace")) >= most_bytes:
        raise StillroomError(f"Cannot write {path}: it would be over {most_bytes >> 20} MB.")
    write_text(path, text + "\n", document_kind(kind))


def read_document(
    path: Path, kind: str, version: int, most_bytes: int = LARGEST_TEXT_BYTES
) -> dict[str, Any]:
    """Read what `write_document` wrote, at `version` or an earlier one."""
    refusal = f"{path} is not a Stillroom {kind} file, or is damaged"
    try:
        content = read_bytes(path, most_bytes)
        document = json.loads(content, parse_float=_finite, parse_constant=_finite)
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno} is not valid JSON" if error.doc.strip() else "it is empty"
        raise StillroomError(f"{refusal}: {cause}.") from error
    except UnicodeDecodeError as error:
        raise StillroomError(f"{refusal}: it is not UTF-8 text.") from error
    except OverflowError as error:
        raise StillroomError(f"{refusal}: {error}.") from error
    except (ValueError, RecursionError):
        document = None
    if (
        not isinstance(document, dict)
        or document.get("format") != f"stillroom-{kind}"
        or not isinstance(document.get("version"), int)
    ):
        raise StillroomError(f"{refusal}: it does not state its format and version.")
    if document["version"] > version:
        raise StillroomError(f"{path} was saved by a newer Stillroom. Update to open it.")
    return document


def _finite(digits: str) -> float:
    if not math.isfinite(number := float(digits)):
        raise OverflowError(f"{digits[:20]} is not a finite number")
    return number


@contextmanager
def parsing(path: Path) -> Iterator[None]:
    """Turn a missing or ill-typed field of a document into one clear error."""
    try:
        yield
    except KeyError as error:
        raise StillroomError(f"{path} is damaged: {error} is missing.") from error
    except (AttributeError, IndexError, OverflowError, StillroomError, TypeError, ValueError) as e:
        raise StillroomError(f"{path} is damaged: {e}") from e


def reason(error: OSError) -> str:
    """The system's words for an error, to end a sentence with."""
    return (error.strerror or str(error)).lower()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StillroomError(f"Cannot write {path}: {reason(error)}.") from error


def _replace(target: Path, scratch: Path) -> None:
    for wait_s in LOCKED_WAITS_S:
        try:
            scratch.replace(target)
            return
        except PermissionError:  # Windows cannot replace a file that is open
            time.sleep(wait_s)
    try:
        scratch.replace(target)
    except PermissionError as error:
        raise StillroomError(
            f"Cannot write {target}: it is protected, or open here or in another program. "
            "Close it, or choose another name."
        ) from error


def _scratch_beside(path: Path) -> Path:
    target = path.resolve()
    if target.exists() and not target.is_file():
        raise StillroomError(f"Cannot write {path}: it is a folder or a device, not a file.")
    if is_read_only(target):
        raise StillroomError(f"Cannot write {path}: it is read-only. Choose another name.")
    if not target.parent.is_dir():
        raise StillroomError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    clear_stale_scratch(target.parent)
    writer = f"{_computer()}-{os.getpid()}"
    scratch = target.with_name(f".stillroom-{writer}-{secrets.token_hex(6)}.part")
    scratch.touch(exist_ok=False)
    return scratch


def _computer() -> str:
    """Tells apart the computers that share a folder."""
    return f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"


def _has_ended(process: int) -> bool:
    """False where that is not known. On Windows, asking this way would interrupt the process."""
    if os.name == "posix":
        try:
            os.kill(process, 0)
        except OSError as error:
            return isinstance(error, ProcessLookupError)
    return False
