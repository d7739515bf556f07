"""Writing AAC in an M4A file, with its tags and its cover."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from mutagen import MutagenError, mp4

from dsp.audio.metadata.containers import MP4_NAMES
from dsp.audio.metadata.model import Tags, usual_name
from dsp.audio.writing.encoding import Encoding
from dsp.audio.writing.packets import encoded_packets

_KEYS = {name: key for key, name in MP4_NAMES.items()}
# These keys hold one number or a flag, so a tag of their name is written as free text instead.
_NOT_TEXT = ("tmpo", "©mvi", "©mvc", "cpil", "pgap", "trkn", "disk")


def write_m4a(
    path: Path, channels: int, encoding: Encoding, tags: Tags, blocks: Iterable[np.ndarray]
) -> None:
    """Write mono or stereo `blocks` of floats. Raises OSError."""
    import av

    layout = "mono" if channels == 1 else "stereo"
    # The file's own clock counts samples, so that its stated length is exact.
    options = {"movie_timescale": str(encoding.rate)}
    with path.open("wb") as file, av.open(file, "w", "ipod", options) as target:
        stream = target.add_stream("aac", encoding.rate, layout=layout)
        stream.bit_rate = 1000 * (encoding.bit_rate_kbps or 256)
        for packet in encoded_packets(stream, blocks):
            target.mux(packet)
    try:
        with path.open("rb+") as written:
            tagged: Any = mp4.MP4(written)
            tagged.update(_items(tags))
            written.seek(0)
            tagged.save(written)
    except MutagenError as error:
        raise OSError(str(error)) from error


def _items(tags: Tags) -> dict[str, list]:
    items: dict[str, list] = {}
    for name, texts in tags.by_name().items():
        key, numbers = _KEYS.get(usual_name(name), ""), texts[0].split("/")
        if key in ("trkn", "disk") and all(n.isdecimal() and int(n) < 1 << 16 for n in numbers):
            items[key] = [(int(numbers[0]), int(numbers[1]) if numbers[1:] else 0)]
        elif key and key not in _NOT_TEXT:
            items[key] = texts
        else:
            items[f"----:com.apple.iTunes:{name}"] = [text.encode() for text in texts]
    kinds = {"image/png": mp4.MP4Cover.FORMAT_PNG, "image/jpeg": mp4.MP4Cover.FORMAT_JPEG}
    if covers := [mp4.MP4Cover(p.content, kinds[p.mime]) for p in tags.pictures if p.mime in kinds]:
        items["covr"] = covers
    return items
