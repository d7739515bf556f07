"""Extra practice in what is rare but costly to get wrong."""

from enum import IntEnum


class Drill(IntEnum):
    NONE = 0
    TONES = 1  # A noise that looks like a note, mostly painted as a narrow band.
    SOLOS = 2  # A voice or a few bars, so short that a note looks like a noise.
    PAUSES = 3  # A noise while the hall still rings.
    AUDIENCE = 4  # A faint noise from far away.
    LASTING = 5  # A noise that goes on for seconds.
