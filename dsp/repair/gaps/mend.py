"""Mends the dropouts and clicks that lie under the paint."""

import numpy as np

from dsp.audio.patch import Patch
from dsp.progress import Progress
from dsp.repair.gaps.channels import from_other_channels
from dsp.repair.gaps.damage import find_damage
from dsp.repair.gaps.fill import fill_gap
from dsp.repair.scenes.scene import Scene

# More context judges the usual level better. A longer gap tries the other channels first, which is
# slower than prediction and no help with a click.
LOOK_AROUND_S, LONGEST_CLICK_S = 0.05, 0.008
MOST_GAPS = 40  # more than this in one scene is a texture, such as applause


def mend_damage(scene: Scene, progress: Progress) -> tuple[list[Patch], list[int]]:
    """A patch for each dropout or click, and the centres of the moments that they come from."""
    rate, painted, usable = scene.audio.rate, scene.painted_span, scene.surroundings
    margin = round(LOOK_AROUND_S * rate)
    first, last = max(painted[0] - margin, usable[0]), min(painted[1] + margin, usable[1])
    found = find_damage(
        scene.audio.read(first, last), (painted[0] - first, painted[1] - first), rate
    )
    if len(found) > MOST_GAPS:
        return [], []
    gaps = [(first + start, first + stop) for (start, stop), _ in found]
    stops, starts = [usable[0], *(b for _, b in gaps)], [*(a for a, _ in gaps), usable[1]]
    patches, sources = [], []
    for number, (gap, damage) in enumerate(zip(gaps, found, strict=True)):
        progress(number / len(gaps))
        filled, centres = None, list(gap)
        if gap[1] - gap[0] > LONGEST_CLICK_S * rate:
            filled = from_other_channels(scene, gap, damage.channels)
        if filled is None:
            filled, centres = fill_gap(scene, gap, (stops[number], starts[number + 1]))
        removed = (scene.audio.read(*gap) - filled) * damage.channels
        patches.append(Patch(gap[0], removed.astype(np.float32)))
        sources += centres
    return patches, sources
