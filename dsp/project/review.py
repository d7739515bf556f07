"""What the searches turned up in one recording, and what the user made of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from dsp.audio.spans import TimeSpan
from dsp.detection import SENSITIVITY, Finding
from dsp.detection.finding import rank_order, taught_certainties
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
        listed, made = list(decisions), list(decisions.values())
        spans = [decision.span or each.span for each, decision in decisions.items()]
        states = _states(listed, made, spans, regions)
        return {
            listed[n]: SuggestionStatus(states[n], spans[n], certainty, made[n].region)
            for n, certainty in _offered(listed, states)
        }


def _overlaps(spans: Sequence[TimeSpan], others: Sequence[TimeSpan]) -> Iterator[tuple[int, int]]:
    """The indices of each span and each of `others` that overlap. Distant ones cost nothing."""
    if not spans or not others:
        return
    (starts_s, ends_s), (firsts_s, lasts_s) = np.array(spans).T, np.array(others).T
    order = np.argsort(starts_s)
    reach_s = np.maximum.accumulate(ends_s[order])
    lows, highs = reach_s.searchsorted(firsts_s, "right"), starts_s[order].searchsorted(lasts_s)
    indices = order.tolist()
    for other, (low, high) in enumerate(np.column_stack([lows, highs]).tolist()):
        yield from ((n, other) for n in indices[low:high] if spans[n][1] > others[other][0])


def _unknown(fresh: Sequence[Suggestion], known: Sequence[Suggestion]) -> list[Suggestion]:
    near = _overlaps([each.span for each in fresh], [each.span for each in known])
    same = {n for n, other in near if fresh[n].is_same_noise(known[other])}
    return [each for n, each in enumerate(fresh) if n not in same]


def _states(
    listed: Sequence[Suggestion],
    made: Sequence[Decision],
    spans: Sequence[TimeSpan],
    regions: Mapping[int, Region],
) -> list[State]:
    painted = [region.bounds for region in regions.values()]
    covered_s: dict[int, float] = {}
    for n, other in _overlaps(spans, [bounds[:2] for bounds in painted]):
        (start_s, end_s), bounds, like = spans[n], painted[other], listed[n].like
        low_hz, high_hz = like.bounds[2:] if like else (0.0, ALL_HZ)
        if bounds.low_hz < high_hz and bounds.high_hz > low_hz:
            shared_s = min(bounds.end_s, end_s) - max(bounds.start_s, start_s)
            covered_s[n] = covered_s.get(n, 0.0) + shared_s
    accepted, rejected, waiting = State.ACCEPTED, State.REJECTED, State.OPEN
    states = [accepted if each.region else rejected if each.rejected else waiting for each in made]
    for n, seconds in covered_s.items():
        if not made[n].region and seconds > PAINTED_SHARE * (spans[n][1] - spans[n][0]):
            states[n] = State.PAINTED
    return states


def _offered(listed: Sequence[Suggestion], states: Sequence[State]) -> list[tuple[int, float]]:
    """The index and the certainty of each, in the order to offer them.

    The certainty of an open finding is moved by the decisions on the others.
    """

    def having(*wanted: State) -> list[int]:
        return [n for n, state in enumerate(states) if state in wanted and not listed[n].like]

    groups = having(State.OPEN), having(State.ACCEPTED, State.PAINTED), having(State.REJECTED)
    waiting, real, false = ([listed[n].finding for n in group] for group in groups)
    certainties = taught_certainties(waiting, real, false)
    certainties += [each.certainty for each in (*real, *false)]
    indices = [n for group in groups for n in group]
    order = rank_order([*waiting, *real, *false], certainties)
    matches = [(n, each.finding.certainty) for n, each in enumerate(listed) if each.like]
    return [(indices[n], certainties[n]) for n in order] + sorted(matches, key=lambda m: -m[1])
