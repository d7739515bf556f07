"""Whether a FLAC holds what its header says, which libsndfile takes on trust.

A few frames are looked at, so that a healthy file still opens at once.
"""

import re
from itertools import islice, pairwise
from typing import BinaryIO

from dsp.audio.chunks import MOST_CHUNKS, flac_places
from dsp.audio.reading.segments import StreamSegment, read_at

_FRAME = re.compile(rb"\xff[\xf8\xf9]")
_SPOTS = 8  # The number of evenly spread places at which the frames are checked.


def find_segment(file: BinaryIO, start: int, end: int) -> StreamSegment:
    as_stated, _ = _sample_frames(file, start, end)
    if as_stated:
        return StreamSegment(demuxer="flac")
    return StreamSegment((range(start, end),), "flac", needs_ffmpeg=True)


def known_until(file: BinaryIO, start: int, end: int) -> int:
    """The position up to which the FLAC at `start` surely reaches. Another file may follow."""
    return _sample_frames(file, start, end)[1]


def _sample_frames(file: BinaryIO, start: int, end: int) -> tuple[bool, int]:
    """Whether the frames count upwards within the stated length, and how far they are known."""
    info = read_at(file, start + 8, 18)
    block, length = int.from_bytes(info[2:4]), int.from_bytes(info[13:18]) % (1 << 36)
    blocks = islice(flac_places(file, start), MOST_CHUNKS)
    first = max((at + size for _, at, size in blocks), default=end)
    opening = read_at(file, first, 4)
    if len(opening) < 4:
        return False, first
    # This covers two of the file's largest frames.
    reach = min(max(2 * int.from_bytes(info[7:10]), 1 << 15), 1 << 18)
    tail = max(end - reach, first)
    spots = {first + (end - first) * n // _SPOTS for n in range(_SPOTS)} | {tail}
    found = {}
    for spot in spots:
        content = read_at(file, spot, reach)
        for match in _FRAME.finditer(content):
            head = content[match.start() : match.start() + 16]
            if (number := _frame_number(head, opening)) is not None:
                found[spot + match.start()] = number * (1 if head[1] & 1 else block)
    samples = [found[at] for at in sorted(found)]
    in_order = all(one < other for one, other in pairwise([*samples, length]))
    return in_order, tail if in_order and max(found, default=0) >= tail else first


def _frame_number(head: bytes, opening: bytes) -> int | None:
    """The number in a frame's header, if that is whole and of the same kind as `opening`."""
    if len(head) < 16 or (head[1], head[2] & 15, head[3] & 15) != (
        opening[1],
        opening[2] & 15,
        opening[3] & 15,
    ):
        return None
    ones = 8 - (head[4] ^ 0xFF).bit_length()  # The number is coded as UTF-8 codes a letter.
    number, at = head[4] & 0x7F >> ones, 4 + max(ones, 1)
    if ones in (1, 8) or any(byte >> 6 != 2 for byte in head[5:at]):
        return None
    for byte in head[5:at]:
        number = number << 6 | byte & 0x3F
    at += {6: 1, 7: 2}.get(head[2] >> 4, 0) + {12: 1, 13: 2, 14: 2}.get(head[2] & 15, 0)
    checksum = 0
    for byte in head[: at + 1]:
        checksum ^= byte
        for _ in range(8):
            checksum = checksum << 1 ^ (0x107 if checksum & 0x80 else 0)
    return None if checksum else number
