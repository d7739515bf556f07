"""The order in which an export stores surround channels."""

from dsp.audio.metadata.model import Metadata
from dsp.audio.speakers import VORBIS_ORDER, Speakers, find_columns, usual_speakers


def has_vorbis_layout(speakers: Speakers) -> bool:
    return len(speakers) > 2 and bool(find_columns(speakers, VORBIS_ORDER.get(len(speakers), ())))


def arrange(metadata: Metadata, container: str, channels: int) -> list[int] | None:
    """Which channel goes into each column of the file, or None if they stay in order."""
    if container == metadata.container and (stored := metadata.stored_columns):
        return [stored.index(column) for column in range(channels)]
    if container != "OGG" or channels not in VORBIS_ORDER:
        return None
    speakers, wanted = metadata.speakers(channels), VORBIS_ORDER[channels]
    # Channels for other speakers, or for none, at least keep their numbers.
    return find_columns(speakers, wanted) or find_columns(usual_speakers(channels), wanted)
