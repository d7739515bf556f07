"""Reading the tags of M4A, MKV, WavPack, WMA and others."""

from collections.abc import Iterator
from typing import Any, BinaryIO

from mutagen import apev2, mp4

from dsp.audio.metadata.covers import read_covers
from dsp.audio.metadata.model import Picture, Tags, as_chapters, usual_name
from dsp.audio.reading.container import open_container, read_chapters
from dsp.audio.recording import Recording

MP4_NAMES = {
    **{"©nam": "TITLE", "©ART": "ARTIST", "aART": "ALBUMARTIST", "©alb": "ALBUM", "©day": "DATE"},
    **{"©wrt": "COMPOSER", "©gen": "GENRE", "©cmt": "COMMENT", "©lyr": "LYRICS", "tmpo": "BPM"},
    **{"cprt": "COPYRIGHT", "©grp": "GROUPING", "©wrk": "WORK", "©mvn": "MOVEMENTNAME"},
    **{"©mvi": "MOVEMENT", "©mvc": "MOVEMENTTOTAL", "trkn": "TRACKNUMBER", "disk": "DISCNUMBER"},
    **{"cpil": "COMPILATION", "desc": "DESCRIPTION", "©too": "ENCODER", "pgap": "GAPLESS_PLAYBACK"},
    **{"sonm": "TITLESORT", "soal": "ALBUMSORT", "soar": "ARTISTSORT", "soco": "COMPOSERSORT"},
    **{"soaa": "ALBUMARTISTSORT", "©pub": "PUBLISHER", "©enc": "ENCODEDBY"},
}
_TRACK_DETAILS = ("HANDLER_NAME", "VENDOR_ID", "LANGUAGE", "BPS", "NUMBER_OF", "_STATISTICS")
_BACK_COVER = 4  # ID3's number for a picture of the back cover.


def read_mp4(file: BinaryIO) -> Tags:
    tags = Tags()
    file.seek(0)
    atoms = mp4.Atoms(file)
    if b"moov.udta.meta.ilst" not in atoms:
        return tags
    for key, values in mp4.MP4Tags(atoms, file).items():
        # Such a key is an index into QuickTime's own list of keys.
        if not key.replace("©", "").isprintable():
            continue
        name = MP4_NAMES.get(key) or key.split(":", 2)[-1].replace("©", "")
        for value in values if isinstance(values, list) else [values]:
            if key == "covr":
                tags.pictures.append(Picture.of(bytes(value)))
            elif (text := _mp4_text(value)) is None:
                tags.untranslated.append(f"the tag “{name[:40]}”")
            elif text:
                tags.fields.append((name, text))
    return tags


def add_ape(tags: Tags, file: BinaryIO) -> None:
    """WavPack and Monkey's Audio use these, and some programs keep an MP3's ReplayGain in one."""
    try:
        file.seek(0)
        items = apev2.APEv2(file).items()
    except apev2.APENoHeaderError:
        return
    fields = []
    for name, value in items:
        if value.kind != apev2.BINARY:
            fields += [(usual_name(name), text) for text in str(value).split("\0")]
        elif name.lower().startswith("cover art"):
            picture = Picture.of(value.value.partition(b"\0")[2])
            if all(picture.content != other.content for other in tags.pictures):
                back = "back" in name.lower()
                tags.pictures.append(picture._replace(role=_BACK_COVER) if back else picture)
        else:
            tags.untranslated.append(f"the tag “{name[:40]}”")
    tags.add_missing(fields)


def add_from_ffmpeg(tags: Tags, recording: Recording) -> None:
    """What mutagen does not read: chapters, and the tags of video and rarer containers."""
    demuxer = recording.facts.demuxer or recording.format.lower()
    with open_container(recording.path, demuxer) as container:
        # The two libraries name some tags differently, so a known text counts as a known tag.
        known = {text for _, text in tags.fields}
        tags.add_missing(
            pair
            for pair in _ffmpeg_fields(container, recording.sound_track)
            if pair[1] not in known
        )
        spans = (
            (float(c["start"] * clock), float(c["end"] * clock), c["metadata"].get("title", ""))
            for c in read_chapters(container)
            if (clock := c["time_base"])
        )
        tags.chapters = tags.chapters or as_chapters(spans, recording.length / recording.rate)
        tags.pictures = tags.pictures or list(read_covers(container).values())
        tags.untranslated += ["attached files"] * any(
            stream.type == "attachment" for stream in container.streams
        )


def _ffmpeg_fields(container: Any, sound_track: int) -> Iterator[tuple[str, str]]:
    found = {usual_name(name): text for name, text in container.metadata.items()}
    for name, text in container.streams.audio[sound_track].metadata.items():
        if not name.upper().startswith(_TRACK_DETAILS):
            found.setdefault(usual_name(name), text)
    for stream in container.streams:
        if timecode := stream.metadata.get("timecode"):
            found.setdefault("TIMECODE", timecode)
    if "PART_NUMBER" in found:
        found.setdefault("TRACKNUMBER", found.pop("PART_NUMBER"))
    return iter(found.items())


def _mp4_text(value: Any) -> str | None:
    if isinstance(value, tuple):  # This is a pair such as track 3 of 12.
        return f"{value[0]}/{value[1]}" if value[1] else str(value[0])
    if isinstance(value, bytes):
        is_text = getattr(value, "dataformat", None) == mp4.AtomDataType.UTF8
        return value.decode("utf-8", "replace") if is_text else None
    return str(int(value)) if isinstance(value, int) else str(value)
