"""Learns a long noise from a first hearing of it, as if it had been taught as a keyword.

A ring or a bell that is plain between the notes is then recognised under them too.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsp.progress import Progress, no_progress
from dsp.repair.methods.auto import features
from dsp.repair.methods.auto.partials import NETWORK, first_look
from dsp.repair.scenes.scene import Scene
from dsp.threads import parallel_map

NEIGHBOURS = 3  # A piece learns from this many others on each side.
SPECTRA = 32  # The number of the noise's spectra that are learned.
LOUDEST_SHARE = 2 / 3  # They are chosen from this share of its frames.


def self_taught(
    scenes: Sequence[Scene], keywords: Sequence[str], progress: Progress = no_progress
) -> list[Scene]:
    """The consecutive pieces of one region, each with the spectra of the noise in and near it."""

    def hear(scene: Scene) -> np.ndarray:
        progress(0.0)
        return _heard_noise(scene, keywords)

    heard, taught = parallel_map(hear, scenes), []
    for number, scene in enumerate(scenes):
        near = heard[max(0, number - NEIGHBOURS) : number + NEIGHBOURS + 1]
        # A piece with little clean sound has a shorter window, and so other bands.
        near = [each for each in near if each.shape[1] == heard[number].shape[1]]
        taught.append(replace(scene, noise_spectra=_typical_spectra(np.concatenate(near))))
    return taught


def _heard_noise(scene: Scene, keywords: Sequence[str]) -> np.ndarray:
    """The magnitudes of the noise, as the first network hears it: frames × fine bands."""
    look = first_look(scene, keywords)
    (odds, _), _ = features.ask(NETWORK, look.seen)
    share, found = features.likelihood(odds[look.own]), look.found
    return share * found.mixture * found.painted * np.float32(found.scale)


def _typical_spectra(frames: np.ndarray) -> np.ndarray:
    """Some of `frames` that stand for all of them, each with a peak of 1."""
    by_level = np.argsort(-np.linalg.norm(frames.astype(float), axis=1), kind="stable")
    loudest = np.sort(by_level[: max(1, round(LOUDEST_SHARE * len(frames)))])
    chosen = frames[loudest[:: -(-len(loudest) // SPECTRA)]]
    return chosen / np.maximum(chosen.max(axis=1, keepdims=True), 1e-30)
