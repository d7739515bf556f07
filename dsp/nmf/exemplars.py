"""Splits frames into music, made of real clean frames, and noise, made of smooth spectra."""

from typing import NamedTuple

import numpy as np

from dsp.nmf.factorise import even_activations, unit_sums, update_activations

# The repair networks learned from these splits: a change needs retraining.
# Stronger pushes keep the noise out of the music, but fit rich music and changing noises worse.
EXPONENT = 1.2  # sources add in neither magnitude (1) nor power (2); this measured best
LOWEST_HZ = 40.0
FEW_ATOMS = 0.01  # per update, how hard little-used clean frames are pushed out
ONE_EVENT = 0.1  # per update, how hard the noise is pulled towards one spectrum × one envelope
FREE_UPDATES = 5  # before that pull, which would otherwise hold on to the first guess


class Split(NamedTuple):
    music: np.ndarray  # magnitudes, frames × bands
    noise: np.ndarray
    use: np.ndarray  # how much each clean frame explained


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
