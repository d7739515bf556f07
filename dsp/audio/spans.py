"""Sets of time, as sorted lists of (start, stop) that do not overlap."""

from collections.abc import Iterable, Sequence

Span = tuple[int, int]  # samples
TimeSpan = tuple[float, float]  # seconds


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
