"""Putting a recording's metadata into an export, translated where the format differs.

Each function gives the names of what its format cannot hold.
"""

import base64
import re
import struct
from pathlib import Path
from typing import Any

from mutagen import MutagenError, flac, oggvorbis

from dsp.audio.chunks import Chunk, find_chunks, pack
from dsp.audio.metadata import aiff_chunks, comments, id3, wav_chunks
from dsp.audio.metadata.model import IXML_FIELD, MASK_FIELD, TIME_FIELD, Metadata
from dsp.audio.metadata.source import FLAC_COMMENTS, FLAC_MASKS, FLAC_PICTURE, ID3_CHUNKS
from dsp.audio.source import Audio, duration_s
from dsp.audio.speakers import Layout
from dsp.audio.writing.surround import has_vorbis_layout


def describe_losses(metadata: Metadata, container: str, lost: list[str]) -> list[str]:
    """Warnings about all that an export to `container` leaves behind."""
    advice = ""
    if container != metadata.container:
        lost = [*lost, *metadata.only_in_chunks, *metadata.tags.untranslated]
        if metadata.container in ("WAV", "AIFF", "FLAC"):
            advice = f" Export to {metadata.container} to keep everything."
    names = ", ".join(dict.fromkeys(lost))
    warnings = [f"Left out in this format: {names}.{advice}"] if lost else []
    return warnings + list(dict.fromkeys(metadata.warnings))


def chunks_for_wav(metadata: Metadata, audio: Audio, bits: int) -> list[Chunk]:
    """All chunks of a WAV but its format and its sound. It holds all that can be translated."""
    tags, chunks = metadata.tags, metadata.chunks
    if metadata.container == "WAV":
        needs_id3 = metadata.tags_changed and any(name in ID3_CHUNKS for name, _ in chunks)
        chunks = [chunk for chunk in chunks if not (needs_id3 and chunk[0] in ID3_CHUNKS)]
        if audio.origin and audio.origin.stamped and not metadata.first(b"bext"):
            chunks.insert(0, wav_chunks.bext_chunk(tags, metadata.time_reference or 0))
    else:
        chunks = _ixml(metadata) + wav_chunks.cue_chunks(metadata.all_markers(), audio.rate)
        if metadata.time_reference is not None:
            chunks.insert(0, wav_chunks.bext_chunk(tags, metadata.time_reference))
        chunks += wav_chunks.info_chunks(tags)
        needs_id3 = bool(tags.id3 or tags.pictures) or not wav_chunks.fits_info(tags)
    if needs_id3:
        # The cue markers stand for chapters, and some programs would show both.
        chapters = tags.chapters if id3.CHAPTER_EXTRAS in tags.only_in_id3 else []
        if tag := id3.write_id3(tags, chapters, duration_s(audio)):
            chunks.append((b"id3 ", tag))
    return _at_depth(chunks, bits)


def add_metadata(
    path: Path, container: str, metadata: Metadata, audio: Audio, bits: int
) -> list[str]:
    """To a file that libsndfile has finished. Raises OSError."""
    if metadata.time_reference or (container, metadata.time_reference) == ("FLAC", 0):
        metadata.tags.fields.append((TIME_FIELD, str(metadata.time_reference)))
    if container == "FLAC" and (ixml := metadata.first(b"iXML")):
        metadata.tags.fields.append(
            (IXML_FIELD, wav_chunks.text_of(_at_depth([(b"iXML", ixml)], bits)[0][1]))
        )
    try:
        if container == "AIFF":
            return _add_to_aiff(path, metadata, audio, bits)
        if container == "CAF":
            return _add_to_caf(path, metadata, audio)
        if container == "FLAC":
            return _add_to_flac(path, metadata, audio)
        if container == "OGG":
            return _add_to_ogg(path, metadata, audio)
        if container == "MP3":
            return _add_to_mp3(path, metadata, audio)
    except MutagenError as error:
        cause = error.args[0] if error.args else None
        raise cause if isinstance(cause, OSError) else OSError(str(error)) from error
    return ["tags"] * bool(metadata.tags.fields) + ["markers"] * bool(metadata.markers)


def _add_to_aiff(path: Path, metadata: Metadata, audio: Audio, bits: int) -> list[str]:
    chunks, lost = metadata.chunks, []
    if metadata.container != "AIFF" or metadata.tags_changed:
        tags, markers = metadata.tags, metadata.all_markers()
        # Only ID3's chapters can hold an end, a long name, or so many.
        plain = len(markers) <= aiff_chunks.MOST_MARKERS and not any(
            marker.length_s or len(marker.name.encode()) > aiff_chunks.LONGEST_NAME
            for marker in markers
        )
        tag = id3.write_id3(tags, tags.chapters if plain else markers, duration_s(audio))
        if metadata.container != "AIFF":
            chunks = aiff_chunks.text_chunks(tags) + aiff_chunks.marker_chunks(markers, audio.rate)
            chunks += _layout(b"CHAN", metadata, audio) + _ixml(metadata)
            layout = bool(metadata.speakers(audio.channels))
            lost = _lacking(metadata, ixml=True, layout=layout)
        chunks = [chunk for chunk in chunks if chunk[0] not in ID3_CHUNKS]
        chunks += [(b"ID3 ", tag)] * bool(tag)
    chunks = [(b"ID3 " if name in ID3_CHUNKS else name, content) for name, content in chunks]
    with path.open("rb+") as file:
        file.write(bytes(file.seek(0, 2) % 2) + pack(_at_depth(chunks, bits), ">"))
        size = file.tell() - 8
        file.seek(4)
        file.write(struct.pack(">I", size))
    return lost


