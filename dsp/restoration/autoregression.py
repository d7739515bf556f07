"""Continues a sound into a gap with a linear predictor learned on both sides."""

import numpy as np

# The level of the noise that is added while learning, as a share of the sound's. Without it, an
# empty treble would make the taps enormous.
NOISE_FLOOR = 3e-4


def fit_predictor(segments: list[np.ndarray], order: int) -> np.ndarray:
    """The error filter [1, a1, ...] by Burg's method, which is always stable.

    One filter serves all `segments` (samples × channels), so that the stereo image holds.
    """
    rows = [np.ascontiguousarray(segment.T, float) for segment in segments if len(segment) > 1]
    noise = np.random.default_rng(0)
    rows = [row + noise.normal(0, NOISE_FLOOR * row.std(), row.shape) for row in rows]
    pairs = [(row[:, 1:], row[:, :-1]) for row in rows]
    taps = np.ones(1)
    for _ in range(min(order, max((row.shape[1] // 2 for row in rows), default=0))):
        cross = sum(np.einsum("ct,ct", ahead, behind) for ahead, behind in pairs)
        power = sum(np.einsum("ct,ct", error, error) for pair in pairs for error in pair)
        reflection = -2 * cross / (power + 1e-300)
        taps = np.append(taps, 0)
        taps += reflection * taps[::-1]
        pairs = [
            (ahead[:, 1:] + reflection * behind[:, 1:], behind[:, :-1] + reflection * ahead[:, :-1])
            for ahead, behind in pairs
        ]
    return taps


def extrapolate(before: np.ndarray, taps: np.ndarray, length: int) -> np.ndarray:
    """The `length` samples that the predictor expects after `before`."""
    order, weights = len(taps) - 1, -taps[:0:-1]
    out = np.zeros((before.shape[1], order + length))
    known = min(order, len(before))
    out[:, order - known : order] = before[len(before) - known :].T
    for sample in range(length):
        out[:, order + sample] = out[:, sample : order + sample] @ weights
    return out[:, order:].T


def interpolate(before: np.ndarray, length: int, after: np.ndarray, order: int) -> np.ndarray:
    """The `length` samples between two stretches that give the least prediction error."""
    from scipy.linalg import solve_toeplitz

    shortest = min(len(before), len(after))
    if shortest < min(order, 2 * length):
        return continue_inwards(before, length, after, order)
    taps = fit_predictor([before, after], min(order, shortest))
    order = len(taps) - 1
    coupling = np.correlate(taps, taps, "full")
    hole = np.zeros((length, before.shape[1]))
    known = np.concatenate([before[len(before) - order :], hole, after[:order]])
    pull = np.stack([np.convolve(channel, coupling, "valid") for channel in known.T], axis=1)
    column = np.pad(coupling[order:], (0, length))[:length]
    return solve_toeplitz(column, -pull)


def continue_inwards(
    before: np.ndarray, length: int, after: np.ndarray, order: int, reach: int | None = None
) -> np.ndarray:
    """Each side's own continuation, fading out over `reach` samples or the whole gap."""
    reach = min(length, reach or length)
    out = np.zeros((length, before.shape[1]))
    fade = np.cos(np.pi / 2 * (np.arange(reach) + 0.5) / reach)[:, None] ** 2
    for side, into in ((before, out), (after[::-1], out[::-1])):
        into[:reach] += fade * extrapolate(side, fit_predictor([side], order), reach)
    return out
