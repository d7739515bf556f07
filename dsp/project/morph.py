"""What a project holds for Morph: the two notes, and how to blend them."""

from collections.abc import Container
from dataclasses import dataclass, replace
from typing import Any, Self

from dsp.audio.spans import TimeSpan
from dsp.errors import StillroomError
from dsp.morph.analysis import ANALYSIS
from dsp.morph.morph import AMOUNT, PITCH
from dsp.project.work import Durations, TrackId, Work


@dataclass(frozen=True)
class NoteSpan:
    """Where a note is: a span of a track, or all of it."""

    track: TrackId
    span_s: TimeSpan | None = None


@dataclass(frozen=True)
class MorphChoices(Work):
    notes: tuple[NoteSpan | None, ...] = (None, None)  # These are A and B.
    amount: float = AMOUNT.default
    glide: bool = False
    analysis: str = ANALYSIS.default
    pitch: str = PITCH.default

    def __post_init__(self) -> None:
        for parameter in (AMOUNT, ANALYSIS, PITCH):
            parameter.check(getattr(self, parameter.name))
        if len(self.notes) != 2:
            raise StillroomError("A morph has two notes.")

    @property
    def blend(self) -> dict[str, Any]:
        """The arguments of `render_morph`."""
        return {"amount": self.amount, "glide": self.glide, "pitch": self.pitch}

    def within(self, tracks: Container[TrackId]) -> Self:
        notes = tuple(note if note and note.track in tracks else None for note in self.notes)
        return replace(self, notes=notes)

    def check(self, durations_s: Durations) -> None:
        for note in filter(None, self.notes):
            if note.span_s and not 0 <= note.span_s[0] < note.span_s[1] <= durations_s[note.track]:
                raise StillroomError("A note lies outside its recording.")

    @property
    def is_worth_saving(self) -> bool:
        """Merely choosing two whole tracks is no work."""
        is_cut = any(note and note.span_s for note in self.notes)
        return is_cut or self != MorphChoices(self.notes)
