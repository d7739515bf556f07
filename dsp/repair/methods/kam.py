"""Plain kernel additive modelling (Fano Yela, 2020, section 3.2)."""

from collections.abc import Callable

import numpy as np

from dsp.graphs.hubness import HubnessCurve, choose_k
from dsp.graphs.neighbours import nearest, squared_distances
from dsp.kam.estimate import median_of, soft_mask
from dsp.parameters import Parameter
from dsp.progress import Progress
from dsp.repair.methods.method import Estimate, Method, Values, noise_weight
from dsp.repair.scenes.scene import Scene
from dsp.transforms.stft import magnitude

NEIGHBOURS = Parameter(
    "k", "Moments", 0, 200, 0, "",
    "How many similar clean moments vote on each frame (k nearest neighbours)."
    " At auto, the hubness of their graph decides.",
    whole=True, advanced=True, low_means="auto",
)  # fmt: skip
WINDOW = Parameter(
    "window_ms", "Window", 12, 750, 93, "ms",
    "Longer suits held notes, shorter suits speech and drums (the STFT window).",
    logarithmic=True, advanced=True,
)  # fmt: skip


def neighbour_count(
    values: Values, automatic: Callable[[], HubnessCurve]
) -> tuple[int, HubnessCurve | None]:
    """The k that was set by hand, or else the automatic one with its curve."""
    if values["k"] != NEIGHBOURS.low:
        return values["k"], None
    curve = automatic()
    return curve.chosen, curve


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    stft = scene.stft(values["window_ms"] / 1000)
    spectra = scene.spectra(stft)
    mixture = magnitude(spectra)
    numbers, clean = scene.clean(stft)
    progress(0.4)
    k, curve = neighbour_count(values, lambda: choose_k(clean))
    progress(0.7)
    neighbours = nearest(squared_distances(mixture, clean), k)
    mask = soft_mask(mixture, median_of(clean, neighbours), noise_weight(values))
    sources = np.unique(numbers[neighbours]) * stft.hop
    return Estimate(scene.samples(stft, spectra * (1 - mask)), sources, curve)


METHOD = Method(
    "kam",
    "Similar moments",
    "For music that repeats or holds its notes. Keeps only what similar clean moments share.",
    estimate,
    (NEIGHBOURS, WINDOW),
)
