"""Which loudspeaker each channel feeds. Channels are kept in WAV's order, whatever the file."""

from collections.abc import Sequence
from dataclasses import dataclass

Speakers = tuple[str, ...]  # The speakers by FFmpeg's names. It is empty if the file does not say.

# The bits of WAV's channel mask, which Apple's channel bitmap shares.
_WAV_ORDER = (
    *("FL", "FR", "FC", "LFE", "BL", "BR", "FLC", "FRC", "BC", "SL", "SR"),
    *("TC", "TFL", "TFC", "TFR", "TBL", "TBC", "TBR"),
)
# Vorbis I specification, section 4.3.9. Opus took it over.
VORBIS_ORDER: dict[int, Speakers] = {
    3: ("FL", "FC", "FR"),
    4: ("FL", "FR", "BL", "BR"),
    5: ("FL", "FC", "FR", "BL", "BR"),
    6: ("FL", "FC", "FR", "BL", "BR", "LFE"),
    7: ("FL", "FC", "FR", "SL", "SR", "BC", "LFE"),
    8: ("FL", "FC", "FR", "SL", "SR", "BL", "BR", "LFE"),
}
_OTHER_PAIR = {"BL": "SL", "BR": "SR", "SL": "BL", "SR": "BR"}


@dataclass(frozen=True)
class Layout:
    speakers: Speakers = ()
    # Where the file stores each channel. It is empty if the file has this same order.
    columns: tuple[int, ...] = ()

    @classmethod
    def stored_as(cls, speakers: Sequence[str]) -> "Layout":
        """Of a file with channels in this order. One that WAV cannot name is left as it is."""
        if len(speakers) < 3 or set(speakers) <= {"NONE", "UNK", "UNSD"}:
            return cls()
        if len(set(speakers) & set(_WAV_ORDER)) < len(speakers):
            return cls(tuple(speakers))
        ordered = tuple(sorted(speakers, key=_WAV_ORDER.index))
        moved = ordered != tuple(speakers)
        return cls(ordered, tuple(map(speakers.index, ordered)) if moved else ())

    @property
    def mask(self) -> int | None:
        """WAV's channel mask, if there is one for these speakers."""
        mask = sum(1 << bit for bit, name in enumerate(_WAV_ORDER) if name in self.speakers)
        return mask if mask and mask.bit_count() == len(self.speakers) else None


def speakers_of(mask: int) -> Speakers:
    return tuple(name for bit, name in enumerate(_WAV_ORDER) if mask >> bit & 1)


def usual_speakers(channels: int) -> Speakers:
    """What a player takes channels to be when nothing says."""
    few = {1: ("FC",), 2: ("FL", "FR")}
    return few.get(channels) or Layout.stored_as(VORBIS_ORDER.get(channels, ())).speakers


def find_columns(speakers: Speakers, wanted: Speakers) -> list[int] | None:
    """Where each of `wanted` is among `speakers`, or None if one is not.

    A lone pair of surround speakers is the same pair, whether a format calls it side or back.
    """
    names = [
        name if name in speakers or _OTHER_PAIR.get(name) in wanted else _OTHER_PAIR.get(name)
        for name in wanted
    ]
    found = [speakers.index(name) for name in names if name in speakers]
    return found if len(set(found)) == len(wanted) else None
