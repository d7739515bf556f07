"""A first look at a file, by its content: its parts, and whether it is all there."""

import io
import struct
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from dsp.audio.atoms import find_atoms
from dsp.audio.chunks import MOST_CHUNKS, SOUND_CHUNKS, after_id3, find_chunks
from dsp.audio.reading import flac, mp3, ogg, unfinished
from dsp.audio.reading.joins import find_files, matroska_end
from dsp.audio.reading.segments import DecodeWarning, SplicedFile, StreamSegment, read_at

_FIRST_ATOMS = (b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip")
_MATROSKA = b"\x1a\x45\xdf\xa3"
_ASF, _ASF_PROPERTIES = b"\x30\x26\xb2\x75", bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")
# The sizes of a transport stream's packets, and where each has its marking letter G.
_TRANSPORT_PACKETS = {188: 0, 192: 4}
_OPENING_BYTES = 1 << 16  # How much of a file's start is searched for a stated size.
# The sizes that a program writes into a pipe, when it cannot know the true one.
_UNSTATED = (0x7FFFFFFF, 0xFFFFFFFF)
_LARGEST_FILE = 1 << 56  # A stated size of this many bytes or more is not believed.


def scan_file(path: Path) -> list[StreamSegment]:
    """The segments of `path`, in order. A file that is joined from several has several."""
    with path.open("rb") as file:
        if len(joined := find_files(file)) == 1:
            return _scan(file)
    segments = []
    for span in joined:
        with io.BufferedReader(SplicedFile(path, [span])) as file:
            segments += [segment.within(span) for segment in _scan(file)]
    return segments


def _scan(file: BinaryIO) -> list[StreamSegment]:
    start = after_id3(file)
    head, end = read_at(file, start, 12), file.seek(0, 2)
    if head[:4] in (b"RIFF", b"RF64", b"BW64") and head[8:] == b"WAVE":
        return [unfinished.find_wav_segment(file)]
    if head[:4] == b"fLaC":
        return [flac.find_segment(file, start, end)]
    if head[:4] == b"OggS":
        return ogg.find_segments(file, end)
    if mp3.has_frames_at(file, start, end):
        return mp3.find_segments(file, end)
    if segment := unfinished.find_other_segment(file):
        return [segment]
    demuxer, cut_short = _demuxer(head), end < _stated_end(file, head, end) < _LARGEST_FILE
    faults = frozenset([DecodeWarning.CUT_SHORT] * cut_short)
    return [StreamSegment((), demuxer, bool(demuxer), faults)]


def scan_mp3(path: Path) -> list[StreamSegment]:
    """For a file that a decoder has found to be an MP3, though it starts with something else."""
    with path.open("rb") as file:
        return mp3.find_segments(file, file.seek(0, 2))


def _demuxer(head: bytes) -> str | None:
    if head[4:8] in _FIRST_ATOMS:
        return "mov"
    if head.startswith(_MATROSKA):
        return "matroska"
    return "aac" if len(head) > 1 and head[0] == 0xFF and head[1] & 0xF6 == 0xF0 else None


def _stated_end(file: BinaryIO, head: bytes, end: int) -> float:
    """Where the container says that its sound ends, or 0 if it does not say."""
    if head[4:8] in _FIRST_ATOMS:
        atoms = find_atoms(file, 0, end)
        return max((atom.stop for atom in atoms if atom.name in (b"mdat", b"moof")), default=0)
    if head.startswith(_MATROSKA):
        return matroska_end(file, 0)
    if head.startswith(_ASF):
        properties = read_at(file, 0, _OPENING_BYTES).partition(_ASF_PROPERTIES)[2]
        return int.from_bytes(properties[24:32], "little")
    if head.startswith(b"FLV"):
        number = read_at(file, 0, _OPENING_BYTES).partition(b"\0\x08filesize\0")[2][:8]
        return struct.unpack(">d", number.ljust(8, b"\0"))[0]
    for packet, at in _TRANSPORT_PACKETS.items():
        if head[at : at + 1] == b"G" and read_at(file, at, 4 * packet)[::packet] == b"GGGG":
            return end + -end % packet
    if head[:4] == b".snd":
        sizes = [(int.from_bytes(head[4:8]), int.from_bytes(head[8:]))]
    elif head[:4] == b"RIFF":
        sizes = [(8, int.from_bytes(head[4:8], "little"))]
    else:
        places = islice(find_chunks(file)[1], MOST_CHUNKS)
        sizes = [(at, size) for name, at, size in places if name in SOUND_CHUNKS]
    return max((at + size for at, size in sizes if size not in _UNSTATED), default=0)
