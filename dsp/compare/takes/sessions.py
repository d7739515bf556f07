"""Tells a recording of one performance from one of a session, which holds many takes."""

from itertools import pairwise

import numpy as np

from dsp.audio.source import Audio, duration_s
from dsp.compare.alignment.align import align
from dsp.compare.alignment.path import Alignment
from dsp.compare.takes.finding import FoundTake, find_takes
from dsp.progress import Progress, part

# A recording so many times as long as the reference is searched for takes first.
MUCH_LONGER = 2.5
# Any other is searched if one path leaves this share of it, and at least these seconds, unmatched.
UNMATCHED_SHARE, UNMATCHED_S = 0.25, 8.0
# Playing that stops for these seconds is no single performance with a repeat in it.
STOP_S = 2.0


def align_or_find_takes(
    reference: Audio, recording: Audio, progress: Progress
) -> Alignment | list[FoundTake]:
    """The takes of `recording` if it is a session, and else its one path."""
    length_s = duration_s(recording)
    if length_s > MUCH_LONGER * duration_s(reference):
        takes = find_takes(reference, recording, progress=part(progress, 0, 0.8))
        if takes[1:]:
            return takes
        return align(reference, recording, progress=part(progress, 0.8, 1))
    path = align(reference, recording, progress=part(progress, 0, 0.7))
    unmatched_s = np.diff(np.reshape(path.unmatched_b, (-1, 2))).sum()
    if path.clock or unmatched_s < max(UNMATCHED_S, UNMATCHED_SHARE * length_s):
        return path
    takes = find_takes(reference, recording, progress=part(progress, 0.7, 1))
    music_s = [take.paths[0].inverted().covered_a for take in takes]
    stops = any(after[0] - before[1] > STOP_S for before, after in pairwise(music_s))
    found_more = sum(end - start for start, end in music_s) > length_s - unmatched_s + UNMATCHED_S
    return takes if stops and found_more else path
