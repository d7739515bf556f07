"""The originals of a DAW's clips, kept in the user folder, where the DAW does not meet them.

Each clip has a folder there, with a file that names the clip and a numbered folder for each copy.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from dsp.errors import StillroomError
from dsp.files import make_folder, parsing, read_document, user_folder, write_document

VERSION = 1
_FOLDER, _RECORD = "Originals", "clip.json"


def originals_folder() -> Path:
    return user_folder() / _FOLDER


def folder_of(clip: Path) -> Path:
    """The folder for all that is kept about `clip`. It may not exist yet."""
    key = os.fsencode(os.path.normcase(clip.resolve()))
    return originals_folder() / hashlib.sha256(key).hexdigest()[:16]


def kept_originals(clip: Path) -> list[Path]:
    """The copies of what `clip` once held, oldest first."""
    copies = [path for path in folder_of(clip).glob("*/*") if path.parent.name.isdecimal()]
    named = (path for path in copies if path.name == clip.resolve().name)
    return sorted(named, key=lambda path: int(path.parent.name))


def next_original(clip: Path) -> Path:
    """A free place for another copy. It has the clip's own name, so its track keeps that name."""
    folder, number = folder_of(clip), 1
    while os.path.lexists(path := folder / str(number) / clip.resolve().name):
        number += 1
    make_folder(path.parent)
    write_document(folder / _RECORD, "clip", VERSION, {"path": str(clip.resolve())})
    return path


def clip_of(path: Path) -> Path | None:
    """The clip whose kept original `path` is, if it is one."""
    if path.parent.parent.parent.name == _FOLDER:
        with suppress(StillroomError), parsing(record := path.parent.parent / _RECORD):
            return Path(read_document(record, "clip", VERSION)["path"])
    return None
