import os

import numpy as np
import pytest

from dsp import disk_cache
from dsp.disk_cache import cache_folder, empty_cache, recall, store

ARRAYS = {"x": np.arange(1000.0)}


def test_the_least_recently_used_go_first_and_other_files_never(monkeypatch):
    monkeypatch.setattr(disk_cache, "LIMIT_BYTES", 40_000)
    cache_folder().mkdir()
    (cache_folder() / "mine.npz").write_bytes(bytes(50_000))
    for number in range(12):
        store((number,), ARRAYS)
        for path in cache_folder().iterdir():  # a coarse clock would make them all of one age
            os.utime(path, (0, path.stat().st_mtime - 10))
        assert np.array_equal(recall((0,))["x"], ARRAYS["x"])
        assert sum(path.stat().st_size for path in cache_folder().iterdir()) <= 90_000
    assert [number for number in range(12) if recall((number,))] == [0, 9, 10, 11]
    assert empty_cache() > 32_000
    assert [path.name for path in cache_folder().iterdir()] == ["mine.npz"]


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:4000], lambda b: b[:4000] + b"!!!" + b[4003:]]
)
def test_a_damaged_entry_is_a_miss(damage):
    store(("a",), ARRAYS)
    (path,) = cache_folder().iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert recall(("a",)) is None


def test_a_folder_that_cannot_be_made_costs_nothing_but_time():
    cache_folder().write_text("in the way")
    store(("a",), ARRAYS)
    assert (recall(("a",)), empty_cache()) == (None, 0)
