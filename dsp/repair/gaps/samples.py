"""Rebuilds samples that are damaged all over the paint: clipped, wrapped, zeroed or spiked."""

from typing import NamedTuple

import numpy as np

from dsp.audio.patch import Patch
from dsp.repair.gaps.damage import find_damage
from dsp.repair.scenes.scene import Scene
from dsp.restoration import clicks, clipping, declicking
from dsp.restoration.dropouts import runs_of, zeroed_samples

# The fewest clipped peaks, and the fewest clicks, that count as damage and not as music.
FEWEST_PEAKS, FEWEST_CLICKS = 3, 12
# A change below this share of the painted sound's RMS level is ignored.
NEGLIGIBLE = 0.003
# The least log odds at which a suspect counts as a click. It is low, because the paint speaks for
# one.
LEAST_ODDS = -2.0
# Spikes or zeros with this share of the painted sound's RMS level are all that the paint is for.
SEVERE = 0.3


class Strewn(NamedTuple):
    patch: Patch
    is_severe: bool  # Whether the clicks or zeros are so loud that no other noise need be sought.


def mend_samples(scene: Scene) -> Strewn | None:
    rate, (start, stop) = scene.audio.rate, scene.painted_span
    edge = max(declicking.margin(rate), 3 * clipping.margin(rate) // 2)
    heard, inside = scene.audio.read(start - edge, stop + edge), slice(edge, -edge)
    samples, signs = clipping.find_overloads(heard)
    if len(runs_of(np.abs(signs[inside]).max(axis=1) > 0)) >= FEWEST_PEAKS:
        samples = clipping.declipped(samples, signs, rate)
    unclipped = samples[inside].copy()
    for channel, row in enumerate(np.ascontiguousarray(samples.T)):
        if (zeroed := zeroed_samples(row, rate))[inside].any():
            samples[:, channel] = row = clicks.without_samples(row, zeroed, rate)
        if _crackles(row[inside], rate):
            samples[:, channel] = declicking.without_clicks(row, rate, LEAST_ODDS)[0]
    removed, size = (heard - samples)[inside].astype(np.float32), np.linalg.norm(heard[inside])
    if np.linalg.norm(removed) <= NEGLIGIBLE * size:
        return None
    is_severe = np.linalg.norm(unclipped - samples[inside]) > SEVERE * size
    return Strewn(Patch(start, removed), bool(is_severe))


def _crackles(samples: np.ndarray, rate: int) -> bool:
    return (
        clicks.count_spikes(samples) >= FEWEST_CLICKS
        and len(find_damage(samples[:, None], (0, len(samples)), rate)) >= FEWEST_CLICKS
    )
