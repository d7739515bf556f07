"""The atoms (boxes) of MP4 and QuickTime files."""

from collections.abc import Iterator
from typing import BinaryIO, NamedTuple


class Atom(NamedTuple):
    name: bytes
    start: int
    body: int
    stop: int  # The end that the atom states, which may lie beyond the file.


def find_atoms(file: BinaryIO, at: int, end: int) -> Iterator[Atom]:
    """Those from `at` to `end`, until one makes no sense."""
    while at + 8 <= end:
        file.seek(at)
        head = file.read(16)
        size, body = int.from_bytes(head[:4]), at + 8
        if size == 1:
            size, body = int.from_bytes(head[8:]), at + 16
        stop = at + size if size else end
        if stop < body:
            return
        yield Atom(head[4:8], at, body, stop)
        at = stop


def pack_atom(name: bytes, content: bytes) -> bytes:
    return (8 + len(content)).to_bytes(4) + name + content
