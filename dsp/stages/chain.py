"""A track's one sound: source → stages → regions."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsp.audio.mixdown import Mixdown
from dsp.audio.patch import Patch, Removed, Repaired
from dsp.audio.source import Audio, Derived, overlap
from dsp.cache import Cache
from dsp.progress import Progress, no_progress, part
from dsp.stages import STAGES
from dsp.stages.settings import StageSettings, in_order

BLOCK = 1 << 15  # samples


class Staged(Derived):
    """`source` through one stage.

    Blocks lie on a grid that is fixed to the recording, so playback, picture and export get the
    same samples, whatever ranges they ask for.
    """

    def __init__(self, source: Audio, settings: StageSettings, progress: Progress) -> None:
        super().__init__(source)
        self.settings = settings
        self._process = STAGES[settings.stage].prepare(source, dict(settings.values), progress)
        self._blocks: Cache[np.ndarray] = Cache()

    def read(self, start: int, stop: int) -> np.ndarray:
        out = np.zeros((stop - start, self.channels), np.float32)
        for first in range(max(start, 0) // BLOCK * BLOCK, min(stop, self.length), BLOCK):
            last = min(first + BLOCK, self.length)
            if (block := self._blocks.get(first)) is None:
                block = np.array(self._process(first, last), np.float32)
                self._blocks.put(first, block, block.nbytes)
            into, taken = overlap(start, stop, first, last)
            out[into] = block[taken]
        return out


def apply_stages(
    audio: Audio, stages: Iterable[StageSettings], *, progress: Progress = no_progress
) -> Audio:
    """`audio` through `stages`, computed as it is read. Without any, it is `audio` itself."""
    ordered = in_order(stages)
    for done, settings in enumerate(ordered):
        step = part(progress, done / len(ordered), (done + 1) / len(ordered))
        audio = Staged(audio, settings, step)
    return audio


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
