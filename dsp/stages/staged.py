"""A sound that passes through one stage, a block at a time, and a count of what was done to it."""

import threading
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from dsp.audio.cache_key import CacheKey
from dsp.audio.channels import Channels
from dsp.audio.source import Audio, Edited, overlap
from dsp.cache import Cache
from dsp.progress import Progress
from dsp.stages import STAGES
from dsp.stages.settings import StageSettings
from dsp.stages.stage import Tally, block_length
from dsp.threads import CORES, parallel_map, single_threaded_blas

# The samples over which one block gives way to the next. Fewer may click.
JOIN = 256
# Defects of one kind that lie closer than this, in seconds, count as one, on whatever channels.
SAME_PLACE_S = 0.001
AT_ONCE = 16  # The most blocks that are treated together, on all cores.


class Staged(Edited):
    """`source` through one stage.

    Blocks lie on a grid that is fixed to the recording, so playback, picture and export get the
    same samples, whatever ranges they ask for.
    """

    def __init__(self, source: Audio, settings: StageSettings, progress: Progress) -> None:
        super().__init__(source)
        self.settings, stage = settings, STAGES[settings.stage]
        self._process = stage.prepare(source, dict(settings.values), progress)
        self._size = block_length(source.rate, stage.block_s)
        self._blocks: Cache[np.ndarray] = Cache()
        self._tallies: dict[int, Tally] = {}
        # Threads that want the same block wait for one another, so that it is treated once.
        self._locks = [threading.Lock() for _ in range(AT_ONCE)]

    def read(self, start: int, stop: int) -> np.ndarray:
        out, size = np.zeros((stop - start, self.channels), np.float32), self._size
        firsts = range(max(start, 0) // size * size, min(stop, self.length), size)
        for number, first in enumerate(firsts):
            if number % AT_ONCE == 0:
                self._treat_together(firsts[number : number + AT_ONCE])
            block = self._block(first)
            into, taken = overlap(start, stop, first, min(first + size, self.length))
            out[into] = block[taken]
            into, taken = overlap(start, stop, first, min(first + JOIN, self.length))
            if first and taken.stop:
                fading = np.linspace(1, 0, JOIN, dtype=np.float32)[taken, None]
                out[into] += fading * (self._block(first - size)[size:][taken] - block[taken])
        return out

    def tally(self, progress: Progress) -> Tally:
        """What the stage does to the whole sound. Blocks that were ever read cost nothing."""
        found: Counter[str] = Counter()
        sound = removed = 0.0
        for first in range(0, self.length, self._size):
            progress(first / self.length)
            if first not in self._tallies:
                self._block(first)
            own = self._tallies[first]
            found.update(own.found)
            sound, removed = sound + own.sound_energy, removed + own.removed_energy
        return Tally(found, sound, removed)

    def cache_key(self) -> CacheKey:
        revision = STAGES[self.settings.stage].revision
        return CacheKey.made_of([self.source.cache_key()], self.settings, revision)

    def _treat_together(self, firsts: range) -> None:
        missing = [first for first in firsts if self._blocks.get(first) is None]
        if len(missing) > 1 and CORES > 1:
            parallel_map(self._block, missing)

    def _block(self, first: int) -> np.ndarray:
        if (block := self._blocks.get(first)) is None:
            with self._locks[first // self._size % AT_ONCE]:
                if (block := self._blocks.get(first)) is None:
                    block = self._treated(first)
                    self._blocks.put(first, block, block.nbytes)
        return block

    def _treated(self, first: int) -> np.ndarray:
        with single_threaded_blas():
            treated = self._process(first, min(first + self._size + JOIN, self.length))
            block = np.array(treated.samples, np.float32, order="C")
            if first not in self._tallies:
                self._tallies[first] = self._counted(first, block, treated.found)
        return block

    def _counted(self, first: int, block: np.ndarray, found: list[tuple[str, int]]) -> Tally:
        last = min(first + self._size, self.length)
        before = self.source.read(first, last).ravel()
        removed = before - block[: last - first].ravel()
        counts: Counter[str] = Counter()
        latest: dict[str, float] = {}
        for kind, sample in sorted(found):
            if first <= sample < last:
                counts[kind] += sample - latest.get(kind, -np.inf) > SAME_PLACE_S * self.rate
                latest[kind] = sample
        return Tally(counts, float(before @ before), float(removed @ removed))


class OnChannels(Edited):
    """`source` with some groups of channels replaced, each by a sound that has only those."""

    def __init__(self, source: Audio, staged: Mapping[Channels, Audio]) -> None:
        super().__init__(source)
        self.staged = staged

    def read(self, start: int, stop: int) -> np.ndarray:
        return self.read_columns(start, stop, range(self.channels))

    def read_columns(
        self, start: int, stop: int, columns: Sequence[int], exact: bool = False
    ) -> np.ndarray:
        out = self.source.read_columns(start, stop, columns, exact)
        for channels, sound in self.staged.items():
            if places := [place for place, column in enumerate(columns) if column + 1 in channels]:
                own = [channels.index(columns[place] + 1) for place in places]
                out[:, places] = sound.read_columns(start, stop, own, exact)
        return out

    def cache_key(self) -> CacheKey:
        sources = (sound.cache_key() for sound in (self.source, *self.staged.values()))
        return CacheKey.made_of(sources, "on channels", *self.staged)
