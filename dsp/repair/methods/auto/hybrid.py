"""The default: similar clean moments, second by two networks, and a fill for what is buried."""

from dataclasses import replace

import numpy as np

from dsp.audio.channels import only_channels
from dsp.audio.spans import Span
from dsp.networks import load_network
from dsp.progress import Progress, part
from dsp.repair.methods.auto import envelope, features, partials
from dsp.repair.methods.auto.explanation import fine_edges
from dsp.repair.methods.auto.mending import mended_and_filtered
from dsp.repair.methods.method import KEYWORDS, Estimate, Method, Values, noise_weight
from dsp.repair.scenes.analysis import Analysis
from dsp.repair.scenes.repeats import search_step
from dsp.repair.scenes.scene import Scene
from dsp.transforms.stft import Stft

PREPARED_AT_ONCE_S = 3  # more is slower to cancel
# These are log odds that there is any noise. Nothing is removed below the first, and all of it from
# the second on. Below the third, the region says that it is in doubt.
ABSENT_ODDS, PRESENT_ODDS, SURE_ODDS = -3.0, -1.0, 1.0
INAUDIBLE = 1e-8  # of a channel's energy; a smaller change leaves its samples as they were
DOUBT_ADVICE = (
    "Not sure that this is a noise. Listen to Removed: if it holds music, lower Strength. "
    "If the noise is still there, raise Strength or name it."
)


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    if not noise_weight(values):
        silence = np.zeros((scene.stop - scene.start, scene.audio.channels), np.float32)
        return Estimate(silence, np.zeros(0, int))
    return mended_and_filtered(scene, values, _filtered, progress)


def prepare(analysis: Analysis, span: Span, progress: Progress) -> None:
    """Load the networks, and analyse a stretch ahead of its repairs."""
    for network in (partials.NETWORK, envelope.NETWORK):
        load_network(network, features.VERSION)
    rate = analysis.audio.rate
    stft, step = Stft.lasting(partials.WINDOW_S, rate), search_step(rate)
    for start in range(*span, PREPARED_AT_ONCE_S * rate):
        progress((start - span[0]) / (span[1] - span[0]))
        stop = min(start + PREPARED_AT_ONCE_S * rate, span[1])
        analysis.outline(step, range(start // step, stop // step))
        analysis.bands(stft, range(start // stft.hop, stop // stft.hop), fine_edges(stft))


def _filtered(scene: Scene, values: Values, progress: Progress) -> Estimate:
    progress(0.0)
    bias = float(np.log(noise_weight(values)))
    first = partials.part_partials(scene, values["keywords"], bias, part(progress, 0, 0.6))
    if first.spared.any():
        return _by_channels(scene, first.spared, values, progress)
    progress(0.6)
    second = envelope.refine(scene, first, bias)
    presence = (first.presence + second.presence) / 2 + 2 * bias
    share = np.float32(np.interp(presence, (ABSENT_ODDS, PRESENT_ODDS), (0, 1)))
    advice = DOUBT_ADVICE if presence < SURE_ODDS else ""
    noise = second.noise * share
    sound, change = (
        np.square(samples, dtype=float).sum(axis=0)
        for samples in (scene.audio.read(scene.start, scene.stop), noise)
    )
    noise[:, (change < INAUDIBLE * sound) | (sound == 0)] = 0
    return Estimate(noise, first.sources, advice=advice)


def _by_channels(scene: Scene, spared: np.ndarray, values: Values, progress: Progress) -> Estimate:
    """Channels that the noise missed are judged apart, since a shared mask would cut them too."""
    noise = np.zeros((scene.stop - scene.start, scene.audio.channels), np.float32)
    for number, group in enumerate((spared, ~spared)):
        audio = only_channels(scene.audio, tuple((np.flatnonzero(group) + 1).tolist()))
        step = part(progress, number / 2, (number + 1) / 2)
        found = _filtered(replace(scene, audio=audio, analysis=None), values, step)
        noise[:, group] = found.noise
    return replace(found, noise=noise)


METHOD = Method(
    "auto",
    "Automatic",
    "Start here. Tells the noise from the music, removes it, and fills in what it buried.",
    estimate,
    (KEYWORDS,),
)
