"""The parts of a chosen passage that a take can play, with none of the reference's music lost."""

import numpy as np

from dsp.audio.source import ArrayAudio, Audio, duration_s
from dsp.audio.spans import TimeSpan
from dsp.compare.alignment.curves import STEP_S, loudness_curve, playing
from dsp.compare.alignment.path import Alignment
from dsp.compare.onsets.peaks import find_onsets

# A passage that comes within these seconds of an end of the reference is meant to go all the way.
AT_THE_END_S = 0.3
# The most seconds for which a last chord is taken to ring on after the path has ended.
LONGEST_DECAY_S = 6.0
# The seconds by which the ends of a path may be wrong, and the seconds heard around them for notes.
EDGE_S, CONTEXT_S = 0.15, 1.0
# A path is least sure at its ends, so the reference takes over these seconds before them.
HANDLE_S = 0.3
# A take has skipped a stretch if it spends less than this share of the reference's time on it.
SKIPPED_SHARE = 0.5


def playable(reference: Audio, path: Alignment, start_s: float, end_s: float) -> list[TimeSpan]:
    """The spans between `start_s` and `end_s` of `reference` that the take, B of `path`, plays.

    The reference keeps an opening or an ending that the take does not reach, and any music that
    the take skips. Where the take plays something else instead, it is trusted.
    """
    length_s, matched = duration_s(reference), np.flatnonzero(path.matched)
    # A warped path is drawn out to the corners, so its music lies between its inner points.
    inner = matched if path.clock else matched[(matched > 0) & (matched < len(path.matched) - 1)]
    first, last = (inner if len(inner) > 1 else matched)[[0, -1]]
    opening_s, ending_s = float(path.times_a[first]), float(path.times_a[last])
    tail_s = float(path.times_b[-1] - path.times_b[last])
    lead_s = float(path.times_b[first] - path.times_b[0])
    opens = start_s <= AT_THE_END_S and _is_spare(reference, 0.0, opening_s, lead_s)
    closes = end_s >= length_s - AT_THE_END_S and _is_spare(reference, ending_s, length_s, tail_s)
    edges = [0.0 if opens else max(start_s, opening_s + HANDLE_S)]
    end_s = length_s if closes else min(end_s, ending_s - HANDLE_S)
    for low, high in path.unmatched_a:
        if high <= max(edges[-1], opening_s) or low >= min(end_s, ending_s):
            continue
        own_s = np.ptp(path.to_b([low, high]))
        if low <= edges[-1]:
            edges[-1] = high + HANDLE_S
        elif high >= end_s:
            end_s = low - HANDLE_S
        elif own_s < SKIPPED_SHARE * (high - low) and not _is_spare(reference, low, high, own_s):
            edges += [low - HANDLE_S, high + HANDLE_S]
    spans = zip(edges[::2], [*edges[1::2], end_s], strict=True)
    return [(start, end) for start, end in spans if start < end]


def _is_spare(reference: Audio, start_s: float, end_s: float, instead_s: float) -> bool:
    """Whether `instead_s` seconds of a take may replace this stretch: no note begins in it, and
    whatever still rings has as long to die away."""
    times_s, levels = loudness_curve(reference)
    sounding = times_s[playing(levels) & (times_s >= start_s) & (times_s <= end_s)]
    if end_s - start_s <= EDGE_S or not len(sounding):
        return True
    if np.ptp(sounding) > LONGEST_DECAY_S or len(sounding) * STEP_S > instead_s + AT_THE_END_S:
        return False
    rate, from_s = reference.rate, sounding[0] - CONTEXT_S
    excerpt = reference.read(round(from_s * rate), round((sounding[-1] + CONTEXT_S) * rate))
    onsets_s = from_s + find_onsets(ArrayAudio(excerpt, rate)).times_s
    low_s = start_s + EDGE_S if start_s else -np.inf
    return not ((onsets_s > low_s) & (onsets_s < min(end_s - EDGE_S, sounding[-1]))).any()
