"""Putting decoded samples where a file's time stamps say that they are heard.

The count of samples and the time stamps can disagree in three ways. Jitter comes and goes, and
means nothing. A step stays: sound was lost or paused, or two edits overlap. Drift grows evenly,
because the sound card's clock is not the picture's.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dsp.audio.reading.decoder import Blocks

_LONGEST_JITTER_S = 1.0  # A jump in the time stamps must last this long to count as a step.
# The least drift over the whole track that is corrected. Less is neither seen nor heard.
_LEAST_DRIFT_S = 0.015
# The largest drift, as a share of the time. Beyond it, the time stamps are nonsense.
_LARGEST_DRIFT = 0.1


@dataclass(frozen=True)
class SoundClock:
    """How to place a track's samples. It is false if they simply follow one another."""

    # This maps a sample's number to how many samples are added before it.
    steps: dict[int, int] = field(default_factory=dict)
    stretch: float = 1.0  # The picture's seconds for each second of samples.

    def __bool__(self) -> bool:
        return bool(self.steps) or self.stretch != 1

    def place(self, blocks: Blocks, rate: int, channels: int) -> Blocks:
        stepped = self._stepped(blocks)
        if self.stretch == 1:
            return stepped
        return resampled(stepped, rate, rate * self.stretch, channels)

    def _stepped(self, blocks: Blocks) -> Blocks:
        shift = end = 0
        for count, block in blocks:
            shift += self.steps.get(count, 0) if len(block) else 0
            overlap = max(end - count - shift, 0)
            if overlap < len(block):
                yield count + shift + overlap, block[overlap:]
                end = count + shift + len(block)


def fit_clock(
    stamps: Sequence[tuple[int, float]], rate: int, tolerance_s: float, has_picture: bool
) -> SoundClock:
    """From each frame's count of samples before it, and its time stamp in seconds.

    A step is longer than `tolerance_s`. Without a picture to follow, every sample is kept as it is,
    and only gaps are filled.
    """
    counts, times_s = np.array(stamps, float).reshape(-1, 2).T
    late, tolerance = (times_s - times_s[:1]) * rate - counts, tolerance_s * rate
    if len(counts) < 2 or np.ptp(late) <= _LEAST_DRIFT_S * rate:
        return SoundClock()
    width = max(round(_LONGEST_JITTER_S * rate * len(counts) / max(counts[-1], rate)), 1)
    is_step = _rises(late, width, tolerance)
    if has_picture:
        is_step |= _rises(-late, width, tolerance)
    jumps = np.diff(late, prepend=late[0]) * is_step
    stretch = (
        1 + _drift(counts, late - jumps.cumsum(), _LEAST_DRIFT_S * rate) if has_picture else 1.0
    )
    steps = {int(counts[at]): round(jumps[at] / stretch) for at in np.flatnonzero(is_step)}
    return SoundClock(steps, stretch)


def resampled(blocks: Blocks, rate: float, new_rate: float, channels: int) -> Blocks:
    """The same sound at another rate, with its gaps as silence."""
    import soxr

    stream = soxr.ResampleStream(rate, new_rate, channels, dtype="float64")
    taken = given = 0
    for position, block in blocks:
        while taken < position + len(block):
            gap = np.zeros((min(position - taken, round(rate)), channels))
            chunk = gap if len(gap) else np.ascontiguousarray(block, np.float64)
            yield given, (converted := stream.resample_chunk(chunk))
            taken, given = taken + len(chunk), given + len(converted)
    yield given, stream.resample_chunk(np.zeros((0, channels)), last=True)


def _rises(values: np.ndarray, width: int, tolerance: float) -> np.ndarray:
    """Where the next `width` values all lie more than `tolerance` above the last `width`."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, width, "edge"), width)
    rises = np.diff(values, prepend=values[0]) > tolerance
    for at in np.flatnonzero(rises):
        rises[at] = windows[at + width].min() - windows[at].max() > tolerance
    return rises


def _drift(counts: np.ndarray, late: np.ndarray, tolerance: float) -> float:
    """The slope of `late`, if it adds up to more than both `tolerance` and the jitter."""
    slope = float(np.polyfit(counts, late, 1)[0])
    jitter = np.std(late - slope * counts)
    matters = abs(slope) * counts[-1] > max(tolerance, 3 * jitter)
    return slope if matters and abs(slope) < _LARGEST_DRIFT else 0.0
