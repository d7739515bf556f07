"""The user's Freesound API key, in a file of its own that only its owner can read."""

import json
import os
import re
import tempfile
from pathlib import Path

from dsp.errors import StillroomError
from dsp.files import make_folder, parsing, read_document, reason, user_folder

KEY_VARIABLE = "FREESOUND_API_KEY"
KEY_PAGE = "https://freesound.org/apiv2/apply"
KEY_NAME = "Client secret/Api key"  # That page's name for the key. It also shows a "Client id".
_KIND, _VERSION = "freesound-key", 1


def key_path() -> Path:
    return user_folder() / "freesound-key.json"


def check_key(key: str) -> str:
    """`key` trimmed, or a StillroomError, which never repeats it."""
    key = key.strip()
    if not key:
        raise StillroomError(f"Freesound needs an API key: the “{KEY_NAME}” at {KEY_PAGE}.")
    if not re.fullmatch(r"[!-~]{1,256}", key):
        raise StillroomError(
            "That is not a Freesound API key: a key is one run of plain letters and digits."
        )
    return key


def stored_key() -> str:
    """The key in the user's folder, or "" if there is none."""
    path = key_path()
    if not os.path.lexists(path):
        return ""
    document = read_document(path, _KIND, _VERSION)
    with parsing(path):
        return check_key(document["key"])


def find_key() -> str:
    """The key in the environment, else the stored one, else ""."""
    return os.environ.get(KEY_VARIABLE, "").strip() or stored_key()


def store_key(key: str) -> None:
    """Keep `key` for next time."""
    path = key_path()
    document = {"format": f"stillroom-{_KIND}", "version": _VERSION, "key": check_key(key)}
    make_folder(path.parent)
    try:
        # Unlike `atomic_path`, mkstemp makes a file that is private from its first moment.
        handle, scratch = tempfile.mkstemp(".part", ".stillroom-", path.parent)
        try:
            with os.fdopen(handle, "w", encoding="utf-8") as file:
                file.write(json.dumps(document, indent=1) + "\n")
                file.flush()
                os.fsync(handle)
            Path(scratch).replace(path)
        finally:
            Path(scratch).unlink(missing_ok=True)
    except OSError as error:
        raise StillroomError(f"Cannot write {path}: {reason(error)}.") from error


def forget_key() -> None:
    """Delete the stored key, if there is one."""
    try:
        key_path().unlink(missing_ok=True)
    except OSError as error:
        raise StillroomError(f"Cannot delete {key_path()}: {reason(error)}.") from error
