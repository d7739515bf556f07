"""What the network that tells clicks from attacks is told about each suspect."""

import numpy as np

# The network learned from these features: a change needs a new VERSION, and retraining.
VERSION = 1
NETWORK = "clicks"
# Stretches before and after a suspect, in samples at 48 kHz. A voice's pulses come again in them.
EDGES = np.array([0, 32, 128, 384, 1024])
TINY = 1e-24


def features(
    samples: np.ndarray, bridged: np.ndarray, found: np.ndarray, runs: np.ndarray, scale: float
) -> np.ndarray:
    """Suspects × features, all of them ratios in bels. `found` is what `outliers.sweep` noted."""
    from dsp.restoration.outliers import energies  # This is imported late, because it loads numba.

    (starts, stops), edges = runs.T, np.ceil(EDGES * scale).astype(int)
    usual, length, change = found[1, starts] ** 2 + TINY, stops - starts, samples - bridged
    bounds = np.column_stack([starts[:, None] - edges[::-1], stops[:, None] + edges])
    # The error before and after bridging, and the sound: each suspects × stretches.
    around = np.stack([energies(row, bounds) for row in (found[2], found[3], bridged)]) + TINY
    middle = len(edges) - 1
    inside, level = around[..., middle], around[2].sum(axis=1) / (2 * edges[-1])
    sides = np.delete(around / np.diff(bounds), middle, axis=2)
    halves = energies(change, np.column_stack([starts, (starts + stops) // 2, stops])) + TINY
    size, sharpness = halves.sum(axis=1), energies(np.diff(change), runs - 1)[:, 0]
    before, after = around[:2, :, middle : middle + 2].sum(axis=2)
    explained = before / (after + usual * edges[1])
    own = np.column_stack([
        explained,
        size / level,
        sharpness / size,
        np.maximum.reduceat(found[2] ** 2, runs.ravel())[::2] / usual,
        length / scale,
    ])  # fmt: skip
    others = np.column_stack([
        sides[:2].transpose(1, 0, 2).reshape(len(runs), -1) / usual[:, None],
        sides[2] / level[:, None],
        inside[:2].T / usual[:, None],
        inside[2] / length / level,
        halves[:, 0] / size,
        level / usual,
        np.diff(starts, prepend=-1e4 * scale) / scale,
        np.diff(stops, append=len(samples) + 1e4 * scale) / scale,
    ])  # fmt: skip
    own, others = (np.log10(np.clip(part, 1e-5, 1e9)) for part in (own, others))
    # Where other suspects are plainly clicks, a doubtful one is likely to be a click too.
    plain = np.log10(1 + (own[:, :1] > [0.5, 1, 1.5, 2]).sum(axis=0))
    company = np.concatenate([own.mean(axis=0), plain, np.log10([len(runs), scale])])
    return np.column_stack([own, others, np.tile(company, (len(runs), 1))])
