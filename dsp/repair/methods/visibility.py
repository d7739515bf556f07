"""KAM with neighbours found on visibility degrees, as Fano Yela (2020, section 7.1) proposes."""

import numpy as np

from dsp.graphs.hubness import choose_k
from dsp.graphs.neighbours import nearest, squared_distances, unit_rows
from dsp.kam.estimate import soft_mask
from dsp.progress import Progress
from dsp.repair.methods.kam import NEIGHBOURS, WINDOW, neighbour_count
from dsp.repair.methods.method import Estimate, Method, Values, noise_weight
from dsp.repair.scenes.scene import Scene
from dsp.transforms.stft import magnitude

# The highest frequency that is compared. Above it, degrees mostly describe hiss.
HIGHEST_HZ = 4000.0
SHORTLIST = 3  # The degrees choose this many times k frames, and their spectra then choose the k.
LARGEST_GAIN = 2.0  # The most by which a neighbour's amplitude is raised to fit.


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    # This is imported late, because numba is slow to load.
    from dsp.graphs.visibility import spectral_degrees

    stft = scene.stft(values["window_ms"] / 1000)
    spectra = scene.spectra(stft)
    mixture = magnitude(spectra)
    numbers, clean = scene.clean(stft)
    progress(0.4)
    bins = int(np.sum(stft.freqs_hz <= HIGHEST_HZ))
    own, others = (
        unit_rows(spectral_degrees(frames[:, :bins]).astype(np.float32))
        for frames in (mixture, clean)
    )
    # Every spectrum shares much of its degrees with every other; the rest tells notes apart.
    queries, candidates = (unit_rows(degrees - others.mean(axis=0)) for degrees in (own, others))
    k, curve = neighbour_count(values, lambda: choose_k(candidates))
    progress(0.7)
    music, used = np.empty_like(mixture), []
    for frame, listed in enumerate(nearest(squared_distances(queries, candidates), SHORTLIST * k)):
        levelled = _at_level(clean[listed], mixture[frame], own[frame] * others[listed])
        closest = nearest(squared_distances(mixture[frame, None], levelled), k)[0]
        music[frame] = np.median(levelled[closest], axis=0)
        used.append(listed[closest])
    mask = soft_mask(mixture, music, noise_weight(values))
    sources = np.unique(numbers[np.concatenate(used)]) * stft.hop
    return Estimate(scene.samples(stft, spectra * (1 - mask)), sources, curve)


def _at_level(frames: np.ndarray, wanted: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Degrees ignore level, so each frame is scaled to fit `wanted` on their shared peaks."""
    bins = weights.shape[1]
    weighted = weights * frames[:, :bins]
    gains = weighted @ wanted[:bins] / ((weighted * frames[:, :bins]).sum(axis=1) + 1e-30)
    return frames * np.minimum(gains, LARGEST_GAIN)[:, None]


METHOD = Method(
    "visibility",
    "Similar harmonics",
    "For a broad noise over clear notes. Finds similar moments by their harmonics, at any level.",
    estimate,
    (NEIGHBOURS, WINDOW),
)
