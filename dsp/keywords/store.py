"""The keywords that a user can name: the built-in dictionaries and their own.

A user's keyword hides a built-in one of the same name until it is renamed or deleted.
"""

import difflib
import hashlib
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from dsp.audio.recording import Recording
from dsp.bundled import RESOURCES
from dsp.errors import StillroomError
from dsp.file_kinds import AUDIO_SUFFIXES
from dsp.files import make_folder, reason, user_folder
from dsp.keywords.dictionary import (
    Dictionary,
    check_name,
    clip_frames,
    learn_atoms,
    read_dictionary,
    write_dictionary,
)
from dsp.keywords.spelling import SYNONYMS, folded, stemmed
from dsp.progress import Progress, no_progress, part

# The keywords that the NMF uses when no noise is named. With all of them, the noise's atoms would
# explain the music away too.
COMMON = (
    "baby-cry", "cough", "dog-bark", "door-slam", "drawer", "knock", "laughter", "object-drop",
    "page-turn", "phone", "sneeze", "throat-clearing", "typing",
)  # fmt: skip
# The share of letters that a slip has in common with the word that was meant.
_LEAST_LIKENESS = 0.75


@dataclass(frozen=True)
class Keyword:
    name: str
    origin: str  # One of "built-in", "taught" and "freesound".
    credits: tuple[str, ...]


@dataclass(frozen=True)
class _Stored:
    dictionary: Dictionary
    path: Path | None = None  # This is None for a built-in keyword.
    stamp: Hashable = None


def list_keywords() -> list[Keyword]:
    """Every usable keyword, in alphabetical order."""
    found = (stored.dictionary for _, stored in sorted(_known().items()))
    return [Keyword(each.name, each.origin, each.credits) for each in found]


def damaged_keywords() -> list[str]:
    """One line for each of the user's keyword files that cannot be read."""
    return _own()[1]


def resolve_keyword(word: str) -> str | None:
    """The name of the keyword that `word` means ("Coughing", "door"), or None."""
    stored = _find(word)
    return stored.dictionary.name if stored else None


def near_keyword(word: str) -> str | None:
    """The keyword that an unknown `word` is probably a slip for ("couhg"), or None."""
    names = {key: stored.dictionary.name for key, stored in _known().items()}
    names = {other: name for name, others in SYNONYMS.items() for other in others} | names
    typed = folded(word)
    near = [key for key in names if sorted(key) == sorted(typed)]
    near += difflib.get_close_matches(typed, names, 1, _LEAST_LIKENESS)
    return names[near[0]] if near else None


def is_own_keyword(name: str) -> bool:
    """Whether saving a keyword as `name` would replace one of the user's, be it unreadable."""
    return folded(name) in _own()[0] or _path_for(name).is_file()


def complete_keyword(prefix: str) -> list[str]:
    """The names that `prefix` may be the start of, likeliest first."""
    start, meant = folded(prefix), resolve_keyword(prefix)
    names = [keyword.name for keyword in list_keywords()]
    direct = [name for name in names if folded(name).startswith(start)]
    loose = [
        name
        for name in names
        if name == meant
        or f" {start}" in folded(name)
        or any(other.startswith(start) for other in SYNONYMS.get(name, ()))
    ]
    return list(dict.fromkeys(direct + loose))


def load_keyword(word: str) -> Dictionary:
    """The dictionary that `word` means, or a StillroomError that lists the known ones."""
    if stored := _find(word):
        return stored.dictionary
    if _path_for(word).is_file():
        read_dictionary(_path_for(word))  # This raises an error that says what is wrong.
    names = ", ".join(keyword.name for keyword in list_keywords())
    raise StillroomError(f"There is no keyword {word!r}. Teach it, or choose from {names}.")


def keyword_atoms(words: Iterable[str], freqs_hz: np.ndarray) -> np.ndarray:
    """The atoms of all `words`, or of the `COMMON` built-in keywords if there are none."""
    chosen = [load_keyword(word) for word in words]
    chosen = chosen or [_built_in()[folded(name)].dictionary for name in COMMON]
    return np.concatenate([each.atoms_at(freqs_hz) for each in dict.fromkeys(chosen)])


def keyword_stamp(words: Iterable[str]) -> Hashable:
    """A value that changes when one of `words` is taught, renamed or deleted."""
    return tuple(stored and (stored.dictionary.name, stored.stamp) for stored in map(_find, words))


def save_keyword(dictionary: Dictionary) -> None:
    """Store `dictionary` as the user's, replacing an earlier one of that name."""
    name = check_name(dictionary.name)
    earlier = _own()[0].get(folded(name))
    path = earlier.path if earlier and earlier.path else _path_for(name)
    make_folder(path.parent)
    write_dictionary(path, replace(dictionary, name=name))
    _read.cache_clear()


