"""Semi-supervised NMF with keyword dictionaries (Fano Yela, 2020, section 4.4)."""

from dataclasses import dataclass, replace

import numpy as np

from dsp.kam.wiener import wiener_part
from dsp.keywords.store import keyword_atoms
from dsp.nmf.factorise import unit_sums
from dsp.nmf.supervised import semi_supervised
from dsp.parameters import Parameter
from dsp.progress import Progress, part
from dsp.repair.methods import kam
from dsp.repair.methods.method import KEYWORDS, Estimate, Method, Values, noise_weight
from dsp.repair.scenes.scene import Scene
from dsp.transforms.bands import band_edges, pooled, spread
from dsp.transforms.stft import Stft, magnitude

BANDS_PER_OCTAVE = 48  # The resolution at which music and noise are told apart.
DIRECTIONS_PER_OCTAVE = 3  # The resolution at which their stereo directions are measured.
WINDOW = replace(kam.WINDOW, default=186)
RANK = Parameter(
    "rank", "Music detail", 2, 100, 12, "",
    "How many spectra describe the music. Too many start to describe the noise (the NMF rank).",
    whole=True, logarithmic=True, advanced=True,
)  # fmt: skip


@dataclass(frozen=True)
class Model:
    """A scene's frames in bands, split by NMF. Magnitudes share one arbitrary scale."""

    scene: Scene
    stft: Stft
    spectra: np.ndarray
    edges: np.ndarray
    mixture: np.ndarray
    numbers: np.ndarray  # The numbers of the clean frames.
    clean: np.ndarray
    noise_atoms: np.ndarray
    music: np.ndarray
    noise: np.ndarray

    def removed(self, share: np.ndarray) -> np.ndarray:
        """The samples of the noise, given its share of each band."""
        directions = band_edges(self.spectra.shape[2], DIRECTIONS_PER_OCTAVE)
        noise = wiener_part(self.spectra, spread(share, self.edges), directions)
        return self.scene.samples(self.stft, noise)


def fit_model(scene: Scene, values: Values, progress: Progress) -> Model:
    stft = scene.stft(values["window_ms"] / 1000)
    edges = band_edges(len(stft.freqs_hz), BANDS_PER_OCTAVE)
    atoms = unit_sums(pooled(keyword_atoms(values["keywords"], stft.freqs_hz), edges))
    progress(0.0)
    spectra = scene.spectra(stft)
    mixture = pooled(magnitude(spectra), edges)
    numbers, clean = scene.clean(stft, edges)
    scale = np.float32(max(float(mixture.mean()), float(clean.mean()), 1e-20))
    mixture, clean = mixture / scale, clean / scale
    music, noise = semi_supervised(mixture, clean, atoms, values["rank"], part(progress, 0.4, 1))
    return Model(scene, stft, spectra, edges, mixture, numbers, clean, atoms, music, noise)


def power_share(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The Wiener mask of `one`, from two magnitudes."""
    return one**2 / (one**2 + other**2 + 1e-14)


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    model = fit_model(scene, values, progress)
    share = power_share(model.noise * noise_weight(values), model.music)
    return Estimate(model.removed(share), model.numbers * model.stft.hop)


METHOD = Method(
    "nmf",
    "Named noise",
    "For a noise that you can name, in music that does not repeat. Removes what sounds like it.",
    estimate,
    (KEYWORDS, RANK, WINDOW),
)
