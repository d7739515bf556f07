"""Grows a label that marks a moment over the noise at that moment."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsp.audio.labels.files import Label
from dsp.audio.source import ArrayAudio, Audio, duration_s
from dsp.audio.spans import TimeSpan
from dsp.detection.analysis import analyse
from dsp.errors import StillroomError
from dsp.progress import Progress, no_progress, part
from dsp.repair.gaps.damage import find_damage
from dsp.repair.paint.area import Area
from dsp.repair.paint.growing import grow_region
from dsp.wording import listed

# People press the key after they hear a noise, so it may end this long before the point, or begin
# this long after it. In seconds.
LATE_S, EARLY_S = 1.0, 0.3
CONTEXT_S = 15.0  # So much sound on each side of a point is searched.
SENSITIVITY = 80  # The user has said that there is a noise, so a faint one will do.
DAMAGE_S = 0.01  # A click or a dropout this near to the point is what was meant.
MIDDLE_HZ = 2000.0  # The wand aims here when the label has no band.


class GrownLabels(NamedTuple):
    labels: list[Label]  # Without the points at which there is no noise.
    empty: list[Label]  # Those points.

    @property
    def note(self) -> str:
        """Lists the points at which there is no noise, if there are any."""
        places = [f"{label.start_s:.2f} s" for label in self.empty]
        return f"No noise was found at {listed(places)}, so nothing is repaired there." * bool(
            places
        )


def grow_points(
    audio: Audio, labels: Sequence[Label], progress: Progress = no_progress
) -> GrownLabels:
    """`labels`, with each point turned into the span of the noise nearby."""
    grown = GrownLabels([], [])
    spans = [(x.start_s, x.end_s) for x in labels if x.start_s < x.end_s and not x.low_hz]
    starts_s, ends_s = np.array(spans).reshape(-1, 2).T
    for number, label in enumerate(labels):
        step = part(progress, number / len(labels), (number + 1) / len(labels))
        if label.start_s != label.end_s or not 0 <= label.start_s < duration_s(audio):
            grown.labels.append(label)
        elif np.any((starts_s < label.start_s) & (label.start_s < ends_s)):
            grown.labels.append(label)  # Another label already says how long this noise is.
        elif span := _noise_at(audio, label, step):
            grown.labels.append(replace(label, start_s=span[0], end_s=span[1]))
        else:
            grown.empty.append(label)
    return grown


def _noise_at(audio: Audio, point: Label, progress: Progress) -> TimeSpan | None:
    at_s = point.start_s
    if _is_damaged(audio, at_s):
        return max(at_s - DAMAGE_S, 0.0), at_s + DAMAGE_S
    if span := _detected_near(audio, at_s, progress):
        return span
    try:
        return Area(grow_region(audio, at_s, point.low_hz or MIDDLE_HZ)).bounds[:2]
    except StillroomError:  # Nothing stands out there.
        return None


def _is_damaged(audio: Audio, at_s: float) -> bool:
    here, reach = round(at_s * audio.rate), round(DAMAGE_S * audio.rate)
    first = max(0, here - 10 * reach)
    samples = audio.read(first, min(audio.length, here + 10 * reach))
    painted = here - first - reach, here - first + reach
    return len(samples) > 10 * reach and bool(find_damage(samples, painted, audio.rate))


def _detected_near(audio: Audio, at_s: float, progress: Progress) -> TimeSpan | None:
    """The finding that best joins certainty with nearness: a second away costs half of it."""
    first = max(0, round((at_s - CONTEXT_S) * audio.rate))
    samples = audio.read(first, min(audio.length, round((at_s + CONTEXT_S) * audio.rate)))
    offset_s, worths = first / audio.rate, {}
    for found in analyse(ArrayAudio(samples, audio.rate), progress=progress).findings(SENSITIVITY):
        start_s, end_s = found.start_s + offset_s, found.end_s + offset_s
        if start_s - EARLY_S <= at_s <= end_s + LATE_S:
            worths[start_s, end_s] = found.certainty - max(start_s - at_s, at_s - end_s, 0) / 2
    return max(worths, key=worths.__getitem__, default=None)
