"""Damaged samples are rebuilt first, and the filter then works on the mended sound."""

from collections.abc import Callable

import numpy as np

from dsp.audio.patch import Removed
from dsp.audio.spans import merged
from dsp.progress import Progress, part
from dsp.repair.gaps.channels import fill_silent_channels
from dsp.repair.gaps.mend import mend_damage, with_patches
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
    if strewn := mend_samples(with_patches(scene, patches)):
        patches.append(strewn.patch)
    else:
        gaps, centres = mend_damage(with_patches(scene, patches), part(progress, 0, 0.2))
        patches += gaps
    if not patches:
        return filtered(scene, values, progress)
    damage = Removed(scene.audio, patches).read(scene.start, scene.stop)
    damage *= min(1, noise_weight(values))
    mended = Estimate(damage, np.array(centres, int), mends_damage=True)
    damaged = sum(last - first for first, last in merged((p.start, p.stop) for p in patches))
    if strewn.is_severe if strewn else damaged > MOSTLY_DAMAGE * (stop - start):
        return mended
    rest = filtered(with_patches(scene, patches), values, progress)
    if strewn and rest.advice:  # the damage is reason enough for the paint
        return mended
    return Estimate(mended.noise + rest.noise, np.concatenate([mended.sources, rest.sources]))
