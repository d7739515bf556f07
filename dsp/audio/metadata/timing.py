"""The metadata that names times: the time stamp and the markers, after a cut or an edit."""

import re
from collections.abc import Sequence

from dsp.audio.chunks import Chunk
from dsp.audio.markers import Marker
from dsp.audio.metadata.aiff_chunks import TEXT_NAMES, marker_chunks
from dsp.audio.metadata.model import CHAPTER_FIELD, Metadata
from dsp.audio.metadata.wav_chunks import cue_chunks, with_time_reference
from dsp.audio.time_map import TimeMap

_DAY_S = 24 * 3600
# These chunks stay true when a sound is cut. A LIST is named with its kind. The bytes 4 and 6 are
# FLAC's comments and pictures.
_TIMELESS = {
    *(b"bext", b"iXML", b"LISTINFO", b"id3 ", b"ID3 ", b"CHAN", b"chan", b"info"),
    *(b"\x04", b"\x06", *TEXT_NAMES),
}
_MARKER_CHUNKS = {b"cue ", b"plst", b"LISTadtl", b"MARK"}
_TIMED_FIELDS = ("CUESHEET", "TIMECODE")


def replace_markers(found: Metadata, markers: Sequence[Marker], rate: int) -> None:
    """Put `markers` in the place of the file's cues and chapters."""
    tags = found.tags
    found.markers, tags.chapters = list(markers), []
    tags.fields = [pair for pair in tags.fields if not CHAPTER_FIELD.fullmatch(pair[0])]
    found.chunks = [chunk for chunk in found.chunks if _kind(chunk) not in _MARKER_CHUNKS]
    found.tags_changed = True
    if found.container in ("WAV", "AIFF"):
        found.chunks += (cue_chunks if found.container == "WAV" else marker_chunks)(markers, rate)


def retime(found: Metadata, time_map: TimeMap, old_rate: int, rate: int) -> None:
    """Move the time stamp and the markers by `time_map`, and leave out what cannot be moved."""
    tags, start_s, stamp = found.tags, time_map.source_start_s, found.time_reference
    lost = (
        ["time code"] * bool(stamp is None and tags.values("TIMECODE"))
        + found.only_in_chunks
        + tags.only_in_id3
    )
    if start_s is None:
        lost += ["time stamp"] * bool(stamp) + ["iXML"] * bool(found.first(b"iXML"))
        found.time_reference = None
    elif stamp is not None:
        found.time_reference = round((stamp / old_rate + start_s) * rate)
        if found.time_reference < 0:  # The sound now starts before midnight.
            found.time_reference += _DAY_S * rate
    tags.fields = [pair for pair in tags.fields if not pair[0].upper().startswith(_TIMED_FIELDS)]
    tags.id3, tags.only_in_id3, found.only_in_chunks = b"", [], []
    found.chunks = [
        _restamped(chunk, found.time_reference or 0, rate)
        for chunk in found.chunks
        if _kind(chunk) in _TIMELESS and (start_s is not None or chunk[0] != b"iXML")
    ]
    replace_markers(found, time_map.carry(found.all_markers()), rate)
    if lost:
        found.warnings.append(f"Left out, as the timing is new: {', '.join(dict.fromkeys(lost))}.")


def _kind(chunk: Chunk) -> bytes:
    name, content = chunk
    return b"LIST" + content[:4] if name == b"LIST" else name


def _restamped(chunk: Chunk, time_reference: int, rate: int) -> Chunk:
    name, content = chunk
    if name == b"bext":
        return name, with_time_reference(content, time_reference)
    if name == b"iXML":
        high, low = divmod(time_reference, 1 << 32)
        numbers = {
            rb"TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO|BWF_TIME_REFERENCE_LOW": low,
            rb"TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI|BWF_TIME_REFERENCE_HIGH": high,
            rb"TIMESTAMP_SAMPLE_RATE|FILE_SAMPLE_RATE": rate,
        }
        for elements, number in numbers.items():
            content = re.sub(rb"(<(?:%b)>)[^<]*" % elements, rb"\g<1>%d" % number, content)
        content = re.sub(rb"(?s)<SYNC_POINT_LIST>.*</SYNC_POINT_LIST>", b"", content)
    return name, content
