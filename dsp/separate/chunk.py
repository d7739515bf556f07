"""Separates one chunk: the learned voice comes out first, and the kernels divide the rest."""

import hashlib
from collections.abc import Callable

import numpy as np

from dsp import disk_cache
from dsp.audio.metadata.source import read_metadata
from dsp.audio.source import Audio
from dsp.audio.spans import Span
from dsp.separate.learned_voice import CONTEXT_S, channel_groups, learned_voice
from dsp.separate.sources import LEARNED, Recipe

Stems = dict[str, np.ndarray]


class ChunkSeparator:
    """Gives the stems of any span of one sound. Safe from any thread."""

    def __init__(self, audio: Audio, recipe: Recipe, remember: bool) -> None:
        self._audio, self._recipe, self._remember = audio, recipe, remember
        self._learned = next((each for each in recipe.sources if each.kernel == LEARNED), None)
        speakers = read_metadata(audio).speakers(audio.channels) if audio.channels > 2 else ()
        self._groups = channel_groups(audio.channels, speakers) if self._learned else []
        windows = [source["window_ms"] for source in recipe.kernel_sources] * recipe.fits_kernels
        fits = sum(window <= stage for stage in set(windows) for window in windows)
        self.most_steps = len(self._groups) + recipe["iterations"] * fits  # The calls of `check`.

    def __call__(self, span: Span, check: Callable[[], None]) -> Stems:
        rest = np.nan_to_num(self._audio.read(*span), copy=False, posinf=0, neginf=0)
        if not self._remember:
            return self._separated(span, rest, check)
        key, (*names, last) = self._key(span), self._recipe.stem_names
        if stored := disk_cache.recall(key):
            stems = {name: stored[str(number)] for number, name in enumerate(names)}
            return stems | {last: rest - sum(stems.values())}
        stems = self._separated(span, rest, check)
        disk_cache.store(key, {str(number): stems[name] for number, name in enumerate(names)})
        return stems

    def _separated(self, span: Span, rest: np.ndarray, check: Callable[[], None]) -> Stems:
        recipe = self._recipe
        stems = {name: np.zeros_like(rest) for name in recipe.stem_names}
        if self._learned:
            voice = learned_voice(self._audio, span, self._groups, self._learned, check)
            stems[self._learned.name] += voice
            rest = rest - voice
        if not recipe.fits_kernels:
            stems[recipe.kernel_sources[0].name] += rest
            return stems
        from dsp.separate.stages import split_audible  # It loads numba.

        for name, samples in split_audible(rest, self._audio.rate, recipe, check).items():
            stems[name] += samples
        return stems

    def _key(self, span: Span) -> tuple:
        """It names the samples themselves, so that a repair elsewhere leaves this chunk valid."""
        audio, context = self._audio, round(CONTEXT_S * self._audio.rate)
        samples = np.ascontiguousarray(audio.read(span[0] - context, span[1] + context))
        digest = hashlib.sha256(samples.data).hexdigest()
        return "stems", self._recipe, audio.rate, audio.channels, self._groups, span, digest
