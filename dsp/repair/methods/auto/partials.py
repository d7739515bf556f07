"""The first pass: at a long window, a network parts the music's partials from the noise."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsp.kam.wiener import wiener_part
from dsp.progress import Progress, no_progress, part
from dsp.repair.gaps.ambience import ambience
from dsp.repair.methods.auto import features
from dsp.repair.methods.auto.cancellation import cancel_repeats
from dsp.repair.methods.auto.explanation import Explanation, explain
from dsp.repair.scenes.scene import Scene
from dsp.transforms.bands import spread
from dsp.transforms.stft import Stft

# The network learned at this window, so changing it needs retraining.
NETWORK, WINDOW_S = "repair-partials", 0.186
MARGIN_S = 0.025  # so that the second pass finds no step at the ends
WIDTH_FRAMES = 8  # for the fill's stereo width: more is steadier, but from further away
SPARED_DB = 10.0  # lower judges channels apart more often, which loses the stereo features


class FirstPass(NamedTuple):
    start: int
    noise: np.ndarray  # samples × channels
    fill: np.ndarray  # fresh sound, like the music that the noise buried
    around: features.Surroundings
    sources: np.ndarray
    spared: np.ndarray  # for each channel, whether the noise seems to have missed it
    presence: float  # the log odds that there is any noise


class FirstLook(NamedTuple):
    """What the network is shown of a scene, and what that was made from."""

    stft: Stft
    frames: range  # The scene's frames, with some context.
    own: slice  # Where the scene's own frames lie among those.
    spectra: np.ndarray
    found: Explanation
    around: features.Surroundings
    seen: features.Features


def first_look(
    scene: Scene, keywords: Sequence[str], progress: Progress = no_progress
) -> FirstLook:
    stft = scene.stft(WINDOW_S)
    frames, own = features.frames_in_view(scene, stft)
    spectra = stft.forward(scene.audio, frames)
    found = explain(scene, stft, spectra[:, own], keywords)
    progress(1.0)
    around = features.surroundings(scene, stft, found)
    seen = features.partial_features(scene, stft, spectra, found, around)
    return FirstLook(stft, frames, own, spectra, found, around, seen)


def part_partials(
    scene: Scene, keywords: Sequence[str], bias: float = 0.0, progress: Progress = no_progress
) -> FirstPass:
    """`bias` is added to the log odds that a cell is noise."""
    margin = round(MARGIN_S * scene.audio.rate)
    scene = replace(scene, start=scene.start - margin, stop=scene.stop + margin)
    look = first_look(scene, keywords, part(progress, 0, 0.25))
    stft, frames, own, spectra, found, around, seen = look
    (odds, clean_level), presence = features.ask(NETWORK, seen)
    progress(0.45)
    share = features.likelihood(odds[own] + np.float32(bias))
    buried = np.sqrt(share * features.power_of(np.minimum(clean_level, seen.cells[0] + 0.5)[own]))
    like = scene.nearest_clean(stft, float(np.mean(frames)), WIDTH_FRAMES)
    fill = ambience(scene, stft, spread(buried * seen.unit**0.5, found.edges), like)
    spectra, share = spectra[:, own], spread(share, found.edges)
    noise = scene.samples(stft, wiener_part(spectra, share, found.edges))
    progress(0.6)
    noise, repeats = cancel_repeats(scene, noise)
    sources = np.concatenate([found.sources, np.array(repeats, int)])
    return FirstPass(scene.start, noise, fill, around, sources, _spared(spectra, share), presence)


def _spared(spectra: np.ndarray, share: np.ndarray) -> np.ndarray:
    """The channels with far less noise for their music than the worst one has."""
    power, noisy = np.abs(spectra).astype(float) ** 2, share**4
    noise, music = (np.einsum("ctf,tf->c", power, cells) for cells in (noisy, (1 - share) ** 4))
    ratios = noise / (music + 1e-3 * music.max() + 1e-300)
    return (ratios < ratios.max() * 10 ** (-SPARED_DB / 10)) & (noise < noise.max() / 4)
