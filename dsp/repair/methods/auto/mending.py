"""Damaged samples are rebuilt first, and the filter then works on the mended sound."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dsp.audio.patch import Removed, Repaired
from dsp.progress import Progress, part
from dsp.repair.gaps.mend import mend_damage
from dsp.repair.methods.method import Estimate, Values, noise_weight
from dsp.repair.scenes.scene import Scene

MOSTLY_DAMAGE = 0.8  # of the paint; the rest is then only a margin


def mended_and_filtered(
    scene: Scene,
    values: Values,
    filtered: Callable[[Scene, Values, Progress], Estimate],
    progress: Progress,
) -> Estimate:
    patches, centres = mend_damage(scene, part(progress, 0, 0.2))
    if not patches:
        return filtered(scene, values, progress)
    damage = Removed(scene.audio, patches).read(scene.start, scene.stop)
    noise, sources = damage * min(1, noise_weight(values)), np.array(centres, int)
    start, stop = scene.painted_span
    if sum(len(patch.removed) for patch in patches) > MOSTLY_DAMAGE * (stop - start):
        return Estimate(noise, sources)
    rest = filtered(replace(scene, audio=Repaired(scene.audio, patches)), values, progress)
    return Estimate(noise + rest.noise, np.concatenate([sources, rest.sources]))
