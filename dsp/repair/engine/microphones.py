"""Repairs one stretch in every microphone of a track. The cleaner ones help the others."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from dsp.audio.channels import Channels, only_channels
from dsp.audio.patch import Patch, Repaired
from dsp.audio.source import ArrayAudio, ChannelGroup
from dsp.progress import Progress, no_progress, part
from dsp.repair.engine.spot_prediction import Residual, coherence, fit_weights
from dsp.repair.methods.method import Estimate
from dsp.repair.scenes.scene import Scene
from dsp.threads import parallel_map
from dsp.transforms.stft import Stft

# A microphone helps another if, beside its music, it has at most this share of the other's noise.
CLEANER = 0.3
MOST_SPOT_CHANNELS = 4  # More spots explain more of the music, and make the fit slower.
MOST_HELPED = 3  # Only this many of the noisiest microphones are repaired a second time.
AT_ONCE = 4  # This many microphones are worked on side by side, which bounds the memory.
AROUND_S = 4.0  # A microphone's level is measured, and its helpers are chosen, this far around.
# A faint noise counts as the loud one if their spectrograms, at this window, have this cosine. They
# are compared bin by bin, because in broad bands a note that was taken for a noise would match too.
WINDOW_S, LEAST_LIKENESS = 0.093, 0.25


class MicrophoneRepair:
    """The work on one scene. `narrowed` gives that scene on some channels, and `method` its noise.

    With `judging`, the method can tell whether there is a noise at all. Only then do spots help,
    and a microphone in which it doubts a noise that it is sure of elsewhere is left alone.
    """

    def __init__(
        self,
        scene: Scene,
        groups: Sequence[ChannelGroup],
        narrowed: Callable[[Channels], Scene],
        method: Callable[[Scene, Progress], Estimate],
        judging: bool,
    ) -> None:
        self._scene, self._narrowed, self._method, self._judging = scene, narrowed, method, judging
        self._groups = [group.channels for group in groups]
        self._alone: dict[Channels, Estimate] = {}
        reach = round(AROUND_S * scene.audio.rate)
        self._around = scene.start - reach, scene.stop + reach
        samples = scene.audio.read(*self._around)
        self._energies = np.einsum("fc,fc->c", samples, samples, dtype=float)
        self._running = np.abs(samples[reach:-reach]).max(axis=0) > 0

    def estimate(self, chosen: Channels, progress: Progress) -> Estimate:
        """The noise in the `chosen` channels, or in all if there are none."""
        scene, chosen = self._scene, chosen or tuple(range(1, self._scene.audio.channels + 1))
        painted = [tuple(n for n in group if n in chosen) for group in self._groups]
        painted = [each for each in painted if self._energies[_columns(each)].any()]
        for done in range(0, len(painted), AT_ONCE):
            some, waiting = painted[done : done + AT_ONCE], 0.5 * done / len(painted)
            method = partial(self._method_on, part(progress, waiting, waiting))
            self._alone |= zip(some, parallel_map(method, some), strict=True)
        painted.sort(key=self._noisiness, reverse=True)
        found = {each: self._alone[each] for each in painted}
        if self._judging:
            if painted and not found[painted[0]].advice and found[painted[0]].noise.any():
                found = {each: found[each] for each in painted if self._was_hit(each, painted[0])}
            for done, each in enumerate(list(found)[:MOST_HELPED]):
                step = part(
                    progress, 0.5 + done / MOST_HELPED / 2, 0.5 + (done + 1) / MOST_HELPED / 2
                )
                found[each] = self._helped(each, step) or found[each]
        noise = np.zeros((scene.stop - scene.start, scene.audio.channels), np.float32)
        for each, one in found.items():
            noise[:, _columns(each)] = one.noise
        leading = next(iter(found.values()), Estimate(noise, np.zeros(0, int)))
        return replace(leading, noise=noise[:, _columns(chosen)])

    def _method_on(self, progress: Progress, channels: Channels) -> Estimate:
        progress(0.0)
        return self._method(self._narrowed(channels), progress)

    def _was_hit(self, channels: Channels, noisiest: Channels) -> bool:
        """Whether what was found in a microphone is sure, and is the noise of the noisiest one."""
        if self._alone[channels].advice:
            return False
        if self._noisiness(channels) >= CLEANER * self._noisiness(noisiest):
            return True
        stft = Stft.lasting(WINDOW_S, self._scene.audio.rate, overlap=2)
        frames = stft.frames_touching(0, self._scene.stop - self._scene.start)
        noises = (ArrayAudio(self._alone[each].noise, stft.rate) for each in (channels, noisiest))
        own, other = (stft.magnitudes(noise, frames).ravel() for noise in noises)
        return bool(own @ other > LEAST_LIKENESS * np.linalg.norm(own) * np.linalg.norm(other))

    def _helped(self, target: Channels, progress: Progress) -> Estimate | None:
        """The noise in what the spots leave unexplained of `target`, if any spot can help."""
        scene = self._narrowed(target)
        if not (spots := self._spots_for(target)):
            return None
        numbers = tuple(n for each in spots for n in each)
        heard = only_channels(self._scene.audio, numbers)
        weights = fit_weights(scene.audio, heard, scene.passages, part(progress, 0, 0.5))
        if weights is None:
            return None
        # What the spots caught of the noise would otherwise come back with the prediction.
        caught = np.concatenate([self._alone[each].noise for each in spots], axis=1)
        residual = Residual(scene.audio, Repaired(heard, [Patch(scene.start, caught)]), weights)
        found = self._method(replace(scene, audio=residual, analysis=None), part(progress, 0.5, 1))
        return replace(found, advice=self._alone[target].advice and found.advice)

    def _spots_for(self, target: Channels) -> list[Channels]:
        """The microphones that explain most of `target`, among those with much less noise."""
        limit = CLEANER * self._noisiness(target)
        others = [
            group
            for group in self._groups
            if target[0] not in group
            and self._running[_columns(group)].all()
            and (group not in self._alone or self._noisiness(group) < limit)
        ]
        if sum(map(len, others)) > MOST_SPOT_CHANNELS:
            first, last = self._around
            near = [(max(a, first), min(b, last)) for a, b in self._scene.passages]
            own = self._narrowed(target).audio
            others.sort(key=lambda group: -coherence(own, self._narrowed(group).audio, near))
        spots: list[Channels] = []
        for group in others:
            if sum(map(len, spots)) + len(group) <= MOST_SPOT_CHANNELS:
                if group not in self._alone:
                    self._alone[group] = self._method_on(no_progress, group)
                spots += [group] * (self._noisiness(group) < limit)
        return sorted(spots)

    def _noisiness(self, channels: Channels) -> float:
        noise = np.square(self._alone[channels].noise, dtype=float).sum()
        return float(
            noise / max(self._energies[_columns(channels)].sum() - noise, 1e-3 * noise, 1e-30)
        )


def _columns(channels: Channels) -> list[int]:
    return [number - 1 for number in channels]
