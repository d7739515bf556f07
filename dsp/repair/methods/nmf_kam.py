"""Kernel additive modelling guided by NMF (Fano Yela, 2020, section 4.4)."""

from dataclasses import replace

import numpy as np

from dsp.graphs.hubness import choose_k
from dsp.graphs.neighbours import nearest, unit_rows
from dsp.kam.context import context_distances
from dsp.kam.estimate import median_of, soft_mask
from dsp.nmf.supervised import refit
from dsp.parameters import Choice, Parameter
from dsp.progress import Progress, part
from dsp.repair.methods import context
from dsp.repair.methods.kam import NEIGHBOURS, neighbour_count
from dsp.repair.methods.method import KEYWORDS, Estimate, Method, Values, noise_weight
from dsp.repair.methods.nmf import RANK, WINDOW, fit_model, power_share
from dsp.repair.scenes.scene import Scene
from dsp.transforms.smoothing import gaussian_smoothed

FEWEST_NEIGHBOURS = 8  # The lowest automatic number of neighbours.
# The factor on an estimated frame's squared distance, so that really clean frames are preferred.
ESTIMATE_HANDICAP = 2.0
RADIUS = replace(context.RADIUS, default=0.19)
MATCH = Choice(
    "match", "Match on", ("music", "mixture"), "music",
    "Find similar moments from the NMF's estimate of the music, or from the noisy sound.",
    advanced=True, labels=("Music alone", "Music and noise"),
)  # fmt: skip
SMOOTHING = Parameter(
    "smoothing", "Pitch slack", 0, 5, 0.7, "bands",
    "Lets slightly detuned notes match (Gaussian smoothing along frequency).",
    advanced=True,
)  # fmt: skip
FRAMES = Choice(
    "frames", "Draw on", ("adaptive", "clean"), "adaptive",
    "All moments (adaptive) includes the NMF's estimate of the others under this noise.",
    advanced=True, labels=("All moments", "Clean moments"),
)  # fmt: skip
COMBINE = Choice(
    "combine", "Combine by", ("fit", "median"), "fit",
    "Fit a blend of the similar moments beside the noise, or take their median.",
    advanced=True, labels=("Best blend", "What they share"),
)  # fmt: skip


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    model = fit_model(scene, values, part(progress, 0, 0.7))
    stft, mixture, own = model.stft, model.mixture, np.array(scene.frames(model.stft))
    on_music = values["match"] == "music"
    heard = mixture * power_share(model.music, model.noise) if on_music else mixture
    queries, prints = (_prints(frames, values["smoothing"]) for frames in (heard, model.clean))
    k, curve = neighbour_count(values, lambda: choose_k(prints, fewest=FEWEST_NEIGHBOURS))
    progress(0.8)
    numbers, pool = model.numbers, model.clean
    if values["frames"] == "adaptive":  # eq. 38
        numbers, pool = np.concatenate([numbers, own]), np.concatenate([pool, model.music])
        prints = np.concatenate([prints, _prints(model.music, values["smoothing"])])
    radius = round(values["radius_s"] * stft.rate / stft.hop)
    distances = context_distances(queries, prints, numbers, radius)  # eq. 37
    estimated = distances[:, len(model.clean) :]
    estimated *= ESTIMATE_HANDICAP
    # A frame that overlaps the query would only hand back the NMF's own mistakes.
    estimated[np.abs(own[:, None] - numbers[len(model.clean) :]) < stft.overlap] = np.inf
    neighbours = nearest(distances, min(k, len(model.clean)))
    progress(0.9)
    if values["combine"] == "median":
        share = 1 - soft_mask(mixture, median_of(pool, neighbours), noise_weight(values))
    else:
        music, noise = refit(mixture, pool[neighbours], model.noise_atoms, model.music)
        share = power_share(noise * noise_weight(values), music)
    sources = model.numbers[np.unique(neighbours[neighbours < len(model.clean)])]
    return Estimate(model.removed(share), sources * stft.hop, curve)


def _prints(frames: np.ndarray, smoothing: float) -> np.ndarray:
    """What is compared: the notes of each frame, whatever its level."""
    if smoothing:
        frames = np.array([gaussian_smoothed(row, max(smoothing, 0.1)) for row in frames], "f")
    return unit_rows(np.sqrt(frames))


METHOD = Method(
    "nmf-kam",
    "Named noise + moments",
    "For a loud noise that you can name. Looks beneath it to find similar clean moments.",
    estimate,
    (KEYWORDS, RADIUS, NEIGHBOURS, RANK, WINDOW, SMOOTHING, MATCH, FRAMES, COMBINE),
)
