"""Shift-invariant kernel additive modelling (Fano Yela, 2020, section 4.3)."""

import numpy as np
import scipy

from dsp.audio.spans import merged
from dsp.errors import StillroomError
from dsp.graphs.hubness import choose_k
from dsp.kam.estimate import soft_mask
from dsp.kam.shift import SEARCHES, shifted_median, specmurt, with_partials_spared
from dsp.parameters import Choice, Parameter
from dsp.progress import Progress, part
from dsp.repair.methods.kam import NEIGHBOURS, neighbour_count
from dsp.repair.methods.method import Estimate, Method, Values, noise_weight
from dsp.repair.scenes.scene import TOO_LITTLE_CLEAN, Scene
from dsp.transforms.cqt import MARGIN, Cqt, masked, pooled

BINS_PER_SEMITONE = 2  # The resolution of the constant-Q transform.
# The distance on each side of a partial over which the noise under it is estimated.
FLOOR_SEMITONES = 3
# The number of frames left out at each end of a passage, where the cut itself is heard.
EDGE_FRAMES = 2

RANGE = Parameter(
    "range_semitones", "Pitch range", 0, 48, 24, "st",
    "How many semitones away a note may be and still stand in (the largest shift).",
    whole=True,
)  # fmt: skip
SEARCH = Choice(
    "search", "Search", tuple(SEARCHES), "pruned",
    "Thorough (exhaustive) tries every pitch. Quick (specmurt) compares patterns of overtones, but"
    " confuses chords. Balanced (pruned) checks what the quick search proposes.",
    advanced=True, labels=("Thorough", "Quick", "Balanced"),
)  # fmt: skip
OVERTONES = Choice(
    "overtones", "Overtones", ("keep", "match"), "keep",
    "Keep leaves a note its own tone colour. Match cuts each overtone down to that of the borrowed"
    " notes, which also removes a whistle that lies on one.",
    advanced=True,
)  # fmt: skip


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    cqt = Cqt(scene.audio.rate, 12 * BINS_PER_SEMITONE)
    centres, clean = _clean_frames(scene, cqt, part(progress, 0, 0.5))
    k, curve = neighbour_count(values, lambda: choose_k(specmurt(clean)))

    length, margin = scene.stop - scene.start, MARGIN * cqt.hop
    count = -(-length // cqt.hop)
    frames = scipy.fft.next_fast_len(count + 2 * MARGIN, real=True)
    samples = np.zeros((frames * cqt.hop, scene.audio.channels), np.float32)
    first, last = _readable(scene, margin)
    at = margin - (scene.start - first)
    samples[at : at + last - first] = scene.audio.read(first, last)
    coefficients = cqt.forward(samples)
    inner = slice(MARGIN - EDGE_FRAMES, MARGIN + count + EDGE_FRAMES)
    mixture = pooled(coefficients, frames)[inner]

    reach = values["range_semitones"] * BINS_PER_SEMITONE
    matches = SEARCHES[values["search"]](mixture, clean, k, reach, part(progress, 0.6, 0.95))
    music = shifted_median(clean, matches)
    if values["overtones"] == "keep":
        music = with_partials_spared(mixture, music, FLOOR_SEMITONES * BINS_PER_SEMITONE)
    share = np.zeros((frames, clean.shape[1]), np.float32)
    share[inner] = 1 - soft_mask(mixture, music, noise_weight(values))
    noise = cqt.inverse(masked(coefficients, share), len(samples))
    return Estimate(noise[margin : margin + length], np.unique(centres[matches.frames]), curve)


def _readable(scene: Scene, margin: int) -> tuple[int, int]:
    """The scene and up to `margin` samples on each side, short of any other region."""
    own = scene.paint.reach
    first, last = scene.start, scene.stop
    for start, stop in merged([*scene.passages, own, (first, last)]):
        if start <= scene.start < stop:
            first, last = max(start, first - margin), min(stop, last + margin)
    return first, last


def _clean_frames(scene: Scene, cqt: Cqt, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """The centres of the clean frames, in samples, and their magnitudes."""
    longest = max(stop - start for start, stop in scene.passages) // cqt.hop
    if not longest:
        raise StillroomError(TOO_LITTLE_CLEAN)
    edge = min(EDGE_FRAMES, (longest - 1) // 2)
    centres, magnitudes = [], []
    for done, (start, stop) in enumerate(scene.passages):
        progress(done / len(scene.passages))
        frames = cqt.magnitudes(scene.audio.read(start, stop))
        kept = np.arange(edge, len(frames) - edge)
        centres.append(start + kept * cqt.hop + cqt.hop // 2)
        magnitudes.append(frames[kept])
    return np.concatenate(centres), np.concatenate(magnitudes)


METHOD = Method(
    "shift",
    "Other notes",
    "For a solo line or a short take whose note never comes again. Borrows notes of other pitches.",
    estimate,
    (RANGE, SEARCH, OVERTONES, NEIGHBOURS),
)
