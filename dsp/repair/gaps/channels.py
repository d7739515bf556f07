"""Fills a dropout in some channels from the others, which heard the same sound."""

import numpy as np

from dsp.audio.patch import Patch, Removed
from dsp.audio.source import ArrayAudio
from dsp.audio.spans import Span
from dsp.repair.scenes.scene import Scene
from dsp.restoration.autoregression import continue_inwards, interpolate
from dsp.restoration.dropouts import runs_of
from dsp.transforms.smoothing import box_smoothed

# The filter from the other channels. A longer window and more frames fit the room better, but suit
# this moment less; more ridge is steadier, and fills too softly.
WINDOW_S, FRAMES, RIDGE = 0.093, 48, 1e-3
# The channels' relation is also averaged over this many bins on each side, and added with this
# weight.
WIDE_BINS, WIDE_SHARE = 20, 0.05
# The other channels must explain this share of the damaged ones' power in clean sound.
LEAST_EXPLAINED = 0.6
SHORTEST_SILENCE_S = 0.01  # A shorter silence may be a quiet passage's own zeros.
# The longest gap that prediction bridges whole, the length of the seam at each end of a longer one,
# and the time that the predictor looks back over.
LONGEST_PREDICTED_S, SEAM_S, ORDER_S = 0.03, 0.05, 0.01


def fill_silent_channels(scene: Scene) -> list[Patch]:
    """For digital silence of any length, even where it starts in a quiet moment."""
    start, stop = scene.painted_span
    silent = scene.audio.read(start, stop) == 0
    dead = silent.any(axis=1) & ~silent.all(axis=1)
    patches = []
    for first, last in runs_of(dead, round(SHORTEST_SILENCE_S * scene.audio.rate)).tolist():
        gap, hit = (start + first, start + last), silent[first:last].all(axis=0)
        if hit.any() and (filled := from_other_channels(scene, gap, hit)) is not None:
            patches.append(Patch(gap[0], (scene.audio.read(*gap) - filled).astype(np.float32)))
    return patches


def from_unpainted_channels(scene: Scene, chosen: list[int]) -> np.ndarray | None:
    """The damage under paint on the `chosen` channels, if it is a dropout that the others fill."""
    patches = [each for each in fill_silent_channels(scene) if each.removed[:, chosen].any()]
    if not patches:
        return None
    return Removed(scene.audio, patches).read(scene.start, scene.stop)[:, chosen]


def from_other_channels(scene: Scene, gap: Span, hit: np.ndarray) -> np.ndarray | None:
    """The gap with the channels that were `hit` filled, unless the others tell too little."""
    if hit.all():
        return None
    audio, stft = scene.audio, scene.stft(WINDOW_S)
    clean = scene.clean_spectra(stft, scene.nearest_clean(stft, sum(gap) / 2 / stft.hop, FRAMES))
    products = box_smoothed(np.einsum("atf,btf->abf", clean, clean.conj(), dtype=complex), 1)
    # The wide average serves notes that the clean sound did not hold.
    products += WIDE_SHARE * box_smoothed(products, WIDE_BINS)
    own, cross = (products[rows][:, ~hit].transpose(2, 0, 1) for rows in (~hit, hit))
    ridge = RIDGE * np.einsum("faa->f", own).real + 1e-30
    gains = cross @ np.linalg.inv(own + ridge[:, None, None] * np.eye(own.shape[1]))
    explained = np.sum(gains * cross.conj()).real
    if explained <= LEAST_EXPLAINED * np.einsum("aaf->", products[hit][:, hit]).real:
        return None
    order, length = round(ORDER_S * audio.rate), gap[1] - gap[0]
    side = 5 * order
    heard = audio.read(gap[0] - side, gap[1] + side)
    others = stft.forward(
        ArrayAudio(heard[:, ~hit], audio.rate), stft.frames_touching(0, len(heard))
    )
    guess = stft.inverse(np.einsum("fab,btf->atf", gains, others), 0, len(heard))
    # What the guess misses at each edge is continued inwards, so that there is no seam.
    missed = (heard[:, hit] - guess) * (heard[:, hit] != 0)
    if length <= LONGEST_PREDICTED_S * audio.rate:
        rest = interpolate(missed[:side], length, missed[-side:], order)
    else:
        reach = round(SEAM_S * audio.rate)
        rest = continue_inwards(missed[:side], length, missed[-side:], order, reach)
    filled = heard[side:-side]
    filled[:, hit] = guess[side:-side] + rest
    return filled
