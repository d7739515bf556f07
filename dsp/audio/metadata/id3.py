"""ID3 tags, as MP3, AIFF and WAV hold them."""

import io
from collections.abc import Callable, Iterator, Sequence
from typing import Any, BinaryIO

from mutagen import id3

from dsp.audio.markers import Marker
from dsp.audio.metadata.model import (
    STALE_FIELDS,
    TIME_FIELD,
    Picture,
    Tags,
    as_chapters,
    usual_name,
)

_NAMES = {
    **{"TIT2": "TITLE", "TIT3": "SUBTITLE", "TIT1": "GROUPING", "TALB": "ALBUM", "TCON": "GENRE"},
    **{"TPE1": "ARTIST", "TPE2": "ALBUMARTIST", "TPE3": "CONDUCTOR", "TPE4": "REMIXER"},
    **{"TCOM": "COMPOSER", "TEXT": "LYRICIST", "TPUB": "PUBLISHER", "TCOP": "COPYRIGHT"},
    **{"TDRC": "DATE", "TDOR": "ORIGINALDATE", "TDRL": "RELEASEDATE", "TSRC": "ISRC"},
    **{"TRCK": "TRACKNUMBER", "TPOS": "DISCNUMBER", "TSST": "DISCSUBTITLE", "TCMP": "COMPILATION"},
    **{"TBPM": "BPM", "TKEY": "KEY", "TLAN": "LANGUAGE", "TMED": "MEDIA", "TMOO": "MOOD"},
    **{"TSOT": "TITLESORT", "TSOA": "ALBUMSORT", "TSOP": "ARTISTSORT", "TSOC": "COMPOSERSORT"},
    **{"TSO2": "ALBUMARTISTSORT", "TENC": "ENCODEDBY", "TOPE": "ORIGINALARTIST"},
    **{"TOAL": "ORIGINALALBUM", "MVNM": "MOVEMENTNAME", "MVIN": "MOVEMENT"},
    **{"WOAR": "WEBSITE", "WCOP": "LICENSE"},
}
_FRAMES = {name: frame for frame, name in _NAMES.items() if frame[0] != "W"}
_STALE_FRAMES = ("TSSE", "TLEN", "TSIZ", "TFLT", "MLLT", "ASPI", "SEEK")
_DESCRIPTIONS = {
    **{"SYLT": "timed lyrics", "POPM": "rating", "PCNT": "play count", "GEOB": "embedded files"},
    **{"PRIV": "other programs' private tags", "UFID": "database numbers"},
}
CHAPTER_EXTRAS = "chapters' pictures and links"
# The bytes of padding after a tag. Without any, some readers miss a short last frame.
_PADDING = 16
_NO_OFFSET = 0xFFFFFFFF  # The value that says that a chapter has no position in bytes.
_MOST_ENTRIES = 255  # The most entries in one table of contents.


def read_id3(file: BinaryIO, length_s: float) -> Tags:
    """The tag at the start of `file`, and an ID3v1 at its end."""
    try:
        file.seek(0)
        stored = id3.ID3(file, translate=False)
    except id3.ID3NoHeaderError:
        return Tags()
    file.seek(0)
    frames = id3.ID3(file)
    if stored.version[:2] not in ((2, 3), (2, 4)):
        stored = frames
    tags, spans = Tags(id3=_pack(stored)), []
    for frame in frames.values():
        kind = frame.FrameID
        if kind == "APIC":
            tags.pictures.append(Picture(frame.data, frame.mime, int(frame.type), frame.desc))
        elif kind == "CHAP":
            title = str(frame.sub_frames.get("TIT2", ""))
            spans.append((frame.start_time / 1000, frame.end_time / 1000, title))
            tags.only_in_id3 += [CHAPTER_EXTRAS] * bool(set(frame.sub_frames) - {"TIT2"})
        elif kind not in ("CTOC", *_STALE_FRAMES):
            if (fields := _fields(frame)) is None:
                tags.only_in_id3.append(_DESCRIPTIONS.get(kind, f"the ID3 frame {kind}"))
            elif kind == "RVA2":
                tags.add_missing(fields if "txxx:replaygain" not in str([*frames]).lower() else ())
            else:
                tags.fields += [(name, text) for name, text in fields if text]
    tags.only_in_id3 += ["unknown ID3 frames"] * bool(frames.unknown_frames)
    tags.chapters = as_chapters(spans, length_s)
    return tags


def write_id3(tags: Tags, chapters: Sequence[Marker], length_s: float) -> bytes:
    """The source's own tag if it had one, with all of `tags` that it lacks; or nothing if empty.

    `chapters` take the place of those in that tag, unless they are the same.
    """
    frames = (
        id3.ID3(io.BytesIO(tags.id3), translate=False, load_v1=False) if tags.id3 else id3.ID3()
    )
    had = read_id3(io.BytesIO(tags.id3), length_s) if tags.id3 else Tags()
    for key, frame in list(frames.items()):
        described = usual_name(getattr(frame, "desc", ""))
        if frame.FrameID in _STALE_FRAMES or described in (*STALE_FIELDS, TIME_FIELD):
            del frames[key]
    had.fields = [pair for pair in had.fields if usual_name(pair[0]) != TIME_FIELD]
    held = {usual_name(name) for name, _ in had.fields}
    for name, texts in tags.by_name().items():
        if usual_name(name) not in held and texts != had.by_name().get(name):
            for frame in _frames_for(name, texts, frames.version[1]):
                frames.add(frame)
    for number, picture in enumerate(tags.pictures):
        if picture not in had.pictures:
            frame = id3.APIC(3, picture.mime, picture.role, picture.description, picture.content)
            # Otherwise one picture would replace another of the same description.
            frame.salt = " " * number
            frames.add(frame)
    if list(chapters) != had.chapters:
        frames.delall("CHAP")
        frames.delall("CTOC")
        for frame in _chapter_frames(chapters, length_s):
            frames.add(frame)
    for frame in frames.getall("CHAP"):
        # The offsets counted the bytes of the old file.
        frame.start_offset = frame.end_offset = _NO_OFFSET
    return _pack(frames) if frames or frames.unknown_frames else b""


