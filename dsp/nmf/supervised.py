"""Splits frames into music and a noise whose atoms are known (Fano Yela, 2020, section 4.4)."""

import numpy as np

from dsp.nmf.factorise import FLOOR, even_activations, factorise, random_atoms, unit_sums
from dsp.progress import Progress, no_progress, part

# The numbers of updates that learn the music's atoms, split the mixture, and refit it.
MUSIC_UPDATES, SPLIT_UPDATES, REFIT_UPDATES = 40, 25, 20
FREE_UPDATES = 4  # The number of updates in a refit before the noise is pulled towards one event.
# The exponent with which each update pulls the noise towards one spectrum with one envelope.
ONE_EVENT = 0.15
QUIET = np.float32(1e-6)  # A magnitude that is added everywhere, so that none is zero.


def semi_supervised(
    mixture: np.ndarray,
    clean: np.ndarray,
    noise_atoms: np.ndarray,
    rank: int,
    progress: Progress = no_progress,
) -> tuple[np.ndarray, np.ndarray]:
    """The music and the noise in `mixture` (eq. 34), with `rank` music atoms.

    These are learned from the `clean` frames alone: left free, they learn the noise as well.
    """
    clean, mixture = clean + QUIET, mixture + QUIET
    music_atoms = random_atoms(clean, rank)
    use = even_activations(clean, rank)
    factorise(clean, use, music_atoms, MUSIC_UPDATES, progress=part(progress, 0, 0.9))
    atoms = np.concatenate([music_atoms, noise_atoms])
    use = even_activations(mixture, len(atoms))
    factorise(mixture, use, atoms, SPLIT_UPDATES, fixed=len(atoms), progress=part(progress, 0.9, 1))
    return use[:, :rank] @ music_atoms, use[:, rank:] @ noise_atoms


def refit(
    mixture: np.ndarray, neighbours: np.ndarray, noise_atoms: np.ndarray, music: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Music and noise again, each frame's music being a blend of its own neighbours.

    `neighbours` is frames × k × bands, and `music` a first estimate that sets the start.
    """
    mixture = mixture + QUIET
    atoms = unit_sums(neighbours.reshape(-1, mixture.shape[1]) + QUIET).reshape(neighbours.shape)
    blend = even_activations(music + QUIET, neighbours.shape[1])
    use = even_activations(np.maximum(mixture - music, QUIET), len(noise_atoms))
    for update in range(REFIT_UPDATES):
        if update >= FREE_UPDATES:
            use *= (np.outer(use.sum(axis=1), use.sum(axis=0) / use.sum()) / use) ** ONE_EVENT
        ratio = mixture / ((blend[:, None] @ atoms)[:, 0] + use @ noise_atoms + FLOOR)
        use = np.maximum(use * (ratio @ noise_atoms.T), FLOOR)
        blend = np.maximum(blend * (atoms @ ratio[..., None])[..., 0], FLOOR)
    return (blend[:, None] @ atoms)[:, 0], use @ noise_atoms
