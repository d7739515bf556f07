"""Replaces a gap: by prediction if it is short, by a matching passage if it is long."""

import numpy as np

from dsp.audio.spans import Span
from dsp.repair.gaps.splice import best_passage, matched
from dsp.repair.scenes.scene import Scene
from dsp.restoration.autoregression import continue_inwards, interpolate

# The longest gap that is filled by prediction, which would fade in a longer one.
LONGEST_PREDICTED_S = 0.03
SIDE_S = 0.3  # How much sound on each side of a gap is matched to choose a passage.
# The range of time that the predictor looks back over, and its highest order in samples.
ORDER_RANGE_S, HIGHEST_ORDER = (0.006, 0.03), 1200
SEAM_S = 0.1  # The length of the seam at each end of a passage, in which prediction fades into it.


def fill_gap(
    scene: Scene, gap: Span, usable: Span, longest_predicted_s: float = LONGEST_PREDICTED_S
) -> tuple[np.ndarray, list[int]]:
    """New samples for `gap`, and the centres of the moments that they come from.

    `usable` is the gap with the undamaged sound on both sides of it.
    """
    audio, rate, length = scene.audio, scene.audio.rate, gap[1] - gap[0]
    order = min(round(np.clip(3 * length / rate, *ORDER_RANGE_S) * rate), HIGHEST_ORDER)
    # In a short clip the sides shrink to fit, and prediction takes on longer gaps.
    room = (max(stop - start for start, stop in scene.passages) - length) // 3
    cramped = room < SEAM_S * rate / 2 and length <= 2 * SEAM_S * rate
    predicted = cramped or length <= longest_predicted_s * rate
    side = 5 * order if predicted else int(np.clip(room, 0, SIDE_S * rate))
    around = (max(usable[0], gap[0] - side), min(usable[1], gap[1] + side))
    damaged, first, last = audio.read(*around), gap[0] - around[0], gap[1] - around[0]
    if predicted:
        return interpolate(damaged[:first], length, damaged[last:], order), list(around)
    shift = best_passage(scene, gap, around)
    passage = matched(
        damaged, audio.read(around[0] + shift, around[1] + shift), (first, last), rate
    )
    # What the passage still misses at each edge is continued inwards, so that there is no seam.
    missed = damaged - passage
    before, after = missed[:first][-5 * order :], missed[last:][: 5 * order]
    seams = continue_inwards(before, length, after, order, round(SEAM_S * rate))
    return passage[first:last] + seams, list(range(gap[0] + shift, gap[1] + shift, rate // 20))
