"""Replaces the region instead of filtering it."""

import numpy as np

from dsp.audio.patch import Patch, Removed
from dsp.parameters import Parameter
from dsp.progress import Progress
from dsp.repair.gaps.fill import LONGEST_PREDICTED_S, SIDE_S, fill_gap
from dsp.repair.methods.method import Estimate, Method, Values
from dsp.repair.scenes.scene import Scene

PREDICT = Parameter(
    "predict_ms", "Bridge up to", 1, 100, 1000 * LONGEST_PREDICTED_S, "ms",
    "Shorter gaps are predicted from both sides (autoregression); longer ones get a passage.",
    logarithmic=True, advanced=True,
)  # fmt: skip


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    progress(0.0)
    gap = scene.painted_span
    # A passage that the user has chosen is used for even the shortest gap.
    predicted_s = values["predict_ms"] / 1000 if scene.adjoining is None else 0
    filled, sources = fill_gap(scene, gap, scene.surroundings, predicted_s)
    patch = Patch(gap[0], (scene.audio.read(*gap) - filled).astype(np.float32))
    return Estimate(Removed(scene.audio, [patch]).read(scene.start, scene.stop), np.array(sources))


METHOD = Method(
    "rebuild",
    "Rebuild",
    "For a dropout, a click or a noise that buries the music. Replaces all that you painted.",
    estimate,
    (PREDICT,),
    has_strength=False,
    source_margin_s=SIDE_S + 0.05,
)
