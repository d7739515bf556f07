"""Where in a long recording each take starts and stops, judged by the harmony alone."""

import numpy as np
import scipy

from dsp.compare.alignment import keys
from dsp.compare.alignment.features import is_quiet
from dsp.compare.alignment.following import Follower
from dsp.progress import Progress, no_progress, part

Frames = tuple[int, int]  # The first frame of the search, and the one after the last.

# Two runs may be one take if no more than these seconds part them. That is judged over the seconds
# around the break, and over their whole length with this much leeway for each frame of the shorter.
LONGEST_BREAK_S, AROUND_BREAK_S, LEEWAY = 3.0, 6.0, 0.08
# Starting is cheap for these seconds around a pause.
AFTER_PAUSE_S = 1.0
# After a pause of these seconds, one path must fit far more nearly for two runs to be one take.
STOP_S = 0.6


def take_frames(
    reference: np.ndarray, recording: np.ndarray, progress: Progress = no_progress
) -> list[Frames]:
    """The frames of each take in order. `recording` comes from `keys.in_keys`.

    Starting is cheap after a pause and dear within music, so that a poorly played bar does not
    break a take in two. A second search looks for short takes in what is left.
    """
    paused = scipy.ndimage.maximum_filter1d(
        is_quiet(recording[:, 0]), round(AFTER_PAUSE_S * keys.SEARCH_RATE)
    )
    starts = np.where(paused, keys.START, keys.RESTART)
    search = Follower(recording, reference, keys.prices(starts), part(progress, 0, 0.4))
    runs = [(run.first, run.stop) for run in search.runs(progress=part(progress, 0.4, 0.8))]
    takes = _joined_up(runs, reference, recording)
    for first, stop in (
        np.r_[0, np.ravel(takes), len(recording)].astype(int).reshape(-1, 2).tolist()
    ):
        progress(0.8 + 0.2 * first / len(recording))
        if stop > first:
            short = Follower(recording[first:stop], reference, keys.prices()).runs()
            takes += [(first + run.first, first + run.stop) for run in short]
    return sorted(takes)


def _joined_up(runs: list[Frames], reference: np.ndarray, recording: np.ndarray) -> list[Frames]:
    """A run continues the one before it if a single path does nearly as well for both.

    The search breaks a take at a loud noise, and where a repeat of its music fits a little better.
    """
    takes: list[Frames] = []
    around = round(AROUND_BREAK_S * keys.SEARCH_RATE)
    for resumed, last in runs:
        if takes and resumed - takes[-1][1] <= LONGEST_BREAK_S * keys.SEARCH_RATE:
            first, stop = takes[-1]
            near = (max(first, stop - around), stop), (resumed, min(last, resumed + around))
            is_stop = is_quiet(recording[stop:resumed, 0]).sum() >= STOP_S * keys.SEARCH_RATE
            at_break, overall = (keys.START,) * 2 if is_stop else (2 * keys.START, keys.RESTART)
            overall += LEEWAY * min(stop - first, last - resumed)
            if (
                _loss(reference, recording, *near) < at_break
                and _loss(reference, recording, takes[-1], (resumed, last)) < overall
            ):
                takes[-1] = first, last
                continue
        takes.append((resumed, last))
    return takes


def _loss(reference: np.ndarray, recording: np.ndarray, one: Frames, other: Frames) -> float:
    """How much less one path earns than two. A noise between them is left out, but no pause."""
    both = recording[one[0] : other[1]].copy()
    between = both[one[1] - one[0] : other[0] - one[0]]
    noisy = ~is_quiet(between[:, 0])
    between[noisy] = 0
    together, *apart = (
        Follower(frames, reference, keys.prices(0), unbroken=True).final_scores.max()
        for frames in (both, recording[slice(*one)], recording[slice(*other)])
    )
    return float(sum(apart) - together - keys.THRESHOLD * noisy.sum())
