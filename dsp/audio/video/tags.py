"""Checking a finished video against its source, and putting back the tags that it lacks."""

import re
from pathlib import Path
from typing import Any

from dsp.audio.metadata.model import LOUDNESS_FIELD, STALE_FIELDS, usual_name
from dsp.audio.reading.container import find_tag, open_container
from dsp.audio.reading.decoder import StreamInfo
from dsp.audio.video.quicktime import add_keyed_tags, copy_tag_atoms

_STALE = re.compile(r"HANDLER_NAME|VENDOR_ID|BPS|NUMBER_OF_.*|_STATISTICS_.*|DURATION|ENCODER")


def true_tags(tags: dict[str, str]) -> dict[str, str]:
    """Without those that describe the old sound. Matroska may add a language to a name."""
    return {
        name: text
        for name, text in tags.items()
        if name.upper() not in STALE_FIELDS
        and not _STALE.fullmatch(name.upper().partition("-")[0])
        and not LOUDNESS_FIELD.match(name.upper())
    }


def complete_tags(original: Path, facts: StreamInfo, path: Path, muxer: str) -> list[str]:
    """Returns the names of what `path` still lacks."""
    demuxer = "matroska" if muxer == "matroska" else "mov"
    with open_container(original, facts.demuxer) as source:
        tags, timecode = true_tags(source.metadata), find_tag(source, "timecode")
    if demuxer == "mov" and facts.demuxer == "mov":
        with original.open("rb") as theirs, path.open("rb+") as ours:
            copy_tag_atoms(theirs, ours)
    elif demuxer == "mov":
        with open_container(path, demuxer) as written:
            missing = _missing(tags, written)
        if missing:
            with path.open("rb+") as ours:  # Matroska puts names in capitals, and Apple does not.
                add_keyed_tags(ours, {name.lower(): text for name, text in missing.items()})
    with open_container(path, demuxer) as written:
        lost = [f"the tag “{name[:40]}”" for name in _missing(tags, written)]
        return lost + ["timecode"] * (find_tag(written, "timecode") != timecode)


def _missing(tags: dict[str, str], written: Any) -> dict[str, str]:
    held = {usual_name(name): text for name, text in written.metadata.items()}
    return {
        name: text
        for name, text in tags.items()
        if text and usual_name(name) not in (*held, "TIMECODE") and text not in held.values()
    }
