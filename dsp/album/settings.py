"""An album: a track's pieces, what fills their gaps, their level, their tags and their formats."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from dsp.album.pieces import MOST_PIECES, Piece
from dsp.audio.labels.files import Label
from dsp.audio.spans import TimeSpan
from dsp.audio.writing.encoding import BIT_DEPTHS
from dsp.errors import StillroomError
from dsp.limits import HIGHEST_RATE, LONGEST_S, LOWEST_RATE
from dsp.parameters import Choice, Parameter

CD_IMAGE = "cue"
FORMATS = {"wav": "WAV", "flac": "FLAC", "mp3": "MP3", "m4a": "M4A", CD_IMAGE: "CD image"}
LOSSY_FORMATS = ("mp3", "m4a")
BIT_RATES_KBPS = (96, 112, 128, 160, 192, 224, 256, 320)
LOUDNESS = Parameter(
    "loudness_lufs", "Loudness", -50, 0, -18, "LUFS", "The loudness of the album as a whole"
)
RATE = Parameter("rate", "The rate", LOWEST_RATE, HIGHEST_RATE, 44100, "Hz", "", whole=True)
SHORTEST_ROOM_TONE_S = 0.5
# Vorbis comments allow these characters in a name, and every other format can hold such a name.
_TAG_NAME = re.compile(r"[ -<>-}]{1,80}")
_LONGEST_TAG = 10_000  # The most characters in a tag.


@dataclass(frozen=True)
class Delivery:
    """The files to make. A CD image always has 44,100 Hz and 16 bits."""

    formats: tuple[str, ...] = ("wav",)
    rate: int | None = None  # None keeps the recording's rate.
    bit_depth: str | None = None  # It applies to WAV and FLAC. None keeps the recording's.
    bit_rate_kbps: int = 256  # It applies to MP3 and M4A.

    def __post_init__(self) -> None:
        for name in self.formats:
            Choice("format", "The format", tuple(FORMATS), "", "").check(name)
        if self.rate is not None:
            RATE.check(self.rate)
        if self.bit_depth is not None:
            Choice("bit_depth", "The bit depth", tuple(BIT_DEPTHS), "", "").check(self.bit_depth)
        if self.bit_rate_kbps not in BIT_RATES_KBPS:
            raise StillroomError(f"The bit rate must be one of {str(BIT_RATES_KBPS)[1:-1]} kbit/s.")


@dataclass(frozen=True)
class Album:
    pieces: tuple[Piece, ...] = ()  # They are in the order in which they play.
    room_tone_s: TimeSpan | None = (
        None  # This passage of the track fills the gaps, or silence does.
    )
    loudness_lufs: float | None = None  # None leaves the level as it was recorded.
    tags: tuple[
        tuple[str, str], ...
    ] = ()  # Each is a name, as Vorbis comments have it, and a text.
    cover: Path | None = None
    delivery: Delivery = field(default_factory=Delivery)
    sections: tuple[Label, ...] = ()  # This is where music, applause and talk were found.
    with_applause: bool = False  # The pieces that are made from the sections keep their applause.

    def __post_init__(self) -> None:
        if len(self.pieces) > MOST_PIECES:
            raise StillroomError(f"An album can have {MOST_PIECES} pieces, not {len(self.pieces)}.")
        if self.loudness_lufs is not None:
            LOUDNESS.check(self.loudness_lufs)
        span = self.room_tone_s
        if span and not 0 <= span[0] <= span[1] - SHORTEST_ROOM_TONE_S <= LONGEST_S:
            raise StillroomError(f"Room tone has to last at least {SHORTEST_ROOM_TONE_S:g} s.")
        for name, text in self.tags:
            if not _TAG_NAME.fullmatch(name):
                raise StillroomError(f"{name[:40]!r} cannot name a tag. Use plain Latin letters.")
            if len(text) > _LONGEST_TAG or re.search("[\0\ud800-\udfff]", text):
                raise StillroomError(f"The tag {name} is too long, or is not text.")

    def tag(self, name: str) -> str:
        return next((text for each, text in self.tags if each == name), "")
