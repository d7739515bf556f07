"""Giving the tracks of a finished MP4 or MOV what FFmpeg's copy of them lacks.

These are the edit lists, which hide trimmed footage, and the marks of Dolby Vision, 360° and 3D.
A track that FFmpeg does not know, such as a camera's motion data, also gets its description back.
"""

import io
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import BinaryIO

from dsp.audio.atoms import find_atoms
from dsp.audio.video.quicktime import Atoms, pack_atoms, read_movie, rewrite_movie

SECOND_EYE = b"lhvC"  # This marks Apple's spatial video, which Matroska has no place for.
_MARKS = (b"dvcC", b"dvvC", b"dvwC", b"sv3d", b"st3d", b"vexu", b"hfov", b"amve", SECOND_EYE)
_DESCRIPTIONS = (b"mdia", b"minf", b"stbl", b"stsd")
# The number of bytes before a track's descriptions, and before the atoms in a picture's
# description.
_ENTRIES_AT, _PICTURE_FIELDS = 8, 78
# The layout of an edit's duration, start and speed, in each version of the list.
_EDITS = (struct.Struct(">IiI"), struct.Struct(">QqI"))
_NUMBER = struct.Struct(">I")
_TRACK_SETTINGS = 52  # The number of bytes from a track's layer to its height.
_NOTHING = -1  # The start of an edit that shows nothing.


@dataclass(frozen=True)
class MovieTrack:
    number: int
    kind: bytes  # For example b"vide", b"soun" or b"tmcd".
    timescale: int  # The ticks in a second of its samples.
    # Each edit's duration is in the movie's ticks, and its start in the track's own.
    edits: list[tuple[int, int, int]]
    # The atoms in its picture's description that mark Dolby Vision, 360° and the like.
    marks: Atoms
    content: bytes

    @property
    def can_be_carried(self) -> bool:
        """Whether its samples can be copied as plain data. Timecode and chapters are made anew."""
        descriptions = int.from_bytes(_find(self.content, *_DESCRIPTIONS)[4:_ENTRIES_AT])
        return descriptions == 1 and self.kind not in (b"tmcd", b"text", b"vide")


@dataclass(frozen=True)
class Movie:
    timescale: int
    tracks: list[MovieTrack]
    is_fragmented: bool


@dataclass(frozen=True)
class Graft:
    """What a track of the copy takes over from a track of the source."""

    track: MovieTrack
    first_s: float | None = None  # When its first sample is decoded. None keeps FFmpeg's edits.
    is_carried: bool = False  # Whether it was copied as plain data.


def read_tracks(file: BinaryIO) -> Movie:
    movie = read_movie(file)
    tracks = [_track(content) for name, content in movie if name == b"trak"]
    timescale = _field(dict(movie).get(b"mvhd", b""), 12)
    return Movie(timescale, tracks, b"mvex" in dict(movie))


def graft_tracks(file: BinaryIO, grafts: Sequence[Graft | None], old_timescale: int) -> None:
    """`grafts` are for the tracks in order. The movie's timescale is a multiple of the old one."""
    movie = read_movie(file)
    header = dict(movie)[b"mvhd"]
    scale, waiting, longest = _field(header, 12) // max(old_timescale, 1), iter(grafts), 0
    ours = (_track(content).number for name, content in movie if name == b"trak")
    numbers = {graft.track.number: new for graft, new in zip(grafts, ours, strict=False) if graft}
    for index, (name, content) in enumerate(movie):
        if name == b"trak":
            if graft := next(waiting, None):
                if graft.is_carried:
                    content = _described(content, graft.track.content, numbers)
                movie[index] = name, (content := _grafted(content, graft, scale))
            duration, _ = _duration_at(head := _find(content, b"tkhd"), 20)
            longest = max(longest, int.from_bytes(head[duration]))
    movie[movie.index((b"mvhd", header))] = b"mvhd", _with_duration(header, 16, longest)
    rewrite_movie(file, movie)


