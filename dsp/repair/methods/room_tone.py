"""Replaces the paint with the sound of the empty room."""

import numpy as np

from dsp.progress import Progress
from dsp.repair.gaps.ambience import ambience
from dsp.repair.methods.method import Estimate, Method, Values
from dsp.repair.scenes.scene import Scene
from dsp.transforms.bands import band_edges, spread

WINDOW_S, BANDS_PER_OCTAVE = 0.186, 24  # The analysis window, and its resolution in frequency.
NEAREST_FRAMES = 170  # The number of nearest clean frames in which the room tone is sought.
WIDTH_FRAMES = 12  # The number of quiet frames from which the stereo width is taken.
# A frame is quiet if its level is at most this far above this percentile of the frames' levels.
QUIET_PERCENTILE, AS_QUIET_DB = 10, 1.5
# In each band, the tone's power is at most this many times this percentile of all clean frames.
LASTING_PERCENTILE, OVER_LASTING = 20, 8.0


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    progress(0.0)
    stft, original = scene.stft(WINDOW_S), scene.audio.read(scene.start, scene.stop)
    edges, frames = band_edges(stft.size // 2 + 1, BANDS_PER_OCTAVE), scene.frames(stft)
    numbers, magnitudes = scene.clean(stft, edges)
    sounding = magnitudes.any(axis=1)  # Digital silence is an edit, not a room.
    if not sounding.any():
        return Estimate(original, numbers[:0])
    numbers, power = numbers[sounding], magnitudes[sounding].astype(float) ** 2 / np.diff(edges)
    near = np.argsort(np.abs(numbers - np.mean(frames)), kind="stable")[:NEAREST_FRAMES]
    levels_db = 10 * np.log10(power[near] + 1e-16 * power.max()).mean(axis=1)
    quiet = near[levels_db <= np.percentile(levels_db, QUIET_PERCENTILE) + AS_QUIET_DB]
    # Hum lasts and stays in. A note that lingers in the quiet frames does not.
    ceiling = OVER_LASTING * np.percentile(power, LASTING_PERCENTILE, axis=0)
    tone = np.sqrt(np.minimum(power[quiet].mean(axis=0), ceiling))
    fresh = ambience(scene, stft, spread(tone, edges), numbers[quiet[:WIDTH_FRAMES]])
    return Estimate(original - fresh, numbers[quiet] * stft.hop)


METHOD = Method(
    "room-tone",
    "Room tone",
    "For a pause. Replaces all that you painted with the quietest sound nearby.",
    estimate,
    has_strength=False,
)
