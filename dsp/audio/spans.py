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


def clock(time_s: float, decimals: int = 1) -> str:
    """A time such as 1:05.3 or 2:01:05.3."""
    seconds, fraction = divmod(round(max(time_s, 0) * 10**decimals), 10**decimals)
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60)
    text = f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"
    return f"{text}.{fraction:0{decimals}}" if decimals else text
