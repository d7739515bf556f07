"""Without networks: similar clean frames explain the music, smooth spectra explain the noise."""

import numpy as np

from dsp.kam.wiener import wiener_part
from dsp.progress import Progress
from dsp.repair.methods.auto.cancellation import cancel_repeats
from dsp.repair.methods.auto.explanation import explain
from dsp.repair.methods.auto.mending import mended_and_filtered
from dsp.repair.methods.auto.noise_share import noise_share
from dsp.repair.methods.method import KEYWORDS, Estimate, Method, Values, noise_weight
from dsp.repair.scenes.scene import Scene
from dsp.threads import parallel_map
from dsp.transforms.bands import spread

TREBLE_WINDOW_S, BASS_WINDOW_S = 0.186, 0.372
CROSSOVER_HZ = 700.0


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    return mended_and_filtered(scene, values, _filtered, progress)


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
    "similar",
    "Learn from this take",
    "For a second opinion. Learns the music from this recording alone, and removes what is left.",
    estimate,
    (KEYWORDS,),
)
