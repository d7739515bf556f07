"""A track's one sound: source → stages → regions."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np

from dsp.audio.channels import Channels, check_channels, columns, tidy_channels
from dsp.audio.mixdown import Mixdown
from dsp.audio.patch import Patch, Removed, Repaired
from dsp.audio.source import Audio, Edited, overlap
from dsp.cache import Cache
from dsp.progress import Progress, no_progress, part
from dsp.stages import STAGES
from dsp.stages.settings import StageSettings, in_order
from dsp.threads import single_threaded_blas

# Samples over which one block gives way to the next. Fewer may click; more are computed twice.
JOIN = 256


class Staged(Edited):
    """`source` through one stage.

    Blocks lie on a grid that is fixed to the recording, so playback, picture and export get the
    same samples, whatever ranges they ask for.
    """

    def __init__(self, source: Audio, settings: StageSettings, progress: Progress) -> None:
        super().__init__(source)
        self.settings, stage = settings, STAGES[settings.stage]
        self._process, self._size = (
            stage.prepare(source, dict(settings.values), progress),
            stage.block,
        )
        self._blocks: Cache[np.ndarray] = Cache()

    def read(self, start: int, stop: int) -> np.ndarray:
        out, size = np.zeros((stop - start, self.channels), np.float32), self._size
        for first in range(max(start, 0) // size * size, min(stop, self.length), size):
            block = self._block(first)
            into, taken = overlap(start, stop, first, min(first + size, self.length))
            out[into] = block[taken]
            into, taken = overlap(start, stop, first, min(first + JOIN, self.length))
            if first and taken.stop:
                fading = np.linspace(1, 0, JOIN, dtype=np.float32)[taken, None]
                out[into] += fading * (self._block(first - size)[size:][taken] - block[taken])
        return out

    def _block(self, first: int) -> np.ndarray:
        if (block := self._blocks.get(first)) is None:
            last = min(first + self._size + JOIN, self.length)
            with single_threaded_blas():
                block = np.array(self._process(first, last), np.float32, order="C")
            self._blocks.put(first, block, block.nbytes)
        return block


class _OnChannels(Edited):
    def __init__(self, source: Audio, staged: Audio, channels: Channels) -> None:
        super().__init__(source)
        self._staged, self._columns = staged, columns(channels, source)

    def read(self, start: int, stop: int) -> np.ndarray:
        out = self.source.read(start, stop)
        out[:, self._columns] = self._staged.read(start, stop)[:, self._columns]
        return out


# A change to one stage keeps the work of those before it. Each holds its source, and so its id.
_in_use: WeakValueDictionary[tuple[int, StageSettings], Staged] = WeakValueDictionary()


def apply_stages(
    audio: Audio,
    stages: Iterable[StageSettings],
    *,
    channels: Channels = (),
    progress: Progress = no_progress,
) -> Audio:
    """`audio` through whole-track `stages`, computed as it is read. Without any, it is `audio`.

    They apply in a fixed order, to all channels or to those numbered, from 1, in `channels`.
    Raises StillroomError if a noise print is silent or outside the recording.
    """
    ordered, staged = in_order(stages), audio
    check_channels(channels := tidy_channels(channels), audio)
    for done, settings in enumerate(ordered):
        step = part(progress, done / len(ordered), (done + 1) / len(ordered))
        key = id(staged), settings
        staged = _in_use[key] = _in_use.get(key) or Staged(staged, settings, step)
    return _OnChannels(audio, staged, channels) if channels and ordered else staged


@dataclass(frozen=True)
class Chain:
    """A track's sound at one moment. An edit makes a new one."""

    original: Audio
    staged: Audio  # what regions are found in, and repaired from
    patches: tuple[Patch, ...] = ()

    @cached_property
    def repaired(self) -> Repaired:
        return Repaired(self.staged, self.patches)

    @cached_property
    def removed(self) -> Audio:
        """All that the stages and the regions take out."""
        if self.staged is self.original:
            return Removed(self.original, self.patches)
        return Mixdown(self.original, [(self.original, 1.0), (self.repaired, -1.0)])
