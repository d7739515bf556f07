"""Tiles that took long to compute, kept on disk. Both functions run in workers."""

import numpy as np

from dsp import disk_cache
from dsp.audio.cache_key import CacheKey
from dsp.audio.source import Audio
from dsp.audio.spans import TimeSpan
from gui.widgets.tile_source import Grid, TileSource

REVISION = 1  # Raise this whenever a source would draw other pixels, so that old tiles are ignored.
# A tile is stored if each column covers this many samples, of all channels together. A closer view
# is quickly computed again.
LEAST_SAMPLES = 1 << 12


def is_worth_storing(audio: Audio, grid: Grid) -> bool:
    return grid.hop * audio.channels >= LEAST_SAMPLES


def store_tile(source: TileSource, audio: Audio, grid: Grid, index: int, codes: np.ndarray) -> None:
    if (sound := audio.cache_key()).lasting:
        arrays = {"codes": codes, "patched": np.reshape(_patched(sound), (-1, 2))}
        disk_cache.store(_key(source, sound.recipe, grid, index), arrays)


def recall_tile(
    source: TileSource, audio: Audio, grid: Grid, index: int
) -> tuple[np.ndarray, list[TimeSpan]] | None:
    """Its bytes, and the spans in which repairs, then or now, make them out of date."""
    if (sound := audio.cache_key()).lasting and (
        arrays := disk_cache.recall(_key(source, sound.recipe, grid, index))
    ):
        return arrays["codes"], [*map(tuple, arrays["patched"].tolist()), *_patched(sound)]
    return None


def _patched(sound: CacheKey) -> list[TimeSpan]:
    return [(patch.start_s, patch.end_s) for patch in sound.patches]


def _key(source: TileSource, sound: tuple, grid: Grid, index: int) -> tuple:
    return "tile", REVISION, type(source).__name__, sound, grid, index
