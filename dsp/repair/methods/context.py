"""Kernel additive modelling with temporal context (Fano Yela, 2020, section 4.2)."""

from itertools import takewhile

import numpy as np

from dsp.graphs.hubness import HubnessCurve, graph_nodes, hubness_curve
from dsp.graphs.neighbours import nearest
from dsp.kam.context import context_distances
from dsp.kam.estimate import median_of, soft_mask
from dsp.parameters import Parameter
from dsp.progress import Progress
from dsp.repair.methods.kam import NEIGHBOURS, WINDOW, neighbour_count
from dsp.repair.methods.method import Estimate, Method, Values, noise_weight
from dsp.repair.scenes.scene import Scene
from dsp.transforms.stft import Stft, magnitude

# The range of the automatic number of neighbours. It is low, because whole phrases match less often
# than single frames do.
FEWEST, MOST = 3, 8

RADIUS = Parameter(
    "radius_s", "Context", 0, 2, 0.15, "s",
    "How much of the music before and after a moment must match too (the context radius).",
)  # fmt: skip


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    stft = scene.stft(values["window_ms"] / 1000)
    radius = round(values["radius_s"] * stft.rate / stft.hop)
    spectra = scene.spectra(stft)
    mixture = magnitude(spectra)
    numbers, clean = scene.clean(stft)
    progress(0.3)
    k, curve = neighbour_count(values, lambda: _curve(clean, numbers, radius))
    progress(0.7)
    before, after = _surroundings(scene, stft, radius, numbers, clean)
    queries = np.concatenate([before, mixture, after])
    distances = context_distances(queries, clean, numbers, radius)
    neighbours = nearest(distances[len(before) :][: len(mixture)], k)
    progress(0.9)
    mask = soft_mask(mixture, median_of(clean, neighbours), noise_weight(values))
    sources = np.unique(numbers[neighbours]) * stft.hop
    return Estimate(scene.samples(stft, spectra * (1 - mask)), sources, curve)


def _surroundings(
    scene: Scene, stft: Stft, radius: int, numbers: np.ndarray, clean: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Up to `radius` clean frames on each side of the scene, stopping at any other paint."""
    frames = scene.frames(stft)
    rows = {number: row for row, number in enumerate(numbers.tolist())}

    def outwards(first: int, step: int) -> np.ndarray:
        wanted = range(first, first + step * radius, step)
        return clean[[rows[number] for number in takewhile(rows.__contains__, wanted)]]

    return outwards(frames.start - 1, -1)[::-1], outwards(frames.stop, 1)


def _curve(clean: np.ndarray, numbers: np.ndarray, radius: int) -> HubnessCurve:
    nodes = graph_nodes(len(clean))
    frames = clean[nodes]
    distances = context_distances(frames, frames, numbers[nodes], radius)
    return hubness_curve(distances, fewest=FEWEST, most=MOST)


METHOD = Method(
    "context",
    "Similar phrases",
    "For music whose phrases come again. The notes around the noise help to find them.",
    estimate,
    (RADIUS, NEIGHBOURS, WINDOW),
)
