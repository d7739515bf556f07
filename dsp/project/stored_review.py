"""A review as a project file holds it."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Self

from dsp.audio.spans import TimeSpan
from dsp.detection import SENSITIVITY, Finding
from dsp.errors import StillroomError
from dsp.limits import LONGEST_S, MOST_REGIONS
from dsp.project.review import Decision, Review, Suggestion
from dsp.repair.methods.method import KEYWORDS
from dsp.repair.region import Region
from dsp.repair.settings import Settings

TRAIT_DIGITS = 4  # The decimals that are stored of each number that describes a finding's sound.


@dataclass(frozen=True)
class StoredSuggestion:
    finding: Finding
    like: int | None = None  # For a match, this is the place of its region in `searched_with`.

    def __post_init__(self) -> None:
        found = self.finding
        _check_span((found.start_s, found.end_s))
        if not 0 <= found.certainty <= 1:
            raise StillroomError(f"a suggestion cannot have a certainty of {found.certainty:g}.")
        if not all(abs(trait) < 1e6 for trait in (*found.traits, found.fit)):
            raise StillroomError("a suggestion's traits are out of range.")


@dataclass(frozen=True)
class StoredDecision(StoredSuggestion):
    rejected: bool = False
    region: int | None = None
    span: TimeSpan | None = None


@dataclass(frozen=True)
class StoredReview:
    """A hundred matches may share one brush stroke, which `searched_with` holds only once."""

    keywords: tuple[str, ...] = ()
    sensitivity: float = SENSITIVITY.default
    searched_with: tuple[Region, ...] = ()
    match_settings: Settings = field(default_factory=Settings)
    suggestions: tuple[StoredSuggestion, ...] = ()
    decisions: tuple[StoredDecision, ...] = ()

    @classmethod
    def of(cls, review: Review) -> Self:
        every = (*review.matches, *review.decisions)
        searched = {id(each.like): each.like for each in every if each.like}
        places = {key: place for place, key in enumerate(searched)}

        def stored(suggestion: Suggestion) -> tuple[Finding, int | None]:
            traits = tuple(round(float(each), TRAIT_DIGITS) for each in suggestion.finding.traits)
            return replace(suggestion.finding, traits=traits), places.get(id(suggestion.like))

        return cls(
            review.keywords,
            review.sensitivity,
            tuple(searched.values()),
            review.match_settings,
            tuple(StoredSuggestion(*stored(each)) for each in (*review.findings, *review.matches)),
            tuple(
                StoredDecision(*stored(each), **made._asdict())
                for each, made in review.decisions.items()
            ),
        )

    def review(self, region_numbers: Collection[int]) -> Review:
        """Raises StillroomError if it refers to what is not in its track."""
        if max(len(self.suggestions), len(self.decisions)) > MOST_REGIONS:
            raise StillroomError(f"a track can have {MOST_REGIONS:,} suggestions.")
        suggestions = list(map(self._suggestion, self.suggestions))
        return Review(
            {self._suggestion(each): _decision(each, region_numbers) for each in self.decisions},
            tuple(each for each in suggestions if not each.like),
            KEYWORDS.check(self.keywords),
            SENSITIVITY.check(self.sensitivity),
            tuple(each for each in suggestions if each.like),
            self.match_settings,
        )

    def _suggestion(self, stored: StoredSuggestion) -> Suggestion:
        if stored.like is None:
            return Suggestion(stored.finding)
        if stored.like not in range(len(self.searched_with)):
            raise StillroomError("a suggestion is like a region that is not in the project.")
        return Suggestion(stored.finding, self.searched_with[stored.like])


def _decision(stored: StoredDecision, region_numbers: Collection[int]) -> Decision:
    if stored.region is not None and stored.region not in region_numbers:
        raise StillroomError("a suggestion was accepted as a region that is not in the project.")
    if stored.span:
        _check_span(stored.span)
    return Decision(stored.rejected, stored.region, stored.span)


def _check_span(span: TimeSpan) -> None:
    if not 0 <= span[0] < span[1] <= LONGEST_S:
        raise StillroomError(f"a suggestion cannot last from {span[0]} s to {span[1]} s.")
