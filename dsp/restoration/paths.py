"""Compiled smoothers for the course of a tone."""

import numpy as np

from dsp.restoration.prediction import compiled


@compiled
def cheapest_path(costs: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """Viterbi's algorithm, over steps × states. `moves` is symmetric."""
    totals, path = costs.copy(), np.empty(len(costs), np.int64)
    for step in range(1, len(costs)):
        best = np.full(len(moves), 1e300)
        for before in range(len(moves)):
            for state in range(len(moves)):
                best[state] = min(best[state], totals[step - 1, before] + moves[before, state])
        totals[step] += best
    path[-1] = totals[-1].argmin()
    for step in range(len(costs) - 2, -1, -1):
        path[step] = (totals[step] + moves[path[step + 1]]).argmin()
    return path


@compiled
def smooth_phase(measured: np.ndarray, variances: np.ndarray, wanders: np.ndarray) -> np.ndarray:
    """Kalman's smoother for a phase whose speed does a random walk.

    Of the `wanders`, the variances of a step, it takes the one that explains `measured` best.
    """
    count, least = len(measured), 1e300
    best, notes = np.empty((count, 3)), np.empty((count, 3))
    chosen = wanders[0]
    for wander in wanders:
        phase, speed, a, b, c, cost = measured[0], 0.0, 100.0, 0.0, 1.0, 0.0
        for t in range(count):
            miss, spread = measured[t] - phase, a + variances[t]
            cost += miss * miss / spread + np.log(spread)
            notes[t, 0], notes[t, 1], notes[t, 2] = miss / spread, (a + b) / spread, b / spread
            phase, speed = phase + speed + notes[t, 1] * miss, speed + notes[t, 2] * miss
            a, b, c = a - a * a / spread, b - a * b / spread, c - b * b / spread
            a, b, c = a + 2 * b + c, b + c, c + wander
        if cost < least:
            least, chosen, best, notes = cost, wander, notes, best
    # Backwards for the steps that the speed took, then forwards along them.
    steps, r0, r1 = np.empty(count), 0.0, 0.0
    for t in range(count - 1, -1, -1):
        steps[t] = chosen * r1
        r0, r1 = best[t, 0] + (1 - best[t, 1]) * r0 - best[t, 2] * r1, r0 + r1
    out, phase, speed = np.empty(count), measured[0] + 100 * r0, r1
    for t in range(count):
        out[t], phase, speed = phase, phase + speed, speed + steps[t]
    return out
