"""Leaving out the tags that an export would make untrue, and those that give away a place."""

import io
import math
import re
from collections.abc import Callable

from dsp.audio.chunks import Chunk
from dsp.audio.level import measure_level
from dsp.audio.metadata import id3, wav_chunks
from dsp.audio.metadata.model import LOUDNESS_FIELD, PLACE_LEFT_OUT, Metadata, usual_name
from dsp.audio.source import Audio, duration_s
from dsp.progress import Progress, part

_IDENTITY = re.compile(
    r"ISRC|UMID|ACOUSTID[_ ].*|ACCURATERIP.*|MUSICBRAINZ[_ ](RELEASE ?)?TRACK ?ID|CDDB|DISCID"
)
_ISRC = re.compile(r"[A-Z]{2}-?[A-Z0-9]{3}-?\d\d-?\d{5}")
_PLACE = re.compile(r"LOCATION|GPS|^XYZ$|^LOCI$|LATITUDE|LONGITUDE")
_COORDINATES = re.compile(r"[+-]\d+(\.\d+)?[+-]\d+(\.\d+)?")  # Coordinates as ISO 6709 writes them.
_LOUDNESS_XML = re.compile(
    rb"<((?:\w+:)?(?:LOUDNESS|loudnessMetadata))\b[^>/]*>.*?</\1>", re.DOTALL
)
_ISRC_XML = re.compile(rb'<((?:\w+:)?identifier)\b[^>]*Label="ISRC"[^>]*>.*?</\1>', re.DOTALL)
_SAME_LEVEL_DB = 0.1  # A smaller change of level leaves the loudness tags true.
_SAME_LENGTH_S = 1.0  # A sound whose length has changed by more than this counts as cut.


def drop_untrue(found: Metadata, audio: Audio, progress: Progress) -> None:
    """Drop loudness figures that no longer hold, and the numbers that name another recording."""
    if (origin := audio.origin) is None or audio is origin.recording:
        return
    recording = origin.recording
    is_cut = abs(duration_s(audio) - duration_s(recording)) > _SAME_LENGTH_S
    if origin.remade or origin.others or is_cut:
        # WAV's own field for the source is also called ISRC, and some programs put the code there.
        _drop(found, lambda name, text: _IDENTITY.fullmatch(name) or _ISRC.fullmatch(text))
        _edit_chunks(found, wav_chunks.without_umid, _ISRC_XML)
    elif _has_loudness(found):
        old = measure_level(recording, part(progress, 0, 0.3))
        new = measure_level(audio, part(progress, 0.3, 1))
        if _is_near(old.rms, new.rms):
            if not _is_near(old.peak, new.peak):
                _drop(found, lambda name, _: LOUDNESS_FIELD.match(name) and "PEAK" in name)
                _edit_chunks(found, wav_chunks.without_loudness, _LOUDNESS_XML)
            return
    _drop(found, lambda name, _: LOUDNESS_FIELD.match(name))
    _edit_chunks(found, wav_chunks.without_loudness, _LOUDNESS_XML)


def drop_place(found: Metadata, audio: Audio) -> None:
    """Drop where a phone or a camera says that it was. A place that someone typed stays."""
    if audio.origin is None:
        return
    filmed = audio.origin.recording.has_video
    if _drop(
        found, lambda name, text: _PLACE.search(name) and (filmed or _COORDINATES.match(text))
    ):
        found.warnings.append(PLACE_LEFT_OUT)


def _has_loudness(found: Metadata) -> bool:
    bext, xml = found.first(b"bext"), found.first(b"iXML") + found.first(b"axml")
    tagged = any(LOUDNESS_FIELD.match(usual_name(name)) for name, _ in found.tags.fields)
    return tagged or bext != wav_chunks.without_loudness(bext) or bool(_LOUDNESS_XML.search(xml))


def _is_near(old: float, new: float) -> bool:
    return math.isclose(old, new, rel_tol=10 ** (_SAME_LEVEL_DB / 20) - 1)


def _drop(found: Metadata, is_unwanted: Callable[[str, str], object]) -> bool:
    """Drop fields, by their usual name and their text, and say whether there were any."""
    tags = found.tags
    unwanted = {pair for pair in tags.fields if is_unwanted(usual_name(pair[0]), pair[1])}
    if unwanted:
        tags.fields = [pair for pair in tags.fields if pair not in unwanted]
        tags.id3 = tags.id3 and id3.without_fields(io.BytesIO(tags.id3), is_unwanted)
        texts = {text for _, text in unwanted}
        found.chunks = [wav_chunks.without_texts(chunk, texts) for chunk in found.chunks]
        found.tags_changed = True
    return bool(unwanted)


def _edit_chunks(
    found: Metadata, edit_bext: Callable[[bytes], bytes], xml: re.Pattern[bytes]
) -> None:
    def edited(name: bytes, content: bytes) -> Chunk:
        if name in (b"iXML", b"axml"):
            return name, xml.sub(b"", content)
        return name, edit_bext(content) if name == b"bext" else content

    found.chunks = [edited(*chunk) for chunk in found.chunks]
    if edit_bext is wav_chunks.without_loudness and "loudness figures" in found.only_in_chunks:
        found.only_in_chunks.remove("loudness figures")