def _described(ours: bytes, theirs: bytes, numbers: Mapping[int, int]) -> bytes:
    """Their track, with our table of samples. `numbers` are the new ones of the other tracks."""
    tables = _children(_find(ours, *_DESCRIPTIONS[:-1]))
    table = [(b"stsd", _find(theirs, *_DESCRIPTIONS)), *(a for a in tables if a[0] != b"stsd")]
    track = _replaced(theirs, _DESCRIPTIONS[:-1], pack_atoms(table))
    track = _replaced(track, (b"mdia", b"mdhd"), _find(ours, b"mdia", b"mdhd"))
    header, old = bytearray(_find(ours, b"tkhd")), _find(theirs, b"tkhd")
    # The track's flags are copied too.
    header[1:4], header[-_TRACK_SETTINGS:] = old[1:4], old[-_TRACK_SETTINGS:]
    links = [
        (
            kind,
            b"".join(numbers[n].to_bytes(4) for (n,) in _NUMBER.iter_unpack(ids) if n in numbers),
        )
        for kind, ids in _children(_find(theirs, b"tref"))
        if len(ids) % _NUMBER.size == 0
    ]
    track = _replaced(track, (b"tref",), pack_atoms([link for link in links if link[1]]))
    return _replaced(track, (b"tkhd",), bytes(header))


def _grafted(content: bytes, graft: Graft, scale: int) -> bytes:
    ours, theirs = _track(content), graft.track
    # FFmpeg's own marks may say the same in another way, and readers refuse to have both.
    if theirs.marks:
        descriptions = _find(content, *_DESCRIPTIONS)
        (codec, entry), *_ = _children(descriptions[_ENTRIES_AT:])
        others = [atom for atom in _children(entry[_PICTURE_FIELDS:]) if atom[0] not in _MARKS]
        entry = entry[:_PICTURE_FIELDS] + pack_atoms(others + theirs.marks)
        descriptions = descriptions[:_ENTRIES_AT] + pack_atoms([(codec, entry)])
        content = _replaced(content, _DESCRIPTIONS, descriptions)
    if graft.first_s is None or not theirs.edits:
        return content
    edits = b""
    for duration, start, speed in theirs.edits:
        if start != _NOTHING:
            start = max(round((start / theirs.timescale - graft.first_s) * ours.timescale), 0)
        edits += _EDITS[1].pack(duration * scale, start, speed)
    edit_list = struct.pack(">B3xI", 1, len(theirs.edits)) + edits
    total = scale * sum(duration for duration, _, _ in theirs.edits)
    header = b"tkhd", _with_duration(_find(content, b"tkhd"), 20, total)
    others = [atom for atom in _children(content) if atom[0] not in (b"tkhd", b"edts")]
    return pack_atoms([header, (b"edts", pack_atoms([(b"elst", edit_list)])), *others])


def _track(content: bytes) -> MovieTrack:
    edit_list, kind = _find(content, b"edts", b"elst"), _find(content, b"mdia", b"hdlr")[8:12]
    form, entries = _EDITS[edit_list[:1] == b"\1"], edit_list[8:]
    count = min(int.from_bytes(edit_list[4:8]), len(entries) // form.size)
    first = _children(_find(content, *_DESCRIPTIONS)[_ENTRIES_AT:])[: kind == b"vide"]
    return MovieTrack(
        _field(_find(content, b"tkhd"), 12),
        kind,
        _field(_find(content, b"mdia", b"mdhd"), 12) or 1,
        list(form.iter_unpack(entries[: count * form.size])),
        [a for _, entry in first for a in _children(entry[_PICTURE_FIELDS:]) if a[0] in _MARKS],
        content,
    )


def _field(header: bytes, at: int) -> int:
    """A number after a header's two dates, which are eight bytes longer in its version 1."""
    at += 8 * (header[:1] == b"\1")
    return int.from_bytes(header[at : at + 4])


def _duration_at(header: bytes, at: int) -> tuple[slice, int]:
    at, size = (at + 8, 8) if header[:1] == b"\1" else (at, 4)
    return slice(at, at + size), size


def _with_duration(header: bytes, at: int, duration: int) -> bytes:
    place, size = _duration_at(header, at)
    stored = min(duration, (1 << 8 * size) - 1).to_bytes(size)
    return header[: place.start] + stored + header[place.stop :]


def _children(content: bytes) -> Atoms:
    atoms = find_atoms(io.BytesIO(content), 0, len(content))
    return [(a.name, content[a.body : a.stop]) for a in atoms if a.stop <= len(content)]


def _find(content: bytes, *path: bytes) -> bytes:
    for name in path:
        content = next((inner for found, inner in _children(content) if found == name), b"")
    return content


def _replaced(content: bytes, path: Sequence[bytes], new: bytes) -> bytes:
    if not path:
        return new
    return pack_atoms(
        [
            (name, _replaced(inner, path[1:], new) if name == path[0] else inner)
            for name, inner in _children(content)
        ]
    )
