"""The second pass: at a short window, a network follows the noise's rise and fall, and fills."""

from typing import NamedTuple

import numpy as np

from dsp.audio.patch import Patch, Removed
from dsp.repair.methods.auto import features
from dsp.repair.methods.auto.partials import FirstPass
from dsp.repair.scenes.scene import Scene
from dsp.transforms.bands import band_edges, spread
from dsp.transforms.stft import Stft

# The network learned with these, so changing any needs retraining.
NETWORK, WINDOW_S, BANDS_PER_OCTAVE = "repair-envelope", 0.046, 24
MOST_FILL = 4.0  # the gain on the fill at full odds


class Layers(NamedTuple):
    """The spectra in view, which the network's gains mix."""

    stft: Stft
    edges: np.ndarray
    mixture: np.ndarray
    noise: np.ndarray
    fill: np.ndarray
    seen: features.Features


class SecondPass(NamedTuple):
    noise: np.ndarray  # samples × channels, to subtract; the fill is in it, negated
    presence: float  # the log odds that there is any noise
    filled: float  # the share of the result's power that is fresh sound


def refine(scene: Scene, first: FirstPass, bias: float) -> SecondPass:
    """`bias` is added to the log odds of removing, and a negative one also thins the fill."""
    stft, edges, mixture, noise, fill, seen = layers(scene, first)
    own = features.frames_in_view(scene, stft)[1]
    odds, presence = features.ask(NETWORK, seen)
    of_music, of_noise = spread(features.likelihood(np.float32(bias) - odds[:2, own]), edges)
    of_fill = features.likelihood(odds[2, own]) * np.float32(MOST_FILL * np.exp(min(bias, 0)))
    mixture, noise, fill = mixture[:, own], noise[:, own], fill[:, own] * spread(of_fill, edges)
    removed = (mixture - noise) * of_music + noise * of_noise
    fresh, kept = (float(np.vdot(part, part).real) for part in (fill, mixture - removed))
    return SecondPass(
        scene.samples(stft, removed - fill), presence, fresh / (fresh + kept + 1e-300)
    )


def layers(scene: Scene, first: FirstPass) -> Layers:
    stft = Stft.lasting(WINDOW_S, scene.audio.rate)
    edges = band_edges(stft.size // 2 + 1, BANDS_PER_OCTAVE)
    frames, _ = features.frames_in_view(scene, stft)
    mixture = stft.forward(scene.audio, frames)
    noise, fill = (
        stft.forward(Removed(scene.audio, [Patch(first.start, samples)]), frames)
        for samples in (first.noise, first.fill)
    )
    seen = features.envelope_features(scene, stft, edges, mixture, noise, fill, first.around)
    return Layers(stft, edges, mixture, noise, fill, seen)
