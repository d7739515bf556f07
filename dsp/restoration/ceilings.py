"""Finds the samples of one channel that hit a ceiling, at whatever level it lies."""

import numpy as np

from dsp.restoration.dropouts import runs_of

RANKS = 96  # The number of levels that are tried as the ceiling.
# A ceiling lies above this share of the highest sample, which may be a click.
LEAST_HEIGHT = 0.3
# At a ceiling, this many times as many samples lie just above some level as just below it. The
# crest of a sine, the flattest that is natural, comes to 3.1.
PILE_UP = 4.5
FEWEST_EXACT = 3  # The fewest samples at a ceiling.
FEW_PEAKS = 12  # With only this many clipped peaks, the pile-up must be twice as clear.
MOST_RIPPLE = 0.1  # How rough a ceiling may be, as a share of its height.

# A plateau's top bends by less than the first of these, and its corners by more than the second,
# as multiples of the usual curvature of loud sound.
STRAIGHT, CORNER = 0.03, 3.0
FEWEST_PLATEAUS = 4  # The fewest plateaus that count as clipping.

WRAP_JUMP = 1.4  # A step of this many times the peak may be an integer overflow.
FEWEST_WRAPS = 2  # The fewest peaks that must have wrapped round.
LONGEST_WRAP = 1024  # The most samples in one of them.
MOST_WRAPPED = 0.35  # The largest share of all samples that may have wrapped.
WRAP_SMOOTHING = 4.0  # Unwrapping must make the jumps this many times smoother.


def find_clipped(samples: np.ndarray) -> np.ndarray:
    """1 at the upper ceiling, -1 at the lower one, else 0. The two need not be alike."""
    signs = np.zeros(len(samples), np.int8)
    for sign in (1, -1):
        heights = sign * samples
        if len(heights) > 8 and heights.max() > 0:
            signs[_piled_up(heights) | _plateaus(heights)] = sign
    return signs


def _piled_up(heights: np.ndarray) -> np.ndarray:
    """Far more samples lie just above some level than in as wide a band below it.

    That also holds for a ceiling that dither, resampling or gentle coding have made rough.
    """
    rising = np.sort(heights[heights > LEAST_HEIGHT / 2 * heights.max()])
    count = len(rising)
    ranks = np.geomspace(1, count, RANKS).astype(int)
    tied = count - np.searchsorted(rising, rising[-ranks])
    above = np.unique(tied[tied < count])
    below, middle = rising[count - above - 1], rising[count - (above + 1) // 2]
    beneath = count - above - np.searchsorted(rising, 2 * below - middle, "right")
    exact = rising[count - above] == middle
    fair = (2 * below - middle > rising[0]) | exact
    fair &= (middle >= LEAST_HEIGHT * rising[-1]) & (above >= FEWEST_EXACT)
    excess = fair * above / (beneath + np.where(exact, 0.0, 2.0) + 1e-9)
    if not len(above) or excess.max() < PILE_UP:
        return np.zeros(len(heights), bool)
    best = excess.argmax()
    ripple = rising[count - 1 - above[best] // 20] - middle[best]
    hit = heights > min(below[best], middle[best] - 1.5 * ripple)
    runs = runs_of(hit)
    flanks = heights.take(runs - [1, 0], mode="clip").min(axis=1)
    # These are only spikes of one height.
    if np.quantile(flanks, 0.75) < LEAST_HEIGHT * middle[best]:
        return np.zeros(len(heights), bool)
    # A single natural crest can be flat too, and in a quiet 16-bit file even exactly.
    sure = exact[best] and excess[best] > 2 * PILE_UP
    likely = excess[best] > PILE_UP * (1 + FEW_PEAKS / len(runs))
    return hit & (sure or (likely and ripple < MOST_RIPPLE * middle[best]))


def _plateaus(heights: np.ndarray) -> np.ndarray:
    """Straight tops between two corners: a ceiling that sags, wanders or was faded afterwards."""
    hit, loud = np.zeros(len(heights), bool), heights[1:-1] > LEAST_HEIGHT * heights.max()
    if not loud.any():
        return hit
    bends = -np.diff(heights, 2)
    usual = np.quantile(np.abs(bends[loud]), 0.75)
    runs = runs_of(loud & (np.abs(bends) <= STRAIGHT * usual), 3)
    starts, stops = runs[(runs[:, 0] >= 2) & (runs[:, 1] < len(bends) - 1)].T
    corners = np.minimum(bends[starts - 1] + bends[starts - 2], bends[stops] + bends[stops + 1])
    rises = np.minimum(
        heights[starts] - heights[starts - 2], heights[stops + 1] - heights[stops + 3]
    )
    cut = np.minimum(corners, rises) > CORNER * usual
    if cut.sum() >= FEWEST_PLATEAUS:
        flat = rises > 0
        for start, stop in zip(starts[flat].tolist(), stops[flat].tolist(), strict=True):
            hit[start : stop + 2] = True
    return hit


def unwrapped(samples: np.ndarray) -> np.ndarray:
    """Puts back the peaks that an integer overflow threw to the other side."""
    peak, steps = float(np.abs(samples).max(initial=0)), np.diff(samples, prepend=samples[:1])
    if not (jumps := np.abs(steps) > WRAP_JUMP * peak).any():
        return samples
    turns = np.cumsum(-np.sign(steps) * jumps)
    turns -= np.round(np.median(turns))
    runs = runs_of(turns != 0)
    if len(runs) < FEWEST_WRAPS or np.ptp(runs, axis=1).max() > LONGEST_WRAP:
        return samples
    whole = samples + turns * (2.0 if 0.9 < peak <= 1 else 2 * peak)
    before, after = (np.abs(np.diff(x, 2))[jumps[1:-1]].sum() for x in (samples, whole))
    is_wrapped = np.mean(turns != 0) < MOST_WRAPPED and before > WRAP_SMOOTHING * after
    return whole if is_wrapped else samples