def rename_keyword(old: str, new: str) -> None:
    """Rename one of the user's keywords. The new name must be free."""
    (dictionary, path), new = _own_named(old), check_name(new)
    is_another = folded(new) != folded(old)
    if is_another and folded(new) in _known():
        raise StillroomError(f"There is already a keyword {new!r}. Choose another name.")
    save_keyword(replace(dictionary, name=new))
    if is_another and path != _path_for(new):
        _remove(path)


def delete_keyword(name: str) -> None:
    """Forget one of the user's keywords, even a damaged one."""
    damaged = folded(name) not in _own()[0] and _path_for(name).is_file()
    _remove(_path_for(name) if damaged else _own_named(name)[1])


def teach_from_folder(
    name: str, folder: str | Path, *, progress: Progress = no_progress
) -> list[str]:
    """Learn and save `name` from the clips in `folder` and below. Returns what was skipped."""
    name, folder = check_name(name), Path(folder)
    paths, warnings = _clips_in(folder), []

    def examples() -> Iterator[np.ndarray]:
        for done, path in enumerate(paths):
            step = part(progress, 0.7 * done / len(paths), 0.7 * (done + 1) / len(paths))
            step(0.0)
            try:
                with Recording(path, step) as clip:
                    frames = clip_frames(clip)
            except StillroomError as error:
                warnings.append(f"Skipped {path.name}: {error}")
                continue
            if not len(frames):
                warnings.append(f"Skipped {path.name}: it is silent.")
            yield frames
        if len(warnings) == len(paths):
            raise StillroomError(f"No clip in {folder} could be used. {warnings[0]}")

    save_keyword(Dictionary(name, learn_atoms(examples(), part(progress, 0.7, 1))))
    return warnings


def _clips_in(folder: Path) -> list[Path]:
    try:
        if not folder.is_dir():
            raise StillroomError(f"{folder} is not a folder.")
        paths = sorted(
            path
            for path in folder.rglob("[!.]*")
            if path.suffix.lower() in AUDIO_SUFFIXES and path.is_file()
        )
    except OSError as error:
        raise StillroomError(f"Cannot read {folder}: {reason(error)}.") from error
    if not paths:
        raise StillroomError(f"There are no audio clips in {folder}.")
    return paths


def _find(word: str) -> _Stored | None:
    known, stem = _known(), stemmed(word)
    if folded(word) in known:
        return known[folded(word)]
    # The user's own keywords come first.
    variants = [key for key in (*_own()[0], *known) if stemmed(key) == stem]
    variants += [folded(name) for name, others in SYNONYMS.items() if stem in map(stemmed, others)]
    return known.get(variants[0]) if variants else None


def _known() -> dict[str, _Stored]:
    return _built_in() | _own()[0]


@cache
def _built_in() -> dict[str, _Stored]:
    folder = RESOURCES / "keywords"
    shipped = [read_dictionary(path) for path in sorted(folder.glob("*.json"))]
    return {folded(each.name): _Stored(each) for each in shipped}


def _own() -> tuple[dict[str, _Stored], list[str]]:
    own, problems = {}, []
    with suppress(OSError):
        for path in sorted((user_folder() / "keywords").glob("[!.]*.json")):
            try:
                status = path.stat()
                stored = _read(path, (status.st_mtime_ns, status.st_size, status.st_ino))
                own[folded(stored.dictionary.name)] = stored
            except StillroomError as error:
                problems.append(str(error))
            except OSError as error:
                problems.append(f"Cannot read {path}: {reason(error)}.")
    return own, problems


@lru_cache(maxsize=512)
def _read(path: Path, file_status: Hashable) -> _Stored:
    dictionary = read_dictionary(path)
    if dictionary.origin == "built-in":  # A copy in the user's folder is theirs to change.
        dictionary = replace(dictionary, origin="taught")
    return _Stored(dictionary, path, hash(dictionary.atoms.tobytes()))


def _own_named(name: str) -> tuple[Dictionary, Path]:
    stored = _known().get(folded(name))
    if stored is None:
        raise StillroomError(f"You have no keyword named {name!r}.")
    if stored.path is None:
        raise StillroomError(f"{name!r} is built in, and cannot be renamed or deleted.")
    return stored.dictionary, stored.path


def _path_for(name: str) -> Path:
    """A file name that is safe on every system, whatever the keyword holds."""
    key = folded(name)
    hint = "".join(letter for letter in key if letter.isascii() and letter.isalnum())[:24]
    digest = hashlib.sha256(key.encode("utf-8", "backslashreplace")).hexdigest()[:12]
    return user_folder() / "keywords" / f"{hint or 'keyword'}-{digest}.json"


def _remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise StillroomError(f"Cannot delete {path}: {reason(error)}.") from error
