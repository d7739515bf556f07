"""Reading all the metadata of a recording. What cannot be read is left out, with a warning."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import BinaryIO

import mutagen
from mutagen import flac, oggflac, oggopus, oggspeex, oggtheora, oggvorbis

from dsp.audio.chunks import MOST_CHUNKS, SOUND_CHUNKS, find_chunks
from dsp.audio.metadata.aiff_chunks import TEXT_NAMES, interpret_aiff
from dsp.audio.metadata.comments import read_comments, read_picture
from dsp.audio.metadata.containers import add_ape, add_from_ffmpeg, read_mp4
from dsp.audio.metadata.id3 import read_id3
from dsp.audio.metadata.model import (
    IXML_FIELD,
    LARGEST_METADATA_BYTES,
    MASK_FIELD,
    STALE_FIELDS,
    TIME_FIELD,
    Metadata,
    usual_name,
)
from dsp.audio.metadata.timing import replace_markers, retime
from dsp.audio.metadata.wav_chunks import interpret_wav
from dsp.audio.reading.segments import DecodeWarning
from dsp.audio.recording import Recording
from dsp.audio.source import Audio

FLAC_COMMENTS, FLAC_PICTURE = b"\x04", b"\x06"
ID3_CHUNKS = (b"id3 ", b"ID3 ")
_DAMAGED = "Part of the recording's metadata could not be read and was left out."
# Layout, padding, and summaries or signatures of the old samples, which would now be false.
_STALE = {
    *(b"fmt ", b"fact", b"ds64", b"COMM", b"FVER", b"JUNK", b"junk", b"PAD ", b"FLLR", b"filr"),
    *(b"PEAK", b"levl", b"ovwf", b"MD5 ", b"hash", b"C2PA"),
    *(b"desc", b"pakt", b"kuki", b"free", b"peak", b"ovvw"),  # These are CAF's.
    *(b"\x00", b"\x01", b"\x03"),  # These are FLAC's stream info, padding and seek table.
}
_TRANSLATED = {
    *(b"bext", b"iXML", b"cue ", b"LISTINFO", b"LISTadtl", b"MARK", b"COMT", b"CHAN", b"chan"),
    *(b"info", FLAC_COMMENTS, FLAC_PICTURE, *ID3_CHUNKS, *TEXT_NAMES),
}
_ABOUT_CHANNELS = (b"iXML", b"CHAN", b"chan", b"axml", b"chna")
_DESCRIPTIONS = {
    **dict.fromkeys((b"smpl", b"inst", b"INST"), "loops and sampler settings"),
    **dict.fromkeys((b"acid", b"basc"), "tempo and key"),
    **dict.fromkeys((b"axml", b"chna"), "ADM or other XML"),
    **dict.fromkeys((b"mark", b"strg"), "markers"),
    **{b"_PMX": "XMP", b"cart": "radio cart data", b"\x05": "cue sheet"},
}
_OGG = [
    oggvorbis.OggVorbis,
    oggopus.OggOpus,
    oggflac.OggFLAC,
    oggspeex.OggSpeex,
    oggtheora.OggTheora,
]
# What a FLAC's channels mean when no comment says otherwise.
FLAC_MASKS = {3: 0x7, 4: 0x33, 5: 0x607, 6: 0x60F, 7: 0x70F, 8: 0x63F}


def read_metadata(audio: Audio) -> Metadata:
    """All the metadata of its recording that is still true of `audio`."""
    if (origin := audio.origin) is None:
        return Metadata()
    found = _read_file(recording := origin.recording)
    if audio.channels != recording.channels:  # The speakers and the track names no longer fit.
        found.channel_mask, found.stored_columns, found.subformat_tail = None, (), b""
        found.chunks = [chunk for chunk in found.chunks if chunk[0] not in _ABOUT_CHANNELS]
    if origin.stamped and found.time_reference is None:
        found.time_reference = 0
    if origin.time_map:
        retime(found, origin.time_map, recording.rate, audio.rate)
    if origin.markers is not None and set(origin.markers) != set(found.all_markers()):
        replace_markers(found, origin.markers, audio.rate)
    return found


def _read_file(recording: Recording) -> Metadata:
    found = Metadata()
    with _guarded(found), recording.path.open("rb") as file:
        _read_chunks(file, found, DecodeWarning.UNFINISHED in recording.facts.faults)
        _read_tags(file, found, recording)
    _settle_layout(found, recording)
    for text in found.tags.values(TIME_FIELD):
        if found.time_reference is None and text.isdecimal() and len(text) < 20:
            found.time_reference = int(text)
    if found.time_reference is None and (timecode := recording.facts.timecode):
        found.time_reference = max(round(timecode.start_s * recording.rate), 0)
    found.chunks += [(b"iXML", text.encode()) for text in found.tags.values(IXML_FIELD)[:1]]
    spent = (*STALE_FIELDS, TIME_FIELD, MASK_FIELD, IXML_FIELD)
    found.tags.fields = [pair for pair in found.tags.fields if usual_name(pair[0]) not in spent]
    found.chunks = [chunk for chunk in found.chunks if chunk[0] not in _STALE]
    for name, content in found.chunks:
        if name + content[:4] * (name == b"LIST") not in _TRANSLATED:
            shown = f"the “{name.decode().strip()}” chunk" if name[1:] else "other programs' data"
            found.only_in_chunks.append(_DESCRIPTIONS.get(name, shown))
    if recording.facts.later_tags:
        found.warnings.append("The recording is joined from parts. The tags are the first part's.")
    return found


@contextmanager
def _guarded(found: Metadata) -> Iterator[None]:
    """Bad metadata must not cost the export, and parsers fail on it in many ways."""
    try:
        yield
    except Exception:
        found.warnings.append(_DAMAGED)


def _read_chunks(file: BinaryIO, found: Metadata, unfinished: bool) -> None:
    end, room = file.seek(0, 2), LARGEST_METADATA_BYTES
    found.container, places = find_chunks(file)
    for name, at, size in islice(places, MOST_CHUNKS):
        if name in SOUND_CHUNKS:
            continue
        if size > min(room, end - at):
            if not unfinished:  # In an unfinished file, it is sound that looks like a chunk.
                found.warnings.append(_DAMAGED)
            continue
        room -= size
        file.seek(at)
        # Zoom's recorders write their list of marker names in lower case.
        found.chunks.append((b"LIST" if name == b"list" else name, file.read(size)))
    if next(places, None):
        found.warnings.append(_DAMAGED)


def _read_tags(file: BinaryIO, found: Metadata, recording: Recording) -> None:
    length_s, kind = recording.length / recording.rate, found.container or recording.format
    with _guarded(found):
        if kind == "FLAC" and (block := found.first(FLAC_COMMENTS)):
            found.tags = read_comments(flac.VCFLACDict(block))
        elif kind == "OGG":
            file.seek(0)
            found.tags = read_comments(mutagen.File(file, options=_OGG).tags)
        elif kind == "MP4":
            found.tags = read_mp4(file)
        elif chunk := next(filter(None, map(found.first, ID3_CHUNKS)), None):
            found.tags = read_id3(io.BytesIO(chunk), length_s)
    for name, content in found.chunks:
        if name == FLAC_PICTURE:
            with _guarded(found):
                found.tags.pictures.append(read_picture(content))
    if kind in ("WAV", "AIFF"):
        (interpret_wav if kind == "WAV" else interpret_aiff)(found, recording.rate)
    elif kind in ("FLAC", "MP3", "AAC", "TTA", "AC3", "EAC3", "DTS"):
        with _guarded(found):
            around = read_id3(file, length_s)
            if kind == "FLAC":
                found.tags.add_missing(around.fields)
                found.tags.pictures = found.tags.pictures or around.pictures
            else:
                found.tags = around
    if kind in ("MP3", "AAC", "TTA", "WV", "APE", "TAK", "MPC", "MPC8"):
        with _guarded(found):
            add_ape(found.tags, file)
    elif kind in ("CAF", "AU") or (recording.facts.demuxer and kind not in ("OGG", "FLAC", "WAV")):
        add_from_ffmpeg(found.tags, recording)


def _settle_layout(found: Metadata, recording: Recording) -> None:
    layout = recording.facts.layout
    if found.container == "FLAC":
        found.channel_mask = FLAC_MASKS.get(recording.channels)
    elif found.channel_mask is None:
        found.channel_mask, found.stored_columns = layout.mask, layout.columns
        found.only_in_chunks += ["speaker layout"] * bool(layout.speakers and not layout.mask)
    for text in found.tags.values(MASK_FIELD) if recording.subtype.startswith("PCM_") else ():
        with suppress(ValueError):
            if found.container != "WAV" and 0 <= int(text, 16) < 1 << 32:
                found.channel_mask = int(text, 16)
    if recording.subtype.startswith("ALAC"):  # The mask describes the channels before decoding.
        found.chunks = [chunk for chunk in found.chunks if chunk[0] != b"chan"]