def without_fields(file: BinaryIO, is_unwanted: Callable[[str, str], object]) -> bytes:
    """The tag in `file` without the frames that hold an unwanted field, by usual name and text."""
    frames = id3.ID3(file, translate=False, load_v1=False)
    for key, frame in list(frames.items()):
        if any(is_unwanted(usual_name(name), text) for name, text in _fields(frame) or ()):
            del frames[key]
    return _pack(frames)


def put_before(file: BinaryIO, tag: bytes) -> None:
    """Move the sound of an MP3 along, and put `tag` before it."""
    _save(id3.ID3(io.BytesIO(tag), translate=False, load_v1=False), file)


def _pack(frames: Any) -> bytes:
    _save(frames, file := io.BytesIO())
    return file.getvalue()


def _save(frames: Any, file: BinaryIO) -> None:
    version = 3 if frames.version[:2] == (2, 3) else 4  # Some players need the older one.
    frames.save(file, v1=0, v2_version=version, v23_sep=None, padding=lambda _: _PADDING)


def _fields(frame: Any) -> list[tuple[str, str]] | None:
    """None if the frame is not text."""
    kind = frame.FrameID
    if kind == "TXXX":
        known = usual_name(frame.desc) in ("LYRICS", *_FRAMES)
        return [(usual_name(frame.desc) if known else frame.desc, text) for text in frame.text]
    if kind == "COMM":
        named = frame.desc if frame.desc.startswith("iTun") else f"COMMENT:{frame.desc}"
        return [
            ("COMMENT" if frame.desc in ("", "ID3v1 Comment") else named, t) for t in frame.text
        ]
    if kind == "USLT":
        return [("LYRICS", frame.text)]
    if kind == "TMCL":
        return [("PERFORMER", f"{person} ({part})") for part, person in frame.people]
    if kind == "TIPL":
        return [(role.upper() or "CREDIT", person) for role, person in frame.people]
    if kind == "RVA2" and frame.desc.lower() in ("track", "album"):
        name = f"REPLAYGAIN_{frame.desc.upper()}"
        return [(f"{name}_GAIN", f"{frame.gain:+.2f} dB"), (f"{name}_PEAK", f"{frame.peak:.6f}")]
    if issubclass(type(frame), id3.UrlFrame):
        return [(_NAMES.get(kind) or getattr(frame, "desc", "") or "URL", frame.url)]
    if issubclass(type(frame), id3.TextFrame):
        return [(_NAMES.get(kind, kind), str(text)) for text in frame.text]
    return None


def _frames_for(name: str, texts: list[str], version: int) -> Iterator[Any]:
    usual = usual_name(name)
    if usual == "LYRICS":
        for number, text in enumerate(texts):
            yield id3.USLT(3, "eng", str(number + 1) if number else "", text)
    elif usual.partition(":")[0] == "COMMENT":
        yield id3.COMM(3, "eng", name.partition(":")[2], texts)  # Players show no other language.
    elif usual in _FRAMES:
        frame: Any = id3.Frames[_FRAMES[usual]](3, texts)
        # A date that is not written as ISO's would be cut down to the part that is.
        fits = [str(text) for text in frame.text] == texts
        if fits and version == 3 and usual == "DATE" and texts[0].isdecimal():
            frame = id3.TYER(3, texts)
        yield frame if fits else id3.TXXX(3, usual, texts)
    else:
        yield id3.TXXX(3, name, texts)


def _chapter_frames(chapters: Sequence[Marker], length_s: float) -> Iterator[Any]:
    names = [f"ch{number}" for number in range(len(chapters))]
    following = [*(chapter.start_s for chapter in chapters[1:]), length_s]
    for name, chapter, next_s in zip(names, chapters, following, strict=False):
        times_s = (
            chapter.start_s,
            chapter.end_s if chapter.length_s else max(next_s, chapter.start_s),
        )
        start, end = (min(max(round(1000 * time_s), 0), _NO_OFFSET) for time_s in times_s)
        yield id3.CHAP(name, start, end, sub_frames=[id3.TIT2(3, chapter.name)])
    while len(names) > _MOST_ENTRIES:
        groups = [names[at : at + _MOST_ENTRIES] for at in range(0, len(names), _MOST_ENTRIES)]
        names = [f"from-{group[0]}" for group in groups]
        for name, group in zip(names, groups, strict=True):
            yield id3.CTOC(name, id3.CTOCFlags.ORDERED, group)
    if names:
        yield id3.CTOC("toc", id3.CTOCFlags.TOP_LEVEL | id3.CTOCFlags.ORDERED, names)
