"""Plain kernel additive modelling, as in section 3.2 of the KAM thesis."""

from dsp.graphs.neighbours import nearest, squared_distances
from dsp.kam.estimate import median_of, soft_mask
from dsp.parameters import Parameter
from dsp.progress import Progress
from dsp.repair.methods.method import Estimate, Method, Values, noise_weight
from dsp.repair.scene import Scene
from dsp.transforms.stft import magnitude

NEIGHBOURS = Parameter(
    "k", "Moments", 1, 200, 10, "",
    "How many similar clean moments vote on each frame (k nearest neighbours).",
    whole=True, advanced=True,
)  # fmt: skip
WINDOW = Parameter(
    "window_ms", "Window", 12, 750, 93, "ms",
    "Longer suits held notes, shorter suits speech and drums (the STFT window).",
    logarithmic=True, advanced=True,
)  # fmt: skip


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    stft = scene.stft(values["window_ms"] / 1000)
    spectra = scene.spectra(stft)
    mixture = magnitude(spectra)
    numbers, clean = scene.clean(stft)
    progress(0.5)
    neighbours = nearest(squared_distances(mixture, clean), values["k"])
    mask = soft_mask(mixture, median_of(clean, neighbours), noise_weight(values))
    return Estimate(
        scene.samples(stft, spectra * (1 - mask)), numbers[neighbours].ravel() * stft.hop
    )


METHOD = Method(
    "kam",
    "Similar moments",
    "For music that repeats or holds its notes. Keeps only what similar clean moments share.",
    estimate,
    (NEIGHBOURS, WINDOW),
)
