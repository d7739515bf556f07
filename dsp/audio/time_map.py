"""Where each moment of one sound is heard in another that was cut, joined or stretched from it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from dsp.audio.markers import Marker

# Times this close, in seconds, are one moment. It is less than a sample at any rate.
_SAME_S = 1e-6
# The largest difference in speed, as a share, that comes from two recorders' clocks.
_MOST_DRIFT = 0.002


class MappedRange(NamedTuple):
    """A range of the source, and the range of the result in which it plays, in seconds."""

    source_start_s: float
    source_end_s: float
    start_s: float
    end_s: float

    def to_result(self, source_s: float) -> float:
        share = (source_s - self.source_start_s) / (self.source_end_s - self.source_start_s)
        return self.start_s + min(max(share, 0.0), 1.0) * (self.end_s - self.start_s)

    def to_source(self, time_s: float) -> float:
        return MappedRange(*self[2:], *self[:2]).to_result(time_s)


@dataclass(frozen=True)
class TimeMap:
    """The ranges that a result takes from its source, in the order in which they play."""

    ranges: tuple[MappedRange, ...]

    @classmethod
    def of(cls, ranges: Iterable[MappedRange]) -> "TimeMap":
        """The map of those of `ranges` that have a length."""
        real = (
            r
            for r in ranges
            if min(r.end_s - r.start_s, r.source_end_s - r.source_start_s) > _SAME_S
        )
        return cls(tuple(sorted(real, key=lambda each: each.start_s)))

    @property
    def source_start_s(self) -> float | None:
        """The source's time at the result's first sample, or None if the result is stretched."""
        for each in self.ranges:
            speed = (each.source_end_s - each.source_start_s) / (each.end_s - each.start_s)
            if abs(speed - 1) > _MOST_DRIFT:
                return None
        return self.ranges[0].source_start_s - self.ranges[0].start_s if self.ranges else None

    def then(self, later: "TimeMap") -> "TimeMap":
        """The map from this one's source to the result of `later`, whose source is our result."""
        return TimeMap.of(
            MappedRange(first.to_source(start_s), first.to_source(end_s), *shared)
            for first in self.ranges
            for start_s, end_s, *shared in later._within(first.start_s, first.end_s)
        )

    def carry(self, markers: Iterable[Marker]) -> tuple[Marker, ...]:
        """The markers of the source as they lie in the result. What was cut out is left out."""
        carried = []
        for marker in markers:
            if marker.length_s:
                heard = list(self._within(marker.start_s, marker.end_s))
                if heard and (length_s := heard[-1].end_s - heard[0].start_s) > _SAME_S:
                    carried.append(Marker(heard[0].start_s, marker.name, length_s))
                continue
            for each in self.ranges:
                if each.source_start_s <= marker.start_s + _SAME_S < each.source_end_s:
                    carried.append(Marker(each.to_result(marker.start_s), marker.name))
                    break
        return tuple(sorted(carried))

    def _within(self, source_start_s: float, source_end_s: float) -> Iterator[MappedRange]:
        for each in self.ranges:
            start_s = max(each.source_start_s, source_start_s)
            end_s = min(each.source_end_s, source_end_s)
            if start_s < end_s:
                yield MappedRange(start_s, end_s, each.to_result(start_s), each.to_result(end_s))
