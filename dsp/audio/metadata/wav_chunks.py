"""What WAV's own chunks hold: INFO texts, the broadcast extension, and cue markers."""

import struct
from collections.abc import Container, Iterator, Sequence

from dsp.audio.chunks import MOST_CHUNKS, Chunk, pack, unpack
from dsp.audio.markers import Marker
from dsp.audio.metadata.model import Metadata, Tags, usual_name
from dsp.audio.text import decode_text

_INFO_NAMES = {
    **{b"INAM": "TITLE", b"IART": "ARTIST", b"IPRD": "ALBUM", b"ICRD": "DATE", b"IGNR": "GENRE"},
    **{b"IPRT": "TRACKNUMBER", b"ITRK": "TRACKNUMBER", b"ICMT": "COMMENT", b"ICOP": "COPYRIGHT"},
    **{b"IENG": "ENGINEER", b"ITCH": "ENCODEDBY", b"IKEY": "KEYWORDS", b"ISBJ": "SUBJECT"},
    **{b"ISRC": "SOURCE", b"IMED": "MEDIA", b"ILNG": "LANGUAGE", b"ISFT": "ENCODER"},
}
# These names are not in the standard, so they are not enough on their own. They are written because
# FFmpeg reads no ID3 beside INFO.
_CUSTOMARY = {b"IMUS": "COMPOSER", b"IWRI": "LYRICIST", b"IAAR": "ALBUMARTIST"}
_INFO_NAMES |= _CUSTOMARY
_INFO_IDS = {name: code for code, name in _INFO_NAMES.items()}
LONGEST_PLAIN_TEXT = 2000  # The most bytes in an INFO text. libsndfile gives up on a longer one.
# EBU Tech 3285: where each text of the broadcast extension lies.
_BEXT_TEXTS = {
    "BWF_DESCRIPTION": slice(0, 256),
    "ORIGINATOR": slice(256, 288),
    "ORIGINATOR_REFERENCE": slice(288, 320),
    "ORIGINATION_DATE": slice(320, 330),
    "ORIGINATION_TIME": slice(330, 338),
    "CODING_HISTORY": slice(602, None),
}
_BEXT_TIME, _BEXT_VERSION, _BEXT_UMID = slice(338, 346), slice(346, 348), slice(348, 412)
_BEXT_LOUDNESS, _BEXT_BYTES = slice(412, 422), 602
LOUDSPEAKER_TAIL = bytes.fromhex("00001000800000aa00389b71")
_LAST_SAMPLE = 0xFFFFFFFF  # The last sample that a cue can name.


def text_of(content: bytes) -> str:
    return decode_text(content.partition(b"\0")[0])


def interpret_wav(found: Metadata, rate: int) -> None:
    form, bext = found.first(b"fmt "), found.first(b"bext")
    if len(form) >= 40 and form.startswith(b"\xfe\xff"):
        found.channel_mask = int.from_bytes(form[20:24], "little")
        if form[28:40] != LOUDSPEAKER_TAIL and form[24:28] in (b"\1\0\0\0", b"\3\0\0\0"):
            found.subformat_tail = form[28:40]
            found.only_in_chunks.append("the Ambisonics mark")
    found.tags.add_missing(
        (_INFO_NAMES.get(code.upper(), code.decode("latin-1")), text_of(text))
        for code, text in _listed(found, b"INFO")
    )
    if len(bext) >= _BEXT_TIME.stop:
        found.time_reference = int.from_bytes(bext[_BEXT_TIME], "little")
        texts = [(name, text_of(bext[place]).strip(" ")) for name, place in _BEXT_TEXTS.items()]
        found.tags.add_missing([*texts, ("UMID", bext[_BEXT_UMID].hex() * any(bext[_BEXT_UMID]))])
        found.only_in_chunks += ["loudness figures"] * any(bext[_BEXT_LOUDNESS])
    found.markers = list(_markers(found, rate))


def info_chunks(tags: Tags) -> list[Chunk]:
    info = [
        (_INFO_IDS[usual_name(name)], text + b"\0")
        for name, texts in tags.by_name().items()
        if usual_name(name) in _INFO_IDS
        and len(text := "; ".join(texts).encode()) < LONGEST_PLAIN_TEXT
    ]
    return [(b"LIST", b"INFO" + pack(info))] if info else []


