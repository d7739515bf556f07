"""Finds the clean passage that best fits a gap, and matches its phase and level to both edges."""

import numpy as np

from dsp.audio.source import ArrayAudio
from dsp.audio.spans import Span
from dsp.errors import StillroomError
from dsp.graphs.neighbours import squared_distances
from dsp.repair.scenes.repeats import find_repeats
from dsp.repair.scenes.scene import Scene
from dsp.transforms.bands import band_edges
from dsp.transforms.smoothing import box_smoothed
from dsp.transforms.stft import Stft, magnitude

# The windows with which a passage is sought, and with which it is matched to the gap's edges.
SEARCH_WINDOW_S, MATCH_WINDOW_S = 0.046, 0.093
BANDS_PER_OCTAVE = 24  # The resolution in frequency of the search.
# A passage whose waveform correlates this well with the gap's sides is an exact repeat.
SAME_WAVEFORM = 0.8
# A frame's weight in the search falls by a factor of e for each such distance from the gap.
MEMORY_S = 0.15
# The number of frames on each side from which the passage's level and phase are matched.
EDGE_FRAMES = 3
LARGEST_GAIN = 2.0  # The most by which the passage's amplitude is raised to meet an edge.
TINY = 1e-30


def best_passage(scene: Scene, gap: Span, around: Span) -> int:
    """How many samples away the sound most like `around`, the gap with its clean sides, lies."""
    audio = scene.audio
    sides = audio.read(*around)
    inside = slice(gap[0] - around[0], gap[1] - around[0])
    sides[inside] = 0
    for repeat in find_repeats(scene, sides, 3):
        other = audio.read(repeat.start, repeat.start + len(sides))
        other[inside] = 0
        if np.vdot(sides, other) > SAME_WAVEFORM * np.linalg.norm(sides) * np.linalg.norm(other):
            return repeat.start - around[0]
    return similar_passages(scene, gap, around, 1)[0]


def similar_passages(scene: Scene, gap: Span, around: Span, count: int) -> list[int]:
    """How many samples away the passages lie whose spectra are most like those of `around`.

    The best comes first, and no two overlap.
    """
    audio, stft = scene.audio, scene.stft(SEARCH_WINDOW_S)
    edges = band_edges(stft.size // 2 + 1, BANDS_PER_OCTAVE)
    frames = stft.frames_within(*around) or stft.frames_touching(*gap)[:1]
    query = np.sqrt(stft.magnitudes(audio, frames, edges))
    centres = np.array(frames) * stft.hop
    away = np.maximum(gap[0] - centres, centres - gap[1]) - stft.size / 2
    # The damaged frames decide only when there is no clean side at all.
    weights = np.where(away >= 0, np.exp(-np.abs(away) / (MEMORY_S * audio.rate)), 1e-4)
    costs, shifts = [], []
    for start, stop in scene.passages:
        hops = np.arange(-((around[0] - start) // stft.hop), (stop - around[1]) // stft.hop + 1)
        if len(hops):
            run = range(frames[0] + hops[0], frames[-1] + hops[-1] + 1)
            distances = squared_distances(query, np.sqrt(stft.magnitudes(audio, run, edges)))
            cost = sum(w * distances[row, row : row + len(hops)] for row, w in enumerate(weights))
            costs.append(np.asarray(cost))
            shifts.append(hops * stft.hop)
    if not costs:
        raise StillroomError("No clean passage is long enough to rebuild from. Paint less.")
    left = np.concatenate(shifts)[np.argsort(np.concatenate(costs), kind="stable")]
    best: list[int] = []
    while len(left) and len(best) < count:
        best.append(int(left[0]))
        left = left[np.abs(left - left[0]) >= around[1] - around[0]]
    return best


def matched(damaged: np.ndarray, passage: np.ndarray, gap: Span, rate: int) -> np.ndarray:
    """`passage` with every partial turned and scaled to meet `damaged` on both sides of `gap`."""
    stft, length = Stft.lasting(MATCH_WINDOW_S, rate), len(damaged)
    own, other = ArrayAudio(damaged, rate), ArrayAudio(passage, rate)
    sides = (
        stft.frames_within(0, gap[0])[-EDGE_FRAMES:],
        stft.frames_within(gap[1], length)[:EDGE_FRAMES],
    )
    gains = [_gain(stft.forward(own, side), stft.forward(other, side)) for side in sides if side]
    if not gains:
        return passage
    frames = stft.frames_touching(0, length)
    way = np.clip((np.array(frames) * stft.hop - gap[0]) / (gap[1] - gap[0]), 0, 1)[:, None]
    gain = gains[0] * (gains[-1] / gains[0]) ** way
    return stft.inverse(stft.forward(other, frames) * gain, 0, length)


def _gain(own: np.ndarray, other: np.ndarray) -> np.ndarray:
    """For each bin, the complex gain from `other` to `own`. A partial's bins turn together."""
    cross = box_smoothed((own * other.conj()).sum(axis=(0, 1)).astype(complex), 2)
    powers = [box_smoothed((magnitude(s).astype(float) ** 2).sum(axis=0), 4) for s in (own, other)]
    level = np.clip(np.sqrt(powers[0] / (powers[1] + TINY)), 1 / LARGEST_GAIN**2, LARGEST_GAIN)
    return level * np.exp(1j * np.angle(cross))
