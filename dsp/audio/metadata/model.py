"""Metadata in terms that every format can be translated from and to."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from dsp.audio.chunks import Chunk
from dsp.audio.markers import Marker
from dsp.audio.speakers import Speakers, speakers_of

LARGEST_METADATA_BYTES = 64 << 20  # The most metadata that is read from one file.
FRONT_COVER = 3  # ID3's number for a picture of the front cover.
PLACE_LEFT_OUT = "The place where it was recorded was left out."
CHAPTER_FIELD = re.compile(r"CHAPTER(\d+)(NAME)?", re.IGNORECASE)

# They describe the old encoding, or are kept in `Metadata` under a name of their own.
STALE_FIELDS = {
    *("ENCODER", "ENCODER_OPTIONS", "ENCODERSETTINGS", "SOFTWARE", "ITUNSMPB", "ENCODING PARAMS"),
    *("MAJOR_BRAND", "MINOR_VERSION", "COMPATIBLE_BRANDS", "GAPLESS_PLAYBACK", "DURATION"),
    *("MP3GAIN_MINMAX", "MP3GAIN_ALBUM_MINMAX", "MP3GAIN_UNDO"),
}
# This matches the start of a field's name.
LOUDNESS_FIELD = re.compile(r"REPLAYGAIN_|R128_|ITUNNORM")
IXML_FIELD = "IXML"  # This field holds a recorder's iXML in FLAC, which has no chunk for it.
TIME_FIELD, MASK_FIELD = "TIME_REFERENCE", "WAVEFORMATEXTENSIBLE_CHANNEL_MASK"
_OTHER_NAMES = {
    **dict.fromkeys(("ALBUM_ARTIST", "ALBUM ARTIST"), "ALBUMARTIST"),
    **dict.fromkeys(("UNSYNCEDLYRICS", "UNSYNCED LYRICS", "USLT"), "LYRICS"),
    **dict.fromkeys(("ENCODED_BY", "ENCODED-BY"), "ENCODEDBY"),
    **{"TRACK": "TRACKNUMBER", "DISC": "DISCNUMBER", "YEAR": "DATE"},
}
_SAME_MOMENT_S = 0.0011  # Times this close are one moment, since chapters count in milliseconds.


class Picture(NamedTuple):
    content: bytes
    mime: str
    role: int = FRONT_COVER  # What the picture shows, by ID3's numbers.
    description: str = ""

    @classmethod
    def of(cls, content: bytes, role: int = FRONT_COVER) -> "Picture":
        kinds = {b"\x89P": "png", b"GI": "gif", b"BM": "bmp", b"RI": "webp"}
        return cls(content, f"image/{kinds.get(content[:2], 'jpeg')}", role)


def usual_name(name: str) -> str:
    return _OTHER_NAMES.get(name.upper(), name.upper())


@dataclass
class Tags:
    # The fields are named as in Vorbis comments.
    fields: list[tuple[str, str]] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    chapters: list[Marker] = field(default_factory=list)
    id3: bytes = b""  # The ID3 tag as it stands, for a format that takes one.
    # The names of what that tag holds beyond the attributes above.
    only_in_id3: list[str] = field(default_factory=list)
    untranslated: list[str] = field(default_factory=list)  # The names of what no export can hold.

    def values(self, name: str) -> list[str]:
        return [text for found, text in self.fields if usual_name(found) == name]

    def by_name(self) -> dict[str, list[str]]:
        """For formats other than Vorbis comments, where FFmpeg calls the comment a description."""
        named: dict[str, list[str]] = {}
        spelling = {} if self.values("COMMENT") else {"DESCRIPTION": "COMMENT"}
        for name, text in self.fields:
            if not CHAPTER_FIELD.fullmatch(name):
                named.setdefault(spelling.setdefault(usual_name(name), name), []).append(text)
        return named

    def add_missing(self, fields: Iterable[tuple[str, str]]) -> None:
        """Take from a lesser tag of the same file those fields that this one lacks."""
        known = {usual_name(name) for name, _ in self.fields}
        self.fields += [pair for pair in fields if pair[1] and usual_name(pair[0]) not in known]


@dataclass
class Metadata:
    """`chunks` suit `container` alone. The other fields can be written in other formats too."""

    container: str = ""  # One of "WAV", "AIFF", "CAF" and "FLAC", or empty.
    chunks: list[Chunk] = field(default_factory=list)
    tags: Tags = field(default_factory=Tags)
    markers: list[Marker] = field(default_factory=list)
    time_reference: int | None = None  # The first sample's time, in samples since midnight.
    channel_mask: int | None = None
    subformat_tail: bytes = b""  # This tells Ambisonics from loudspeaker channels.
    stored_columns: tuple[int, ...] = ()  # Where the channels are, as `chunks` describe them.
    tags_changed: bool = False  # Whether `tags` now differ from what the chunks hold of them.
    # The names of what the chunks hold beyond the attributes above.
    only_in_chunks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # These apply whatever the export's format.

    def first(self, name: bytes) -> bytes:
        return next((content for found, content in self.chunks if found == name), b"")

    def speakers(self, channels: int) -> Speakers:
        """Empty unless each channel has one."""
        speakers = speakers_of(self.channel_mask or 0)[:channels]
        return speakers if len(speakers) == channels else ()

    def all_markers(self) -> list[Marker]:
        """With the chapters, but once where a file holds the same one both ways."""
        starts: dict[str, list[float]] = {}
        for chapter in self.tags.chapters:
            starts.setdefault(chapter.name, []).append(chapter.start_s)
        own = [
            marker
            for marker in self.markers
            if all(abs(marker.start_s - s) > _SAME_MOMENT_S for s in starts.get(marker.name, ()))
        ]
        return sorted([*own, *self.tags.chapters], key=lambda marker: marker.start_s)


def as_chapters(spans: Iterable[tuple[float, float, str]], length_s: float) -> list[Marker]:
    """From start, end and title. An end is kept only where it says something."""
    spans = sorted(spans)
    # The last 0.1 s is left aside, because encoders pad the end differently.
    following = [*(start_s for start_s, _, _ in spans[1:]), length_s - 0.1]
    return [
        Marker(
            start_s, title, end_s - start_s if start_s < end_s < next_s - _SAME_MOMENT_S else 0.0
        )
        for (start_s, end_s, title), next_s in zip(spans, following, strict=False)
    ]
