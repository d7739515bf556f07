"""Vorbis comments and picture blocks, as FLAC and Ogg hold them."""

import base64
import re
from collections.abc import Iterable, Sequence

from mutagen import flac

from dsp.audio.markers import Marker
from dsp.audio.metadata.model import CHAPTER_FIELD, Picture, Tags

PICTURE_FIELD = "METADATA_BLOCK_PICTURE"
# The most bytes in a FLAC block, less some room for the vendor's name.
LARGEST_FLAC_BLOCK = (1 << 24) - 1024
_MOST_CHAPTERS = 999  # Chapters are numbered with three digits.
_NAME = re.compile(r"[ -<>-}]+")
_CLOCK = re.compile(r"(\d{1,4}):(\d\d?):(\d\d?(?:\.\d+)?)")


def read_comments(comments: Iterable[tuple[str, str]]) -> Tags:
    """Chapters also stay among the fields, as they stand."""
    tags, starts, titles = Tags(), {}, {}
    for name, text in comments:
        if name.upper() == PICTURE_FIELD:
            tags.pictures.append(read_picture(base64.b64decode(text + "==")))
        elif name.upper() == "COVERART":  # This is the older way to store a cover.
            tags.pictures.append(Picture.of(base64.b64decode(text + "==")))
        elif name.upper() != "COVERARTMIME":
            tags.fields.append((name, text))
        if (chapter := CHAPTER_FIELD.fullmatch(name)) and chapter[2]:
            titles[chapter[1]] = text
        elif chapter and (clock := _CLOCK.fullmatch(text.strip())):
            starts[chapter[1]] = 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    tags.chapters = sorted(Marker(start_s, titles.get(n, "")) for n, start_s in starts.items())
    return tags


def write_comments(
    tags: Tags, chapters: Sequence[Marker]
) -> tuple[list[tuple[str, str]], list[str]]:
    """The comments, but for pictures; and what they cannot hold."""
    comments, lost, room = [], list(tags.only_in_id3), LARGEST_FLAC_BLOCK
    fields = list(tags.fields)
    if not any(CHAPTER_FIELD.fullmatch(name) for name, _ in fields):
        for number, chapter in enumerate(chapters[:_MOST_CHAPTERS], 1):
            minutes, ms = divmod(max(round(1000 * chapter.start_s), 0), 60_000)
            clock = f"{minutes // 60:02}:{minutes % 60:02}:{ms / 1000:06.3f}"
            fields += [(f"CHAPTER{number:03}", clock), (f"CHAPTER{number:03}NAME", chapter.name)]
        lost += [f"markers beyond the first {_MOST_CHAPTERS}"] * bool(chapters[_MOST_CHAPTERS:])
        lost += ["the ends of regions"] * any(chapter.length_s for chapter in chapters)
    for name, text in fields:
        size = 5 + len(name) + len(text.encode())
        if _NAME.fullmatch(name) and size <= room:
            comments.append((name, text))
            room -= size
        else:
            lost.append(f"the tag “{name[:40]}”")
    return comments, lost


def read_picture(block: bytes) -> Picture:
    picture = flac.Picture(block)
    return Picture(picture.data, picture.mime, int(picture.type), picture.desc)


def write_picture(picture: Picture) -> bytes:
    block = flac.Picture()
    block.data, block.mime, block.type, block.desc = picture
    return bytes(block.write())
