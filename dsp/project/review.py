"""What the searches turned up in one recording, and what the user made of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from dsp.audio.spans import TimeSpan
from dsp.detection import SENSITIVITY, Finding, ranked
from dsp.repair.methods.method import KEYWORDS
from dsp.repair.paint.shapes import ALL_HZ, Bounds, Box
from dsp.repair.region import Region
from dsp.repair.settings import Settings

# A suggestion counts as painted once regions cover this share of it. People paint the noise itself,
# while a finding also holds its echo.
PAINTED_SHARE = 0.4
SAME_SHARE = 0.5  # Two spans are the same if they overlap by this share of the shorter.


@dataclass(frozen=True)
class Suggestion:
    """A finding, or a match. A match's certainty is its likeness, and its kind what it is like."""

    finding: Finding
    # The region that a match was searched with.
    like: Region | None = field(default=None, compare=False)

    def __hash__(self) -> int:
        return hash(self.finding.start_s)  # A long list looks each one up many times.

    @property
    def span(self) -> TimeSpan:
        return self.finding.start_s, self.finding.end_s

    @property
    def title(self) -> str:
        name = self.finding.name
        return f"Like {name}" if self.like else name[:1].upper() + name[1:]

    def is_same_noise(self, other: "Suggestion") -> bool:
        """Whether `other` is this one as another search, or another sensitivity, gives it."""
        (start_s, end_s), (first_s, last_s) = self.span, other.span
        shared_s = min(end_s, last_s) - max(start_s, first_s)
        return shared_s > SAME_SHARE * min(end_s - start_s, last_s - first_s) and (
            (self.like and self.title) == (other.like and other.title)
        )

    def region(self, span: TimeSpan, settings: Settings) -> Region:
        """What accepting it paints. A method that takes keywords gets the one that found it."""
        if self.like:
            moved = self.like.fitted(Bounds(*span, *self.like.bounds[2:]), log=False)
            return replace(moved, settings=settings, enabled=True)
        found = self.finding
        if found.name == found.keyword and KEYWORDS.name in dict(settings.values):
            settings = settings.replace(**{KEYWORDS.name: (found.keyword,)})
        return Region((Box(*span),), settings, self.title)


class Decision(NamedTuple):
    rejected: bool = False
    region: int | None = None  # The number of the region that accepting it made.
    span: TimeSpan | None = None  # This is set if its edges were moved.


class State(StrEnum):
    OPEN = "To review"
    ACCEPTED = "Accepted"
    PAINTED = "Painted"  # It lies under a region that was not made from it.
    REJECTED = "Rejected"


class SuggestionStatus(NamedTuple):
    """A suggestion as things stand."""

    state: State
    span: TimeSpan
    certainty: float
    region: int | None = None


@dataclass(frozen=True)
class Review:
    """Only decisions are work. The rest is saved too, but a search would bring it back."""

    decisions: Mapping[Suggestion, Decision] = field(default_factory=dict, hash=False)
    findings: tuple[Suggestion, ...] = field(default=(), compare=False)
    keywords: tuple[str, ...] = field(default=(), compare=False)
    sensitivity: float = field(default=SENSITIVITY.default, compare=False)
    matches: tuple[Suggestion, ...] = field(default=(), compare=False)
    match_settings: Settings = field(default_factory=Settings, compare=False)

    def within(self, regions: Mapping[int, Region]) -> "Review":
        """Without links to deleted regions, whose numbers may be given out again."""
        unlinked = (
            (each, decision if decision.region in regions else decision._replace(region=None))
            for each, decision in self.decisions.items()
        )
        return replace(self, decisions={each: made for each, made in unlinked if any(made)})

    def statuses(self, regions: Mapping[int, Region]) -> dict[Suggestion, SuggestionStatus]:
        """Findings in the order to offer them, then matches. Decisions outlast any search."""
        fresh = [*self.findings, *self.matches]
        decisions = {
            each: decision
            for each, decision in self.within(regions).decisions.items()
            if fresh or decision.rejected or decision.region
        }
        decisions |= dict.fromkeys(_unknown(fresh, list(decisions)), Decision())
        painted = np.array([region.bounds for region in regions.values()]).reshape(-1, 4).T
        statuses = {each: _status(each, made, painted) for each, made in decisions.items()}
        matches = sorted((s for s in statuses if s.like), key=lambda s: -s.finding.certainty)
        findings = _taught({each: now for each, now in statuses.items() if not each.like})
        return findings | {each: statuses[each] for each in matches}


def _unknown(fresh: Sequence[Suggestion], known: Sequence[Suggestion]) -> list[Suggestion]:
    starts_s, ends_s = np.array([each.span for each in known]).reshape(-1, 2).T

    def is_known(each: Suggestion) -> bool:
        near = np.flatnonzero((starts_s < each.span[1]) & (ends_s > each.span[0]))
        return any(each.is_same_noise(known[index]) for index in near.tolist())

    return [each for each in fresh if not is_known(each)]


def _status(suggestion: Suggestion, decision: Decision, painted: np.ndarray) -> SuggestionStatus:
    start_s, end_s = span = decision.span or suggestion.span
    low_hz, high_hz = suggestion.like.bounds[2:] if suggestion.like else (0.0, ALL_HZ)
    starts_s, ends_s, lows_hz, highs_hz = painted
    shared_s = np.minimum(ends_s, end_s) - np.maximum(starts_s, start_s)
    covered_s = shared_s[(shared_s > 0) & (lows_hz < high_hz) & (highs_hz > low_hz)].sum()
    if decision.region:
        state = State.ACCEPTED
    elif covered_s > PAINTED_SHARE * (end_s - start_s):
        state = State.PAINTED
    else:
        state = State.REJECTED if decision.rejected else State.OPEN
    return SuggestionStatus(state, span, suggestion.finding.certainty, decision.region)


def _taught(statuses: Mapping[Suggestion, SuggestionStatus]) -> dict[Suggestion, SuggestionStatus]:
    """Ranked, with the certainty of the open ones moved by the decisions on the others."""

    def having(*states: State) -> list[Finding]:
        return [each.finding for each, now in statuses.items() if now.state in states]

    real, false = having(State.ACCEPTED, State.PAINTED), having(State.REJECTED)
    order = ranked([*ranked(having(State.OPEN), real, false), *real, *false])
    by_span = {each.span: each for each in statuses}
    pairs = ((by_span[found.start_s, found.end_s], found.certainty) for found in order)
    return {each: statuses[each]._replace(certainty=certainty) for each, certainty in pairs}
