"""Damaged samples are rebuilt first, and the filter then works on the mended sound."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dsp.audio.patch import Patch, Removed, Repaired
from dsp.progress import Progress, part
from dsp.repair.gaps.channels import fill_silent_channels
from dsp.repair.gaps.mend import mend_damage
from dsp.repair.gaps.samples import mend_samples
from dsp.repair.methods.method import Estimate, Values, noise_weight
from dsp.repair.scenes.scene import Scene

# Of the paint; the rest is then only a margin. Lower leaves a noise beside a dropout unfiltered,
# and higher filters the clean edges of a dropout.
MOSTLY_DAMAGE = 0.8


def mended_and_filtered(
    scene: Scene,
    values: Values,
    filtered: Callable[[Scene, Values, Progress], Estimate],
    progress: Progress,
) -> Estimate:
    patches, (start, stop) = fill_silent_channels(scene), scene.painted_span
    centres: list[int] = []
    if strewn := mend_samples(_mended(scene, patches)):
        patches.append(strewn)
    else:
        gaps, centres = mend_damage(_mended(scene, patches), part(progress, 0, 0.2))
        patches += gaps
    if not patches:
        return filtered(scene, values, progress)
    damage = Removed(scene.audio, patches).read(scene.start, scene.stop)
    mended = Estimate(damage * min(1, noise_weight(values)), np.array(centres, int))
    if not strewn and sum(len(p.removed) for p in patches) > MOSTLY_DAMAGE * (stop - start):
        return mended
    rest = filtered(_mended(scene, patches), values, progress)
    if strewn and rest.advice:  # the damage is reason enough for the paint
        return mended
    return Estimate(mended.noise + rest.noise, np.concatenate([mended.sources, rest.sources]))


def _mended(scene: Scene, patches: list[Patch]) -> Scene:
    return replace(scene, audio=Repaired(scene.audio, patches)) if patches else scene
