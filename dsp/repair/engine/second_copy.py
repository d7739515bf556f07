"""Mends what only one recorder suffered, such as a dropout, from another that ran beside it."""

from collections.abc import Sequence

import numpy as np

from dsp.audio.source import Audio
from dsp.audio.spans import Span, without
from dsp.repair.scenes.scene import Scene
from dsp.transforms.bands import band_edges
from dsp.transforms.smoothing import box_smoothed
from dsp.transforms.stft import Stft

# The filter that matches the copy. More sound and a longer window fit a room better, but assume
# that nothing moved, and need more that is unpainted.
AROUND_S, WINDOW_S, FEWEST_FRAMES = 2.0, 0.093, 16

# The misfit is the power of the difference between the recording and the filtered copy.
# Around the paint, it may be at most this share of the clean sound's power.
MOST_MISFIT = 0.25
# Under the paint, it must be at least this many times what it is around it.
LEAST_DAMAGE = 4.0
# This share of it must be in only one of the two. A cough that both recorders heard has less.
ONE_SIDED = 0.75
# The share of the mean power that is added in fitting the filter, which keeps faint bins in check.
DAMPING = 0.05


def surroundings(scene: Scene) -> Span:
    """All that `own_damage` may look at."""
    reach = round(AROUND_S * scene.audio.rate)
    return scene.paint.reach[0] - reach, scene.paint.reach[1] + reach


def own_damage(
    scene: Scene, copy: Audio, usable: Span, painted: Sequence[Span]
) -> np.ndarray | None:
    """The scene less the `copy`, which is on its clock; None if that would be no repair."""
    stft, (first, last) = Stft.lasting(WINDOW_S, scene.audio.rate), surroundings(scene)
    clean = without([(max(first, usable[0]), min(last, usable[1]))], painted)
    runs = [stft.frames_within(*span) for span in clean]
    if sum(map(len, runs)) < FEWEST_FRAMES or scene.start < usable[0] or scene.stop > usable[1]:
        return None
    own, theirs = (
        np.concatenate([stft.forward(audio, run) for run in runs], axis=1).astype(complex)
        for audio in (scene.audio, copy)
    )
    if not (np.isfinite(own).all() and np.isfinite(theirs).all() and theirs.any()):
        return None
    response = _response(own, theirs)
    misfit = _power(own - np.einsum("fab,btf->atf", response, theirs)).mean()
    damaged = scene.spectra(stft)
    mended = np.einsum("fab,btf->atf", response, stft.forward(copy, scene.frames(stft)))
    damage, edges = _power(damaged - mended), band_edges(damaged.shape[2], 1)[:-1]
    # Where only one of the two has a sound, their powers differ by that of their difference.
    surplus = np.abs(np.add.reduceat(_power(damaged) - _power(mended), edges, axis=1)).sum()
    if (
        misfit < MOST_MISFIT * _power(own).mean()
        and damage.mean() > LEAST_DAMAGE * misfit
        and surplus > ONE_SIDED * damage.sum()
    ):
        return scene.samples(stft, damaged - mended)
    return None


def _response(own: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """Bins × our channels × theirs, by least squares. Faint bins lean on plain gains."""
    cross, power = (np.einsum("atf,btf->abf", side, theirs.conj()) for side in (own, theirs))
    cross, power = (box_smoothed(sums, 1).transpose(2, 0, 1) for sums in (cross, power))
    gains = cross.sum(axis=0).real @ np.linalg.pinv(power.sum(axis=0).real, 1e-4)
    levels = np.einsum("faa->f", power).real
    damping = (1e-3 * levels + DAMPING * levels.mean())[:, None, None] * np.eye(len(theirs))
    return gains + (cross - gains @ power) @ np.linalg.inv(power + damping)


def _power(spectra: np.ndarray) -> np.ndarray:
    return (np.abs(spectra) ** 2).sum(axis=0)
