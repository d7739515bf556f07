"""Results kept on disk between launches. Any may vanish, and a failure only costs time."""

import hashlib
import os
import secrets
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

from dsp.bundled import VERSION, models_hash
from dsp.files import user_folder

LIMIT_BYTES = 1 << 30
# The pattern of the cache's own files. Nothing else is ever deleted.
_OURS = "[0-9a-f]" * 40 + ".*"

_lock = threading.Lock()
# The bytes in each folder, as of its last count and with what was added since.
_sizes: dict[Path, int] = {}


def cache_folder() -> Path:
    if os.environ.get("STILLROOM_HOME"):
        return user_folder() / "Cache"
    return platformdirs.user_cache_path("Stillroom", appauthor=False)


def recall(key: tuple) -> dict[str, np.ndarray] | None:
    """The arrays stored under `key`, whose `repr` must say all that they depend on."""
    path = _path(key)
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            arrays = dict(stored)
    except Exception:  # The entry is absent, or damaged in any of the ways that an archive can be.
        return None
    with suppress(OSError):
        os.utime(path)
    return arrays


def store(key: tuple, arrays: Mapping[str, np.ndarray]) -> None:
    """Keep `arrays`, at the cost of what was used least recently."""
    path = _path(key)
    scratch = path.with_suffix(f".{secrets.token_hex(6)}")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Not synced, which would delay a repair: the archive's checksums reveal a torn file.
        with scratch.open("wb") as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]
            size = file.tell()
        scratch.replace(path)
    except OSError:
        with suppress(OSError):
            scratch.unlink()
        return
    with _lock:
        _sizes[path.parent] = _sizes.get(path.parent, LIMIT_BYTES) + size
        if _sizes[path.parent] > LIMIT_BYTES:
            _trim(LIMIT_BYTES * 9 // 10)


def empty_cache() -> int:
    """Delete it all. Returns the bytes that were freed."""
    with _lock:
        return _trim(0)


def _trim(most_bytes: int) -> int:
    folder, files, freed = cache_folder(), [], 0
    for path in folder.glob(_OURS):
        with suppress(OSError):
            status = path.stat()
            files.append((status.st_mtime_ns, status.st_size, path))
    total = sum(size for _, size, _ in files)
    for _, size, path in sorted(files):
        if total - freed > most_bytes:
            with suppress(OSError):
                path.unlink()
                freed += size
    _sizes[folder] = total - freed
    return freed


def _path(key: tuple) -> Path:
    digest = hashlib.sha256(ascii((VERSION, models_hash(), key)).encode()).hexdigest()
    return cache_folder() / f"{digest[:40]}.npz"
