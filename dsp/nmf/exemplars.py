"""Splits frames into music, made of real clean frames, and noise, made of smooth spectra."""

from typing import NamedTuple

import numpy as np

from dsp.nmf.factorise import even_activations, unit_sums, update_activations

# The repair networks learned from these splits, so changing a constant means training them again.
# (1) nor power (2), and this value measured best.
EXPONENT = 1.2
LOWEST_HZ = 40.0  # The frequency at which the lowest smooth noise spectrum is centred.
# The exponent with which each update turns down the clean frames that are little used.
FEW_ATOMS = 0.01
# The exponent with which each update pulls the noise towards one spectrum with one envelope.
ONE_EVENT = 0.1
# The number of updates before that pull begins. Any sooner, it would hold on to the first guess.
FREE_UPDATES = 5


class Split(NamedTuple):
    music: np.ndarray  # Magnitudes, frames × bands, as is `noise`.
    noise: np.ndarray
    use: np.ndarray  # How much of the mixture each clean frame explained.


def smooth_atoms(freqs_hz: np.ndarray, count: int) -> np.ndarray:
    """Overlapping triangles, evenly spaced in log frequency: too broad to imitate a partial."""
    place = np.log(np.maximum(freqs_hz, LOWEST_HZ) / LOWEST_HZ)
    place *= (count - 1) / max(place[-1], 1e-9)
    return np.maximum(1 - np.abs(place - np.arange(count)[:, None]), 0).astype(np.float32)


def split_frames(
    mixture: np.ndarray,
    clean: np.ndarray,
    noise_atoms: np.ndarray,
    updates: int,
    allowed: np.ndarray | None = None,
) -> Split:
    """Explain `mixture` by fixed atoms: the rows of `clean` and of `noise_atoms`.

    The frames are taken to hold one noise event. With `allowed` (frames × clean frames) they
    are unrelated instead, and each may use only the clean frames marked for it.
    """
    scale = max(float(mixture.mean()), 1e-20)
    target = (mixture / scale) ** EXPONENT + np.float32(1e-6)
    peaks = np.maximum(clean.max(axis=1, keepdims=True), 1e-30)
    atoms = unit_sums(np.concatenate([clean / peaks, noise_atoms]) ** EXPONENT)
    atoms[atoms < 1e-12] = 0
    activations = even_activations(target, len(atoms))
    music, noise = activations[:, : len(clean)], activations[:, len(clean) :]
    for update in range(updates):
        if allowed is not None:
            music *= allowed
        update_activations(target, activations, atoms)
        if allowed is None:
            use = music.sum(axis=0)
            music *= (use / use.max()) ** FEW_ATOMS
            if update >= FREE_UPDATES:
                one_event = np.outer(noise.sum(axis=1), noise.sum(axis=0) / noise.sum())
                noise *= (one_event / noise) ** ONE_EVENT
    return Split(
        (music @ atoms[: len(clean)]) ** (1 / EXPONENT) * scale,
        (noise @ atoms[len(clean) :]) ** (1 / EXPONENT) * scale,
        music.sum(axis=0),
    )
