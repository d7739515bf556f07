"""Extra practice in what is rare but costly to get wrong."""

from enum import IntEnum


class Drill(IntEnum):
    """The value is the first seed."""

    NONE = 0
    TONES = 10_000  # a noise that looks like a note, mostly painted as a narrow band
    SOLOS = 20_000  # a voice or a few bars, so short that a note looks like a noise
    PAUSES = 30_000  # a noise while the hall still rings

    @classmethod
    def of(cls, seed: int) -> "Drill":
        return max(drill for drill in cls if drill <= seed)
