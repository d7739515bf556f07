"""One channel for analysis, in which a channel that was wired backwards does not cancel."""

import numpy as np

from dsp.audio.analyses import once_per_sound
from dsp.audio.cache_key import CacheKey
from dsp.audio.source import Audio, Derived

# The number and the length of the excerpts in which the polarity is judged.
EXCERPTS, EXCERPT_S = 48, 0.1
# A channel is inverted if its correlation with the others is below this. Spaced microphones
# correlate about zero, either way, and are left as they are.
OPPOSED = -0.3


class Mono(Derived):
    """The mean of the channels, with those that oppose the rest turned over. Always finite."""

    def __init__(self, source: Audio) -> None:
        super().__init__(source)
        self.channels = 1
        self._weights = _weights_of(source)

    def read(self, start: int, stop: int) -> np.ndarray:
        mix = np.einsum("fc,c->f", self.source.read(start, stop), self._weights)
        return np.nan_to_num(mix, copy=False, posinf=0, neginf=0)[:, None]

    def cache_key(self) -> CacheKey:
        return CacheKey.made_of([self.source.cache_key()], "mono")


def mono_weights(samples: np.ndarray) -> np.ndarray:
    """For each channel of samples × channels, its share of the mix: negative if it is inverted."""
    samples = np.nan_to_num(samples.astype(float), posinf=0, neginf=0)
    count = samples.shape[1]
    samples -= samples.sum(axis=0) / max(len(samples), 1)
    products, signs = np.einsum("fc,fd->cd", samples, samples), np.zeros(count)
    for channel in np.argsort(-products.diagonal(), kind="stable"):
        scale = np.sqrt(max(signs @ products @ signs * products[channel, channel], 0))
        signs[channel] = -1 if products[channel] @ signs < OPPOSED * scale else 1
    return (signs * signs[0] / count).astype(np.float32)


@once_per_sound
def _weights_of(audio: Audio) -> np.ndarray:
    return mono_weights(_excerpts(audio))


def _excerpts(audio: Audio) -> np.ndarray:
    size = max(1, round(EXCERPT_S * audio.rate))
    if audio.channels == 1:
        return np.zeros((0, 1))
    if audio.length <= EXCERPTS * size:
        return audio.read(0, audio.length)
    starts = np.linspace(0, audio.length - size, EXCERPTS).astype(int).tolist()
    return np.concatenate([audio.read(start, start + size) for start in starts])
