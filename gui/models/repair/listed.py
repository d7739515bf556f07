"""A row in the list of suggestions, and the ways to filter and sort such rows."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from dsp.audio.spans import TimeSpan
from dsp.detection.finding import FAINT, LOUD
from dsp.project.review import State, Suggestion, SuggestionStatus
from dsp.repair.region import Region
from dsp.repair.settings import Settings
from gui.models.track.track import Track


class Listed(NamedTuple):
    track: Track
    suggestion: Suggestion

    @property
    def status(self) -> SuggestionStatus:
        return self.track.suggestions.listed[self.suggestion]

    @property
    def state(self) -> State:
        return self.status.state

    @property
    def region(self) -> Region | None:
        """The one that accepting it made."""
        return self.track.regions.get(self.status.region or 0)

    @property
    def span(self) -> TimeSpan:
        start_s, end_s = self.region.bounds[:2] if self.region else self.status.span
        return max(start_s, 0.0), end_s

    @property
    def title(self) -> str:
        return (self.region and self.region.name) or self.suggestion.title

    @property
    def prominence_db(self) -> float:
        """Against the music. It is lowest where it is not known, as for a match."""
        level_db = self.suggestion.finding.prominence_db
        return -math.inf if level_db is None else level_db

    @property
    def is_match(self) -> bool:
        return self.suggestion.like is not None

    @property
    def is_unrepaired(self) -> bool:
        return self.state in (State.OPEN, State.REJECTED)

    def settings(self, for_findings: Settings) -> Settings:
        return self.track.suggestions.review.match_settings if self.is_match else for_findings

    def proposed(self, for_findings: Settings) -> Region:
        """What accepting it would paint."""
        region = self.suggestion.region(self.status.span, self.settings(for_findings))
        return self.track.on_channels(region)


BEST_FIRST, EVERYTHING, MATCHES = "Certainty", "All", "Matches"
FILTERS: dict[str, Callable[[Listed], bool]] = {
    EVERYTHING: lambda row: True,
    "To review": lambda row: row.state == State.OPEN,
    "Accepted": lambda row: not row.is_unrepaired,
    "Rejected": lambda row: row.state == State.REJECTED,
    "Noises": lambda row: not row.is_match,
    "Not faint": lambda row: row.suggestion.finding.prominence != FAINT,
    "Loud": lambda row: row.suggestion.finding.prominence == LOUD,
    MATCHES: lambda row: row.is_match,
}
# Each is given a row and its track's place. Rows that tie stay in the order of their rank.
ORDERS: dict[str, Callable[[Listed, int], Any]] = {
    BEST_FIRST: lambda row, track: (row.is_match, -row.status.certainty if row.is_match else 0),
    "Time": lambda row, track: (track, row.span),
    "Loudness": lambda row, track: -row.prominence_db,
    "Name": lambda row, track: row.title.casefold(),
    "State": lambda row, track: list(State).index(row.state),
}
