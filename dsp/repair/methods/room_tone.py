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
# A constant offset fills this many bins. It is put back as a constant, not as noise.
OFFSET_BINS = 2
# The room's level is the lowest that this many frames reach, outside a lead-in or fade of this many
# seconds at each end. Its tone may be up to this many dB louder at other times.
FEWEST_ROOM_FRAMES, LEAD_IN_S, ROOM_RANGE_DB = 8, 2.0, 14.0


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    progress(0.0)
    stft, original = scene.stft(WINDOW_S), scene.audio.read(scene.start, scene.stop)
    edges = band_edges(stft.size // 2 + 1, BANDS_PER_OCTAVE)
    numbers, magnitudes = scene.clean(stft, edges)
    sounding = magnitudes.any(axis=1)  # Digital silence is an edit, not a room.
    if not sounding.any():
        return Estimate(original, numbers[:0])
    numbers, power = numbers[sounding], magnitudes[sounding].astype(float) ** 2 / np.diff(edges)
    power[:, :OFFSET_BINS] = 0
    levels_db = 10 * np.log10(power[:, OFFSET_BINS:] + 1e-16 * power.max() + 1e-300).mean(axis=1)
    # Applause or music beside the paint lies far above the room, which may be a long way off.
    centres, edge = numbers * stft.hop, LEAD_IN_S * stft.rate
    inner_db = np.sort(levels_db[(centres > edge) & (centres < scene.audio.length - edge)])
    floor_db = inner_db[:FEWEST_ROOM_FRAMES].max(initial=levels_db.min())
    room = np.flatnonzero(levels_db <= floor_db + ROOM_RANGE_DB)
    away = np.maximum(scene.paint.span[0] - centres, centres - scene.paint.span[1])
    near = room[np.argsort(away[room], kind="stable")[:NEAREST_FRAMES]]
    quiet = near[levels_db[near] <= np.percentile(levels_db[near], QUIET_PERCENTILE) + AS_QUIET_DB]
    # Hum lasts and stays in. A note that lingers in the quiet frames does not.
    ceiling = OVER_LASTING * np.percentile(power[room], LASTING_PERCENTILE, axis=0)
    tone = np.sqrt(np.minimum(power[quiet].mean(axis=0), ceiling))
    fresh = ambience(scene, stft, spread(tone, edges), numbers[quiet[:WIDTH_FRAMES]])
    offset = scene.clean_spectra(stft, numbers[quiet[:WIDTH_FRAMES]])[..., 0].real.mean(axis=1)
    return Estimate(original - fresh - offset / (stft.size / 2), numbers[quiet] * stft.hop)


METHOD = Method(
    "room-tone",
    "Room tone",
    "For a pause. Replaces all that you painted with the room's own tone.",
    estimate,
    has_strength=False,
    wants_quiet=True,
    source_margin_s=0.0,
)
