"""The default: similar clean frames explain the music, smooth spectra explain the noise."""

import numpy as np

from dsp.graphs.neighbours import shared_nearest, unit_rows
from dsp.nmf.factorise import fit_activations, unit_sums
from dsp.progress import Progress
from dsp.repair.methods.method import Estimate, Method, Values, noise_weight
from dsp.repair.scene import Scene
from dsp.transforms.stft import magnitude


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    noises, sources = [], []
    for window_s in (0.186, 0.372):
        progress(len(noises) / 2)
        stft = scene.stft(window_s)
        spectra = scene.spectra(stft)
        mixture = magnitude(spectra)
        numbers, clean = scene.clean(stft)
        similar = shared_nearest(-unit_rows(np.sqrt(mixture)) @ unit_rows(np.sqrt(clean)).T, 160)
        nearby = np.argsort(np.abs(numbers - np.mean(scene.frames(stft))))[:24]
        chosen = np.union1d(similar, nearby)
        place = np.log(np.maximum(stft.freqs_hz, 40) / 40)
        smooth = np.maximum(1 - np.abs(place / place[-1] * 23 - np.arange(24)[:, None]), 0)
        atoms = unit_sums(np.concatenate([clean[chosen], smooth.astype(np.float32)]))
        gains = fit_activations(mixture, atoms, 40)
        music = gains[:, :-24] @ atoms[:-24]
        noise = gains[:, -24:] @ atoms[-24:] * noise_weight(values)
        noises.append(scene.samples(stft, spectra * (noise**2 / (noise**2 + music**2 + 1e-20))))
        sources.append(numbers[chosen] * stft.hop)
    return Estimate(np.mean(noises, axis=0), np.concatenate(sources))


METHOD = Method(
    "auto",
    "Automatic",
    "Start here. Learns the music from similar clean moments and removes what is left over.",
    estimate,
)
