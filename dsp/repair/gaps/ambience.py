"""Fresh sound of a given spectrum, as wide as the recording's own."""

import numpy as np

from dsp.audio.source import ArrayAudio
from dsp.kam.wiener import mixed_by_band
from dsp.repair.scenes.scene import Scene
from dsp.transforms.bands import wide_band_edges
from dsp.transforms.stft import Stft, magnitude

# The bands in which the stereo picture is copied: how many to an octave, and their fewest bins.
BANDS_PER_OCTAVE, NARROWEST_BAND = 3, 8
HANN_POWER = 3 / 8  # The mean square of a Hann window.


def ambience(scene: Scene, stft: Stft, magnitudes: np.ndarray, like: np.ndarray) -> np.ndarray:
    """Samples for the scene, whose frames have `magnitudes` (frames × bins) on average.

    Its channels relate to each other as they do in the frames numbered `like`. A scene always
    gets the same samples, and two scenes never do.
    """
    frames, channels = scene.frames(stft), scene.audio.channels
    random = np.random.default_rng(abs(scene.start))
    white = random.standard_normal(((len(frames) + stft.overlap) * stft.hop, channels), np.float32)
    first = stft.overlap // 2
    spectra = stft.forward(ArrayAudio(white, stft.rate), range(first, first + len(frames)))
    if channels > 1:
        edges = wide_band_edges(spectra.shape[2], BANDS_PER_OCTAVE, NARROWEST_BAND)
        spectra = mixed_by_band(_panning(scene.clean_spectra(stft, like), edges), spectra, edges)
    spectra *= (magnitudes / np.sqrt(HANN_POWER * stft.size)).astype(np.float32)
    return scene.samples(stft, spectra)


def _panning(like: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Bands × channels × channels: the root of the covariance, in which every bin counts alike."""
    levels = np.sqrt(np.mean(magnitude(like).astype(float) ** 2, axis=0))
    directions = (like / (levels + 1e-30)).transpose(2, 0, 1)
    covariance = np.add.reduceat(directions @ directions.conj().transpose(0, 2, 1), edges[:-1])
    powers, basis = np.linalg.eigh(covariance)
    powers = np.maximum(powers, 0) / (powers.mean(axis=1, keepdims=True) + 1e-30)
    return (basis * np.sqrt(powers)[:, None]) @ basis.conj().transpose(0, 2, 1)
