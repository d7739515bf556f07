"""Checking a finished video against its source, and putting back the tags that it lacks."""

import re
from pathlib import Path
from typing import Any

from dsp.audio.metadata.model import STALE_FIELDS, usual_name
from dsp.audio.reading.container import open_container
from dsp.audio.recording import Recording
from dsp.audio.writing.quicktime import add_keyed_tags, copy_tag_atoms

_STALE = re.compile(r"HANDLER_NAME|VENDOR_ID|BPS|NUMBER_OF_.*|_STATISTICS_.*|DURATION|ENCODER")


def true_tags(tags: dict[str, str]) -> dict[str, str]:
    """Without those that describe the old encoding. Matroska may add a language to a name."""
    return {
        name: text
        for name, text in tags.items()
        if name.upper() not in STALE_FIELDS and not _STALE.fullmatch(name.upper().partition("-")[0])
    }


def complete_tags(original: Recording, path: Path, muxer: str) -> list[str]:
    """Returns the names of what `path` still lacks."""
    demuxer = "matroska" if muxer == "matroska" else "mov"
    with open_container(original.path, original.facts.demuxer) as source:
        tags, timecode = true_tags(source.metadata), find_timecode(source)
    if demuxer == "mov" and original.facts.demuxer == "mov":
        with original.path.open("rb") as theirs, path.open("rb+") as ours:
            copy_tag_atoms(theirs, ours)
    elif demuxer == "mov":
        with open_container(path, demuxer) as written:
            missing = _missing(tags, written)
        if missing:
            with path.open("rb+") as ours:  # Matroska puts names in capitals, and Apple does not
                add_keyed_tags(ours, {name.lower(): text for name, text in missing.items()})
    with open_container(path, demuxer) as written:
        lost = [f"the tag “{name[:40]}”" for name in _missing(tags, written)]
        return lost + ["timecode"] * (find_timecode(written) != timecode)


def find_timecode(container: Any, name: str = "timecode") -> str:
    """Or the name of its reel. A file may keep them with any stream, or with none."""
    places = [*(stream.metadata for stream in container.streams), container.metadata]
    return next((text for tags in places for key, text in tags.items() if key.lower() == name), "")


def _missing(tags: dict[str, str], written: Any) -> dict[str, str]:
    held = {usual_name(name): text for name, text in written.metadata.items()}
    return {
        name: text
        for name, text in tags.items()
        if text and usual_name(name) not in (*held, "TIMECODE") and text not in held.values()
    }
