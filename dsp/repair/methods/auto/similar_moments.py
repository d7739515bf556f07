"""The default: similar clean frames explain the music, smooth spectra explain the noise."""

from dataclasses import replace

import numpy as np

from dsp.audio.patch import Removed, Repaired
from dsp.audio.spans import Span
from dsp.kam.wiener import wiener_part
from dsp.progress import Progress, part
from dsp.repair.gaps.mend import mend_damage
from dsp.repair.methods.auto.cancellation import cancel_repeats
from dsp.repair.methods.auto.explanation import explain, fine_edges
from dsp.repair.methods.auto.noise_share import noise_share
from dsp.repair.methods.method import KEYWORDS, Estimate, Method, Values, noise_weight
from dsp.repair.scenes.analysis import Analysis
from dsp.repair.scenes.repeats import search_step
from dsp.repair.scenes.scene import Scene
from dsp.threads import parallel_map
from dsp.transforms.bands import spread
from dsp.transforms.stft import Stft

TREBLE_WINDOW_S, BASS_WINDOW_S = 0.186, 0.372
CROSSOVER_HZ = 700.0
ROOM_FOR_NOISE_S = 0.25  # less paint than this beside a click or dropout is only a margin


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    patches, centres = mend_damage(scene, part(progress, 0, 0.2))
    if not patches:
        return _filtered(scene, values, progress)
    damage = Removed(scene.audio, patches).read(scene.start, scene.stop)
    noise, sources = damage * min(1, noise_weight(values)), np.array(centres, int)
    start, stop = scene.painted_span
    if stop - start - sum(len(p.removed) for p in patches) > ROOM_FOR_NOISE_S * scene.audio.rate:
        rest = _filtered(replace(scene, audio=Repaired(scene.audio, patches)), values, progress)
        noise, sources = noise + rest.noise, np.concatenate([sources, rest.sources])
    return Estimate(noise, sources)


def prepare(analysis: Analysis, span: Span, progress: Progress) -> None:
    """Analyse a stretch ahead of its repairs, a few seconds at a time."""
    rate = analysis.audio.rate
    stfts, step = (
        [Stft.lasting(s, rate) for s in (TREBLE_WINDOW_S, BASS_WINDOW_S)],
        search_step(rate),
    )
    for start in range(*span, 3 * rate):
        progress((start - span[0]) / (span[1] - span[0]))
        stop = start + 3 * rate
        analysis.outline(step, range(start // step, stop // step))
        for stft in stfts:
            analysis.bands(stft, range(start // stft.hop, stop // stft.hop), fine_edges(stft))


def _filtered(scene: Scene, values: Values, progress: Progress) -> Estimate:
    def at_window(window_s: float) -> Estimate:
        stft = scene.stft(window_s)
        spectra = scene.spectra(stft)
        found = explain(scene, stft, spectra, values["keywords"])
        share = spread(noise_share(found, noise_weight(values)), found.edges)
        treble = (stft.freqs_hz / (stft.freqs_hz + CROSSOVER_HZ)).astype(np.float32)
        blend = treble if window_s == TREBLE_WINDOW_S else 1 - treble
        noise = wiener_part(spectra, share, found.edges) * blend
        return Estimate(scene.samples(stft, noise), found.sources)

    progress(0.0)
    treble, bass = parallel_map(at_window, (TREBLE_WINDOW_S, BASS_WINDOW_S))
    progress(0.7)
    noise, repeats = cancel_repeats(scene, treble.noise + bass.noise)
    return Estimate(noise, np.concatenate([treble.sources, bass.sources, np.array(repeats, int)]))


METHOD = Method(
    "auto",
    "Automatic",
    "Start here. Learns the music from similar clean moments and removes what is left over.",
    estimate,
    (KEYWORDS,),
)
