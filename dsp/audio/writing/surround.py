"""The order in which an export stores surround channels."""

from pathlib import Path

from dsp.audio.metadata.model import Metadata
from dsp.audio.speakers import VORBIS_ORDER, Speakers, find_columns, usual_speakers
from dsp.errors import StillroomError

_FIVE_ONE = 6
_BASS_ONLY = "Ogg Vorbis takes six channels for 5.1, and keeps only the bass of channel 4"


def has_vorbis_layout(speakers: Speakers) -> bool:
    return len(speakers) > 2 and bool(find_columns(speakers, VORBIS_ORDER.get(len(speakers), ())))


def arrange(
    metadata: Metadata, container: str, channels: int, path: Path
) -> tuple[list[int] | None, list[str]]:
    """Which channel goes into each column of the file, if they move; and warnings.

    Raises StillroomError if a channel that is known not to be the LFE would be filtered as one.
    """
    if container == metadata.container and (stored := metadata.stored_columns):
        return [stored.index(column) for column in range(channels)], []
    if container != "OGG" or channels not in VORBIS_ORDER:
        return None, []
    speakers, wanted = metadata.speakers(channels), VORBIS_ORDER[channels]
    if channels == _FIVE_ONE and speakers and speakers[3] != "LFE":
        raise StillroomError(
            f"Cannot write {path}: {_BASS_ONLY}, which is no LFE here. Export to FLAC instead."
        )
    # Channels for other speakers, or for none, at least keep their numbers.
    columns = find_columns(speakers, wanted) or find_columns(usual_speakers(channels), wanted)
    unknown_bass = channels == _FIVE_ONE and not speakers
    return columns, [f"{_BASS_ONLY}. FLAC keeps all of it."] * unknown_bass