def _add_to_caf(path: Path, metadata: Metadata, audio: Audio) -> list[str]:
    """Only a CAF is ever written as one."""
    chunks = metadata.chunks + (
        [] if metadata.first(b"chan") else _layout(b"chan", metadata, audio)
    )
    with path.open("rb+") as file:
        end = max(at + size for _, at, size in find_chunks(file)[1])
        file.truncate(file.seek(end))  # libsndfile pads the last chunk, but CAF has no padding.
        for name, content in chunks:
            file.write(name + struct.pack(">q", len(content)) + content)
    return ["markers"] * bool(metadata.markers)


def _add_to_flac(path: Path, metadata: Metadata, audio: Audio) -> list[str]:
    fields, lost = comments.write_comments(metadata.tags, metadata.all_markers())
    if metadata.channel_mask not in (None, FLAC_MASKS.get(audio.channels)):
        fields.append((MASK_FIELD, f"0x{metadata.channel_mask:04X}"))
    blocks = [block for block in metadata.chunks if block[0] != FLAC_COMMENTS]
    blocks = blocks if metadata.container == "FLAC" else []
    if all(kind != FLAC_PICTURE for kind, _ in blocks):
        pictures = [comments.write_picture(picture) for picture in metadata.tags.pictures]
        blocks += [(FLAC_PICTURE, p) for p in pictures if len(p) <= comments.LARGEST_FLAC_BLOCK]
        lost += ["cover art over 16 MB"] * any(
            len(p) > comments.LARGEST_FLAC_BLOCK for p in pictures
        )
    if fields or blocks:
        with path.open("rb+") as file:
            tagged: Any = flac.FLAC(file)
            if tagged.tags is None:
                tagged.add_tags()
            tagged.tags[:] = fields
            for kind, content in blocks:
                block: Any = flac.MetadataBlock(content)
                block.code = kind[0]
                tagged.metadata_blocks.append(block)
            file.seek(0)
            tagged.save(file)
    return lost + _lacking(metadata, ixml=True, layout=True)


def _add_to_ogg(path: Path, metadata: Metadata, audio: Audio) -> list[str]:
    fields, lost = comments.write_comments(metadata.tags, metadata.all_markers())
    for picture in metadata.tags.pictures:
        coded = base64.b64encode(comments.write_picture(picture)).decode()
        fields.append((comments.PICTURE_FIELD, coded))
    if fields:
        with path.open("rb+") as file:
            tagged: Any = oggvorbis.OggVorbis(file)
            tagged.tags[:] = fields
            file.seek(0)
            tagged.save(file)
    layout = has_vorbis_layout(metadata.speakers(audio.channels))
    return lost + _lacking(metadata, ixml=False, layout=layout)


def _add_to_mp3(path: Path, metadata: Metadata, audio: Audio) -> list[str]:
    if tag := id3.write_id3(metadata.tags, metadata.all_markers(), duration_s(audio)):
        with path.open("rb+") as file:
            id3.put_before(file, tag)
    return _lacking(metadata, ixml=False, layout=False)


def _lacking(metadata: Metadata, *, ixml: bool, layout: bool) -> list[str]:
    """What the source has, of the things that the format is said not to hold."""
    at_risk = {
        "iXML": metadata.first(b"iXML") and not ixml,
        "speaker layout": _is_unusual(metadata) and not layout,
    }
    return [name for name, lost in at_risk.items() if lost]


def _is_unusual(metadata: Metadata) -> bool:
    return metadata.channel_mask not in (None, 0, 0b11, 0b100)


def _layout(name: bytes, metadata: Metadata, audio: Audio) -> list[Chunk]:
    mask = Layout(metadata.speakers(audio.channels)).mask
    return [(name, aiff_chunks.layout_content(mask))] if mask and _is_unusual(metadata) else []


def _ixml(metadata: Metadata) -> list[Chunk]:
    return [chunk for chunk in metadata.chunks if chunk[0] == b"iXML"]


def _at_depth(chunks: list[Chunk], bits: int) -> list[Chunk]:
    """With the true depth where iXML and ADM state one."""
    stated = re.compile(rb"""(<AUDIO_BIT_DEPTH>|\bbitDepth=["'])\d+""")
    return [
        (name, stated.sub(rb"\g<1>%d" % bits, content) if name in (b"iXML", b"axml") else content)
        for name, content in chunks
    ]
