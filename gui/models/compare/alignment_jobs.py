"""What the worker does for Compare: it aligns a whole track, or places the takes within one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dsp.audio.clips import excerpt
from dsp.audio.source import Audio, duration_s
from dsp.audio.spans import TimeSpan
from dsp.compare.alignment.curves import loudness_gain
from dsp.compare.alignment.path import Alignment
from dsp.progress import Progress, part
from dsp.project.compare import Pin


class Request(NamedTuple):
    """All that a take's paths depend on, beside the two recordings."""

    method: str
    pins: tuple[Pin, ...]
    span_s: TimeSpan | None = None  # This is the range of a take within a long recording.


@dataclass(frozen=True)
class Outcome:
    request: Request
    paths: tuple[Alignment, ...] = ()  # There are several where the piece repeats its music.
    gain: float = 1.0  # It makes the take as loud as the reference.
    problem: str = ""  # This says why there is no path.


def align_track(
    a: Audio, b: Audio, request: Request, may_split: bool, progress: Progress
) -> list[Outcome]:
    """One outcome, or if it `may_split` and `b` is a session, one with a range for each take."""
    # These are loaded late, to keep the launch quick.
    from dsp.compare.alignment.align import align
    from dsp.compare.takes.sessions import align_or_find_takes

    step, rest = part(progress, 0, 0.9), part(progress, 0.9, 1)
    if may_split:
        found = align_or_find_takes(a, b, step)
    else:
        found = align(a, b, method=request.method, pins=request.pins, progress=step)
    if isinstance(found, Alignment):
        return [Outcome(request, (found,), loudness_gain(a, b, found, progress=rest))]
    return _of_takes(a, b, [(take_request((t.start_s, t.end_s)), t.paths) for t in found], rest)


def search_track(a: Audio, b: Audio, progress: Progress) -> list[Outcome]:
    """An outcome with a range for each take that is found in `b`."""
    from dsp.compare.takes.finding import find_takes

    found = find_takes(a, b, progress=part(progress, 0, 0.9))
    takes = [(take_request((take.start_s, take.end_s)), take.paths) for take in found]
    return _of_takes(a, b, takes, part(progress, 0.9, 1))


def place_takes(
    a: Audio, b: Audio, requests: Sequence[Request], progress: Progress
) -> list[Outcome]:
    """The outcome of each request, all of which have a range in `b`."""
    from dsp.compare.alignment.align import align
    from dsp.compare.takes import finding

    spans = [request.span_s or (0.0, duration_s(b)) for request in requests]
    found, takes = finding.place_takes(a, b, spans, part(progress, 0, 0.9)), []
    for request, (start_s, end_s), take in zip(requests, spans, found, strict=True):
        paths = take.paths
        if pins := [(here, own - start_s) for here, own in request.pins if start_s <= own <= end_s]:
            own = excerpt(b, (start_s, end_s))
            paths = (align(a, own, pins=pins, progress=part(progress, 0.9, 0.9)).delayed(start_s),)
        nowhere = Alignment(
            np.array([0, duration_s(a)]), np.array([start_s, end_s]), np.zeros(2, bool)
        )
        takes.append((request, paths or (nowhere,)))
    return _of_takes(a, b, takes, part(progress, 0.9, 1))


def take_request(span_s: TimeSpan, pins: tuple[Pin, ...] = ()) -> Request:
    """Takes within a long recording are always placed by the automatic method."""
    return Request("auto", pins, span_s)


def _of_takes(
    a: Audio, b: Audio, takes: Sequence[tuple[Request, tuple[Alignment, ...]]], progress: Progress
) -> list[Outcome]:
    """All get the gain of the longest, since they were recorded at one level."""
    if not takes:
        return []
    path = max((paths[0] for _, paths in takes), key=lambda each: np.ptp(each.covered_a))
    own = excerpt(b, path.span_b)
    gain = loudness_gain(a, own, path.delayed(-path.span_b[0]), progress=progress)
    return [Outcome(request, paths, gain) for request, paths in takes]
