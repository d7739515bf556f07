"""Semi-supervised NMF (Fano Yela, 2020, eq. 35) whose music atoms are frames from other moments."""

from typing import NamedTuple

import numpy as np

from dsp.nmf.factorise import FLOOR, unit_sums

# The detector learned from this split, so changing any of these needs retraining. More exemplars,
# smaller groups and more updates explain the music better, and take longer.
GROUP = 16  # consecutive frames that share their music atoms
EXEMPLARS = 48
APART = 56  # frames; nearer ones may belong to the same noise
UPDATES = 14


class Explanation(NamedTuple):
    music: np.ndarray  # frames × bands
    noise: np.ndarray


def far_apart(count: int) -> np.ndarray:
    """Frames × frames: whether one may explain the other. A short clip lowers the distance."""
    near = min(APART, count // 4)
    return ~(np.tri(count, k=near, dtype=bool) & ~np.tri(count, k=-near - 1, dtype=bool))


def choose_exemplars(likeness: np.ndarray, apart: np.ndarray) -> np.ndarray:
    """Each group's music atoms as frame numbers, from cosines of frames × every other frame.

    The number of frames must be a multiple of `GROUP`.
    """
    distance = np.where(apart[:, ::2], 1.001 - likeness, np.inf)
    # Each frame's distances count in units of its least, so every frame gets a close atom.
    distance /= distance.min(axis=1, keepdims=True)
    distance = distance.reshape(-1, GROUP, distance.shape[1]).min(axis=1)
    count = min(EXEMPLARS, distance.shape[1])
    return 2 * np.argpartition(distance, count - 1, axis=1)[:, :count]


def explain(
    frames: np.ndarray, exemplars: np.ndarray, apart: np.ndarray, noise_atoms: np.ndarray
) -> Explanation:
    """Split every frame into what its exemplars explain and what takes noise atoms."""
    groups, count = exemplars.shape
    shared = np.broadcast_to(unit_sums(noise_atoms), (groups, *noise_atoms.shape))
    atoms = np.concatenate([unit_sums(frames)[exemplars], shared], axis=1)
    transposed = np.ascontiguousarray(atoms.transpose(0, 2, 1))
    levels = frames.sum(axis=1, keepdims=True)
    target = (frames / levels).reshape(groups, GROUP, -1)
    allowed = np.take_along_axis(apart.reshape(groups, GROUP, -1), exemplars[:, None], axis=2)
    floor = np.full((groups, GROUP, atoms.shape[1]), FLOOR)
    floor[..., :count] *= allowed
    activations = floor / FLOOR
    activations[..., count:] *= 0.2 * count / len(noise_atoms)
    for _ in range(UPDATES):
        model = activations @ atoms
        model += np.float32(1e-12)
        activations *= np.divide(target, model, out=model) @ transposed
        np.maximum(activations, floor, out=activations)
    music, noise = activations[..., :count], activations[..., count:]
    parts = music @ atoms[:, :count], noise @ atoms[:, count:]
    return Explanation(*(part.reshape(len(frames), -1) * levels for part in parts))
