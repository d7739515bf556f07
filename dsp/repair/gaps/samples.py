"""Rebuilds samples that are damaged all over the paint: clipped, wrapped, zeroed or spiked."""

import numpy as np

from dsp.audio.patch import Patch
from dsp.repair.gaps.damage import find_damage
from dsp.repair.scenes.scene import Scene
from dsp.restoration import clicks, clipping
from dsp.restoration.dropouts import runs_of, zeroed_samples

FEWEST_PEAKS, FEWEST_CLICKS = 3, 12  # fewer would rebuild flat crests and attacks that are music
# Of the painted sound. Higher leaves faint crackle; lower lets a trifle pass for the noise.
NEGLIGIBLE = 0.003
LEAST_ODDS = -2.0  # the paint speaks for a click


def mend_samples(scene: Scene) -> Patch | None:
    rate, (start, stop) = scene.audio.rate, scene.painted_span
    edge = 3 * max(clicks.margin(rate), clipping.margin(rate)) // 2
    heard, inside = scene.audio.read(start - edge, stop + edge), slice(edge, -edge)
    samples, signs = clipping.find_overloads(heard)
    if len(runs_of(np.abs(signs[inside]).max(axis=1) > 0)) >= FEWEST_PEAKS:
        samples = clipping.declipped(samples, signs, rate)
    for channel, row in enumerate(np.ascontiguousarray(samples.T)):
        if (zeroed := zeroed_samples(row, rate))[inside].any():
            samples[:, channel] = row = clicks.without_samples(row, zeroed, rate)
        if _crackles(row[inside], rate):
            samples[:, channel] = clicks.declicked(row, rate, LEAST_ODDS)
    removed = (heard - samples)[inside].astype(np.float32)
    matters = np.linalg.norm(removed) > NEGLIGIBLE * np.linalg.norm(heard[inside])
    return Patch(start, removed) if matters else None


def _crackles(samples: np.ndarray, rate: int) -> bool:
    return (
        clicks.count_spikes(samples) >= FEWEST_CLICKS
        and len(find_damage(samples[:, None], (0, len(samples)), rate)) >= FEWEST_CLICKS
    )
