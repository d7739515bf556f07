"""Hidden Markov models that serve as smart thresholds (Fano Yela, 2020, eq. 36)."""

import numpy as np


def decode(gains: np.ndarray, switch_cost: float) -> np.ndarray:
    """The likeliest states (Viterbi), true for noise, starting and ending in music.

    A frame in the noise state earns its gain, and each change of state costs `switch_cost`.
    With two states, only the lead of the best noise path over the best music path matters.
    """
    leads, lead = [], -switch_cost
    for gain in gains.tolist():
        lead = gain + min(max(lead, -switch_cost), switch_cost)
        leads.append(lead)
    # Where the lead exceeds the cost either way, both best paths pass through the leader;
    # elsewhere a frame has the state of the next one.
    ahead = np.array([*leads, -np.inf])
    decided = np.flatnonzero(np.abs(ahead) > switch_cost)
    return ahead[decided[np.searchsorted(decided, np.arange(len(gains)))]] > 0


def decode_states(gains: np.ndarray, switch_cost: float) -> np.ndarray:
    """The likeliest path (Viterbi) through frames × states, where each change costs the same."""
    totals, best = np.empty(gains.shape), np.zeros(gains.shape[1])
    for frame, row in enumerate(gains):
        best = totals[frame] = row + np.maximum(best, best.max() - switch_cost)
    states, state = np.empty(len(gains), int), int(best.argmax())
    for frame in reversed(range(len(gains))):
        if totals[frame].max() - switch_cost > totals[frame, state]:
            state = int(totals[frame].argmax())
        states[frame] = state
    return states


def runs(states: np.ndarray) -> list[tuple[int, int]]:
    """The start and stop of each stretch of true states."""
    changes = np.flatnonzero(np.diff(states, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))