def fits_info(tags: Tags) -> bool:
    """Whether INFO holds the fields beyond doubt. It states no encoding."""
    return all(
        usual_name(name) in _INFO_IDS.keys() - _CUSTOMARY.values()
        and len(texts) == 1
        and texts[0].isascii()
        and len(texts[0]) < LONGEST_PLAIN_TEXT
        for name, texts in tags.by_name().items()
    )


def bext_chunk(tags: Tags, time_reference: int) -> Chunk:
    bext = bytearray(_BEXT_BYTES)
    bext[_BEXT_TIME] = time_reference.to_bytes(8, "little")
    for name, place in _BEXT_TEXTS.items():
        text = "".join(tags.values(name)).encode()
        size = len(text) if place.stop is None else place.stop - place.start
        bext[place] = text[:size].ljust(size, b"\0")
    umid = "".join(tags.values("UMID"))
    if len(umid) == 128 and set(umid) <= set("0123456789abcdef"):
        bext[_BEXT_VERSION], bext[_BEXT_UMID] = b"\1\0", bytes.fromhex(umid)
    return b"bext", bytes(bext)


def with_time_reference(bext: bytes, time_reference: int) -> bytes:
    """The broadcast extension of a part of the sound: a new time stamp, and no loudness figures."""
    changed = bytearray(bext.ljust(_BEXT_BYTES, b"\0"))
    changed[_BEXT_TIME] = time_reference.to_bytes(8, "little")
    return without_loudness(bytes(changed))


def without_loudness(bext: bytes) -> bytes:
    """Version 1 of the broadcast extension has no loudness figures, where 2 would say 0 LUFS."""
    if not any(bext[_BEXT_LOUDNESS]):
        return bext
    return _filled(_filled(bext, _BEXT_LOUDNESS, b""), _BEXT_VERSION, b"\1")


def without_umid(bext: bytes) -> bytes:
    return _filled(bext, _BEXT_UMID, b"")


def without_texts(chunk: Chunk, texts: Container[str]) -> Chunk:
    """An INFO list without the entries that hold one of `texts`, or any other chunk as it is."""
    name, content = chunk
    if name != b"LIST" or not content.startswith(b"INFO"):
        return chunk
    return name, b"INFO" + pack([each for each in unpack(content) if text_of(each[1]) not in texts])


def _filled(bext: bytes, place: slice, content: bytes) -> bytes:
    return bext[: place.start] + content.ljust(len(bext[place]), b"\0") + bext[place.stop :]


def cue_chunks(markers: Sequence[Marker], rate: int) -> list[Chunk]:
    points, details = [], []
    for number, marker in enumerate(markers, 1):
        sample = sample_of(marker.start_s, rate)
        points.append(struct.pack("<II4s8xI", number, sample, b"data", sample))
        details.append((b"labl", struct.pack("<I", number) + marker.name.encode() + b"\0"))
        if marker.length_s:
            length = max(sample_of(marker.end_s, rate) - sample, 0)
            details.append((b"ltxt", struct.pack("<II4s8x", number, length, b"rgn ")))
    cue = struct.pack("<I", len(points)) + b"".join(points)
    return [(b"cue ", cue), (b"LIST", b"adtl" + pack(details))] if markers else []


def sample_of(time_s: float, rate: int) -> int:
    return min(max(round(time_s * rate), 0), _LAST_SAMPLE)


def _listed(found: Metadata, kind: bytes) -> Iterator[Chunk]:
    for name, content in found.chunks:
        if name == b"LIST" and content.startswith(kind):
            yield from unpack(content)


def _markers(found: Metadata, rate: int) -> Iterator[Marker]:
    details = {(kind, content[:4]): content[4:] for kind, content in _listed(found, b"adtl")}
    if any(kind == b"note" and text.strip(b"\0") for (kind, _), text in details.items()):
        found.only_in_chunks.append("markers' notes")
    cues = found.first(b"cue ")
    count = min(int.from_bytes(cues[:4], "little"), (len(cues) - 4) // 24, MOST_CHUNKS)
    points = [struct.unpack_from("<4s16xI", cues, 4 + 24 * index) for index in range(count)]
    for number, sample in points:
        title = text_of(details.get((b"labl", number), b""))
        length = int.from_bytes(details.get((b"ltxt", number), b"")[:4], "little")
        yield Marker(sample / rate, title, length / rate)
