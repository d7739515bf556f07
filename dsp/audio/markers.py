"""Named moments and passages of a sound."""

from dataclasses import dataclass

from dsp.errors import StillroomError
from dsp.limits import LONGEST_S


@dataclass(frozen=True, order=True)
class Marker:
    """A marker of the window, or a file's cue point, region or chapter."""

    start_s: float
    name: str = ""
    length_s: float = 0.0  # A marker without a length names one moment.

    @property
    def end_s(self) -> float:
        return self.start_s + self.length_s

    def check(self) -> None:
        """Raise StillroomError unless a recording could hold this marker."""
        if not 0 <= self.start_s <= self.end_s <= LONGEST_S:
            raise StillroomError(f"A marker cannot last from {self.start_s:g} to {self.end_s:g} s.")
