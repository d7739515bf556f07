"""Progress reports, which double as the points where a job can be cancelled."""

from collections.abc import Callable

# Called with the finished fraction, 0 to 1. It may raise `Cancelled`.
Progress = Callable[[float], None]


def no_progress(fraction: float) -> None:
    """The callback for callers who do not watch."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a step that takes the job from `start` to `end`."""
    return lambda fraction: progress(start + (end - start) * fraction)
