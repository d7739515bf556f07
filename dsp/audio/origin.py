"""Which recording a computed sound comes from, so that its export can carry the metadata."""

from dataclasses import dataclass, replace

from dsp.audio.recording import Recording
from dsp.audio.source import Audio, Derived


@dataclass(frozen=True)
class Origin:
    recording: Recording
    remade: bool = False  # its samples are all new, so it has no bit depth or picture of its own
    retimed: bool = False  # the recording's time stamp and markers do not fit it


def origin_of(audio: Audio) -> Origin | None:
    """A sound that is neither a recording nor a repair of one may state its `origin`."""
    while isinstance(audio, Derived):
        audio = audio.source
    return Origin(audio) if isinstance(audio, Recording) else getattr(audio, "origin", None)


def remade_from(audio: Audio, *, retimed: bool = False) -> Origin | None:
    """The `origin` of a stem, a mix or a stretched take of `audio`."""
    origin = origin_of(audio)
    return origin and replace(origin, remade=True, retimed=retimed or origin.retimed)
