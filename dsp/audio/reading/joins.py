"""Finding where one file ends and the next begins, in files that were put end to end."""

import re
from itertools import islice, pairwise
from typing import BinaryIO

from dsp.audio.atoms import find_atoms
from dsp.audio.chunks import MOST_CHUNKS, after_id3
from dsp.audio.reading import flac, mp3, ogg
from dsp.audio.reading.segments import read_at, search

# How a file of each format begins. MP3 and bare AAC have no mark, only a run of frames.
_OPENINGS = {
    "wav": rb"RIFF.{4}WAVE",
    "rf64": rb"(?:RF|BW)64.{4}WAVEds64",
    "aiff": rb"FORM.{4}AIF[FC]",
    "caf": rb"caff\x00\x01\x00\x00desc",
    "flac": rb"fLaC[\0\x80]\0\0\x22",
    "ogg": rb"OggS\x00\x02",
    "mov": rb"\0\0\0.ftyp[ -~]{4}",
    "matroska": rb"\x1a\x45\xdf\xa3.{8,48}?(?:matroska|webm)",
    "aac": rb"\xff[\xf0\xf1\xf8\xf9]",
    "mp3": rb"\xff[\xe2-\xe7\xf2-\xf7\xfa-\xff][\x10-\xeb]",
}
_PATTERNS = {kind: re.compile(opening, re.DOTALL) for kind, opening in _OPENINGS.items()}
_TAG = rb"ID3[\2-\4]\0"
_HEAD_BYTES = 64  # How much of a file's start is read to recognise its kind.
_MATROSKA_SEGMENT = b"\x18\x53\x80\x67"
# This many frames must follow each other, because other bytes can look like one frame.
_AAC_FRAMES_TO_TRUST = 6


def find_files(file: BinaryIO) -> list[range]:
    """The bytes of each joined file. A run of MP3, AAC or Ogg files counts as one file."""
    starts, end = [0], file.seek(0, 2)
    while starts[-1] < (stop := _next_file(file, starts[-1], end)) < end:
        starts.append(stop)
    return [range(*span) for span in pairwise([*starts, end])]


def matroska_end(file: BinaryIO, start: int) -> int:
    """Where the Matroska file at `start` says that it ends, or 0 if it does not say."""
    before, found, size = read_at(file, start, 256).partition(_MATROSKA_SEGMENT)
    width = 9 - size.ljust(1, b"\1")[0].bit_length()
    stated = int.from_bytes(size[:width]) % (1 << 7 * width)
    known = found and stated != (1 << 7 * width) - 1
    return start + len(before) + len(found) + width + stated if known else 0


def _next_file(file: BinaryIO, start: int, end: int) -> int:
    """Where the file after the one at `start` begins, or else `end`."""
    start = after_id3(file, start)
    kind = _kind_at(file, start, end)
    if kind == "flac":
        return _search(file, flac.known_until(file, start, end), end, "")
    if kind == "ogg":
        return _search(file, ogg.after_pages(file, start), end, kind)
    if kind in ("mp3", "aac"):
        frame_bytes = mp3.frame_bytes if kind == "mp3" else _aac_frame_bytes
        while size := frame_bytes(read_at(file, start, 7)):
            start += size
        return _search(file, start, end, kind)
    if start < (stop := _stated_end(file, kind, start, end)) < end:
        # A byte of padding or an ID3v1 tag may lie between the two.
        tagged = read_at(file, stop, 3) == b"TAG"
        for at in (stop, stop + (mp3.ID3V1_BYTES if tagged else 1)):
            if _kind_at(file, after_id3(file, at), end):
                return at
    return end


def _stated_end(file: BinaryIO, kind: str, start: int, end: int) -> int:
    head = read_at(file, start, _HEAD_BYTES)
    if kind in ("wav", "aiff"):
        return start + 8 + int.from_bytes(head[4:8], "little" if kind == "wav" else "big")
    if kind == "rf64":
        return start + 8 + int.from_bytes(head[20:28], "little")
    if kind == "matroska":
        return matroska_end(file, start)
    at = start + 8
    if kind == "mov":
        seen: set[bytes] = set()
        for atom in islice(find_atoms(file, start, end), MOST_CHUNKS):
            if {b"moov", b"mdat"} <= seen and _kind_at(file, after_id3(file, atom.start), end):
                return atom.start
            seen.add(atom.name)
            at = atom.stop
        return at
    while kind == "caf" and at < end and not _kind_at(file, after_id3(file, at), end):
        if not (size := int.from_bytes(read_at(file, at + 4, 8))):
            break
        at += 12 + size
    return at


def _search(file: BinaryIO, at: int, end: int, own: str) -> int:
    """Where the next file begins that is not of the kind `own`, or else `end`."""
    openings = [_TAG, *(opening for kind, opening in _OPENINGS.items() if kind != own)]
    pattern = re.compile(b"|".join(openings), re.DOTALL)
    while (at := search(file, pattern, at, end)) < end:
        untagged = after_id3(file, at)
        in_ogg = read_at(file, max(at - 9, 0), 5) == b"\x7fFLAC"
        if _kind_at(file, untagged, end) not in ("", own) and not in_ogg:
            return at
        at = max(untagged, at + 1)
    return end


def _kind_at(file: BinaryIO, at: int, end: int) -> str:
    """The format of the file that begins at `at`, or an empty text if none does."""
    head = read_at(file, at, _HEAD_BYTES)
    kind = next((kind for kind, pattern in _PATTERNS.items() if pattern.match(head)), "")
    if kind == "mp3" and not mp3.has_frames_at(file, at, end):
        return ""
    for _ in range(_AAC_FRAMES_TO_TRUST if kind == "aac" else 0):
        if not (size := _aac_frame_bytes(read_at(file, at, 7))):
            return ""
        at += size
    return kind


def _aac_frame_bytes(head: bytes) -> int:
    """The size of the ADTS frame that starts with `head`, or 0 if it is none."""
    size = int.from_bytes(head[3:6]) >> 5 & 0x1FFF
    return size if _PATTERNS["aac"].match(head) and size > len(head) else 0
