"""One gain for each segment of a comp, under which its joins have no step in level."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dsp.compare.alignment.curves import STEP_S, loudness_curve, playing
from dsp.compare.differences.performances import AlignedTake

# Levels are compared for these seconds each side of a join, where there are enough of them.
REACH_S, FEWEST_LEVELS = 3.0, 5
# The least uncertainty of a step, and that of a step which could not be measured, in dB.
SUREST_DB, UNMEASURED_DB = 0.05, 1.0


def matching_gains(
    takes: Sequence[AlignedTake], joins_s: Sequence[float], reference: AlignedTake
) -> list[float]:
    """The gain of each segment. `takes` play them, and meet at `joins_s` of the reference.

    The segments of the reference keep their level. Where not every join can be made even, what is
    left over goes to the joins at which the two takes differ most anyway.
    """
    free = np.array([take is not reference for take in takes])
    equations, steps_db = np.zeros((len(joins_s), len(takes))), np.zeros(len(joins_s))
    for row, ((old, new), join_s) in enumerate(zip(pairwise(takes), joins_s, strict=True)):
        step_db, doubt_db = _step(old, new, join_s)
        equations[row, row : row + 2], steps_db[row] = (-1 / doubt_db, 1 / doubt_db), step_db
        steps_db[row] /= doubt_db
    gains_db = np.zeros(len(takes))
    gains_db[free] = np.linalg.lstsq(equations[:, free], steps_db)[0]
    return (10 ** (gains_db / 20)).tolist()


def _step(old: AlignedTake, new: AlignedTake, join_s: float) -> tuple[float, float]:
    """By how many dB `old` is louder than `new` in the same music, and how much that varies."""
    times_s = join_s + np.arange(-REACH_S, REACH_S, STEP_S)
    usable, levels = np.ones(len(times_s), bool), []
    for take in (old.trimmed(), new.trimmed()):
        path, (own_s, curve) = take.alignment, loudness_curve(take.audio)
        moments_s = path.to_b(times_s)
        usable &= path.is_matched_a(times_s) & (np.interp(moments_s, own_s, playing(curve)) == 1)
        usable &= (moments_s > 2 * STEP_S) & (moments_s < own_s[-1] - 2 * STEP_S)
        levels.append(np.interp(moments_s, own_s, curve))
    if usable.sum() < FEWEST_LEVELS:
        return 0.0, UNMEASURED_DB
    differences = (levels[0] - levels[1])[usable]
    step_db = float(np.median(differences))
    return step_db, max(SUREST_DB, float(np.median(np.abs(differences - step_db))))
