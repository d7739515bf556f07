"""Sets of time, as sorted lists of (start, stop) that do not overlap."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

import numpy as np

Span = tuple[int, int]  # A start and a stop in samples.
TimeSpan = tuple[float, float]  # A start and an end in seconds.


def merged(spans: Iterable[Span]) -> list[Span]:
    """The union of `spans`."""
    union: list[Span] = []
    for start, stop in sorted(spans):
        if union and start <= union[-1][1]:
            union[-1] = (union[-1][0], max(union[-1][1], stop))
        elif stop > start:
            union.append((start, stop))
    return union


def without(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """What is left of `spans` outside `holes`."""
    left, cuts = [], merged(holes)
    for start, stop in merged(spans):
        for hole_start, hole_stop in cuts:
            if hole_start < stop and hole_stop > start:
                left.append((start, hole_start))
                start = hole_stop
        left.append((start, stop))
    return merged(left)


def touches(span: Span, spans: Sequence[Span]) -> bool:
    """Whether `span` shares a sample with any of `spans`."""
    return any(start < span[1] and stop > span[0] for start, stop in spans)


class SpanIndex:
    """Spans in any order, which may overlap. A search does not look at the distant ones."""

    def __init__(self, spans: Iterable[Span] = ()) -> None:
        self.spans = list(spans)
        self._order = sorted(range(len(self.spans)), key=self.spans.__getitem__)
        self._starts = [self.spans[place][0] for place in self._order]
        self._latest_stops = list(accumulate((self.spans[place][1] for place in self._order), max))

    def places(self, start: int, stop: int) -> list[int]:
        """The places in `spans` of those that share a sample with this range, in order."""
        near = slice(bisect_right(self._latest_stops, start), bisect_left(self._starts, stop))
        return sorted(place for place in self._order[near] if self.spans[place][1] > start)

    def touching(self, ranges: Iterable[Span]) -> frozenset[Span]:
        return frozenset(self.spans[place] for each in ranges for place in self.places(*each))

    def gaps(self, span: Span) -> list[Span]:
        """What is left of `span` outside all the spans."""
        return without([span], self.touching([span]))


def clock(time_s: float, decimals: int = 1) -> str:
    """A time such as 1:05.3 or 2:01:05.3."""
    seconds, fraction = divmod(round(max(time_s, 0) * 10**decimals), 10**decimals)
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60)
    text = f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"
    return f"{text}.{fraction:0{decimals}}" if decimals else text


def evenly_cut(span: Span, longest: float) -> list[Span]:
    """`span` in the fewest equal pieces that are no longer than `longest`."""
    count = math.ceil((span[1] - span[0]) / longest)
    return list(pairwise(np.linspace(*span, count + 1).astype(int).tolist()))
