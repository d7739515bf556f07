"""Giving a finished MP4 or MOV the tags that FFmpeg does not write, such as Apple's location."""

import io
import re
from collections.abc import Mapping
from typing import BinaryIO

from dsp.audio.atoms import find_atoms, pack_atom
from dsp.audio.metadata.model import LARGEST_METADATA_BYTES

_OWN = (b"chpl", b"\xa9swr")  # The atoms that FFmpeg writes itself: its chapters and its name.
# The old encoder's delay would put the new sound out of step, and its loudness may have changed.
_STALE_ITEM = re.compile(
    rb"----(?=.{4}mean.{4}com\.apple\.iTunes.{4}name.{4}(?i:iTunSMPB|iTunNORM|replaygain_))",
    re.DOTALL,
)
_UTF_8 = (1).to_bytes(4) + bytes(4)  # The type of a value, and its language.

Atoms = list[tuple[bytes, bytes]]


def copy_tag_atoms(source: BinaryIO, target: BinaryIO) -> None:
    """The movie's user data and metadata as they stand, in place of FFmpeg's of the same name."""
    theirs, ours = read_movie(source, b"udta", b"meta", b"uuid"), read_movie(target)
    user_data = [
        (name, _STALE_ITEM.sub(b"free", content))
        for name, content in _user_data(theirs)
        if name not in _OWN
    ]
    names = {name for name, _ in user_data}
    user_data += [atom for atom in _user_data(ours) if atom[0] not in names]
    kept = [atom for atom in ours if atom[0] != b"udta"]
    added = [atom for atom in theirs if atom[0] != b"udta"]
    rewrite_movie(target, [*kept, (b"udta", pack_atoms(user_data)), *added])


def add_keyed_tags(target: BinaryIO, tags: Mapping[str, str]) -> None:
    """As QuickTime metadata, which takes any name."""
    keys = pack_atoms([(b"mdta", name.encode()) for name in tags])
    values = [
        (number.to_bytes(4), pack_atom(b"data", _UTF_8 + text.encode()))
        for number, text in enumerate(tags.values(), 1)
    ]
    meta = [
        (b"hdlr", bytes(8) + b"mdta" + bytes(14)),
        (b"keys", bytes(4) + len(tags).to_bytes(4) + keys),
        (b"ilst", pack_atoms(values)),
    ]
    rewrite_movie(target, [*read_movie(target), (b"meta", pack_atoms(meta))])


def read_movie(file: BinaryIO, *only: bytes) -> Atoms:
    """The atoms within the movie atom: all, or those named that are whole."""
    end, found = file.seek(0, 2), []
    movie = next((atom for atom in find_atoms(file, 0, end) if atom.name == b"moov"), None)
    for atom in find_atoms(file, movie.body, movie.stop) if movie else ():
        if not only or (
            atom.name in only and atom.stop <= min(end, atom.body + LARGEST_METADATA_BYTES)
        ):
            file.seek(atom.body)
            found.append((atom.name, file.read(atom.stop - atom.body)))
    return found


def _user_data(movie: Atoms) -> Atoms:
    return [
        (atom.name, content[atom.body : atom.stop])
        for name, content in movie
        if name == b"udta"
        for atom in find_atoms(io.BytesIO(content), 0, len(content))
        if atom.stop <= len(content)
    ]


def rewrite_movie(file: BinaryIO, movie: Atoms) -> None:
    """FFmpeg puts the movie atom last, so it can grow without moving a sample."""
    atoms = find_atoms(file, 0, file.seek(0, 2))
    file.truncate(file.seek(next(atom.start for atom in atoms if atom.name == b"moov")))
    file.write(pack_atom(b"moov", pack_atoms(movie)))


def pack_atoms(atoms: Atoms) -> bytes:
    return b"".join(pack_atom(*atom) for atom in atoms)
