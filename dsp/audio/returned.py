"""Gives each file of a multitrack back, on its own samples and with its own metadata."""

import math

import numpy as np

from dsp.audio.channels import only_channels
from dsp.audio.clips import on_clock
from dsp.audio.markers import Marker
from dsp.audio.multitrack import Microphone, Multitrack
from dsp.audio.recording import Recording
from dsp.audio.source import Audio, Derived, Edited, duration_s, overlap
from dsp.audio.time_map import MappedRange, TimeMap

_NEIGHBOURS = 2  # A sample of a drifting file changes if one this near on the track has changed.
_SAME_CUE_S = 0.001  # A cue and a marker of one name are the same if they are this close.


def returned_files(multitrack: Multitrack, sound: Audio) -> list[tuple[Recording, Audio]]:
    """Each recording with its share of `sound`, which is the multitrack after its repairs.

    A sample that the repairs left alone is the file's very sample, even where its clock drifts.
    """
    files: list[tuple[Recording, Audio]] = []
    first, edits = 1, _marker_edits(multitrack, sound)
    for microphone in multitrack.microphones:
        channels = tuple(range(first, first := first + microphone.sound.channels))
        before, after = (only_channels(each, channels) for each in (multitrack, sound))
        whole = _on_own_samples(microphone, before, after)
        for part, start in zip(microphone.parts, microphone.starts, strict=True):
            files.append((part, share := _Share(part, whole, start)))
            if any(edits):
                own_s = np.array([start, start + part.length]) / part.rate
                start_s, end_s = microphone.clock.inverted().to_b(own_s).tolist()
                time_map = TimeMap.of([MappedRange(start_s, end_s, 0.0, duration_s(part))])
                share.origin = part.origin.marked(_edited_cues(part, *map(time_map.carry, edits)))
    return files


def _marker_edits(multitrack: Multitrack, sound: Audio) -> tuple[set[Marker], set[Marker]]:
    """The markers that the user has added to the track, and the cues that they have removed."""
    if sound.origin is None or sound.origin.markers is None:
        return set(), set()
    markers, cues = set(sound.origin.markers), set(multitrack.cues())
    return markers - cues, cues - markers


def _edited_cues(
    part: Recording, added: tuple[Marker, ...], removed: tuple[Marker, ...]
) -> tuple[Marker, ...]:
    from dsp.audio.metadata.source import read_metadata  # It is slow to load.

    def is_removed(cue: Marker) -> bool:
        near = (each for each in removed if abs(each.start_s - cue.start_s) < _SAME_CUE_S)
        return any(each.name == cue.name for each in near)

    kept = (cue for cue in read_metadata(part).all_markers() if not is_removed(cue))
    return tuple(sorted({*kept, *added}))


def _on_own_samples(microphone: Microphone, before: Audio, after: Audio) -> Audio:
    own, clock = microphone.sound, microphone.clock.inverted()
    start = clock.offset_s * before.rate
    if own.rate == before.rate and clock.ratio == 1 and abs(start - round(start)) < 1e-3:
        return on_clock(after, clock, own.rate, own.length)
    return _Drifting(microphone, _Change(before, after))


class _Change(Derived):
    """What was taken out of `source` to make `after`."""

    def __init__(self, source: Audio, after: Audio) -> None:
        super().__init__(source)
        self._after = after

    def read(self, start: int, stop: int) -> np.ndarray:
        return self.source.read(start, stop) - self._after.read(start, stop)


class _Drifting(Edited):
    """A microphone less a change made on the track's clock. Only that change is resampled."""

    def __init__(self, microphone: Microphone, change: Audio) -> None:
        super().__init__(microphone.sound)
        self._clock, self._change = microphone.clock.inverted(), change
        self._resampled = on_clock(change, self._clock, self.rate, self.length)

    def read(self, start: int, stop: int) -> np.ndarray:
        samples = self.source.read(start, stop)
        places = self._clock.to_b(np.arange(start, stop) / self.rate) * self._change.rate
        if stop > start:
            first = math.floor(places[0]) - _NEIGHBOURS
            changed = self._change.read(first, math.ceil(places[-1]) + _NEIGHBOURS + 2) != 0
            if changed.any():
                # Resampling rings a little, which must not reach the samples outside the paint.
                nearest = np.rint(places).astype(int) - first
                steps = range(-_NEIGHBOURS, _NEIGHBOURS + 1)
                near = np.any([changed[nearest + step] for step in steps], axis=0)
                samples -= self._resampled.read(start, stop) * near
        return samples


class _Share(Derived):
    """The stretch of a microphone's sound that belongs in one of its files."""

    def __init__(self, part: Recording, whole: Audio, start: int) -> None:
        super().__init__(part)
        self._whole, self._start = whole, start

    def read(self, start: int, stop: int) -> np.ndarray:
        return self.read_exact(start, stop).astype(np.float32)

    def read_exact(self, start: int, stop: int) -> np.ndarray:
        out = np.zeros((stop - start, self.channels))
        into, taken = overlap(start, stop, 0, self.length)
        out[into] = self._whole.read_exact(self._start + taken.start, self._start + taken.stop)
        return out
