import gc
import tracemalloc

import numpy as np
import pytest

from dsp.audio import scratch
from dsp.audio.patch import Patch, Removed
from dsp.audio.source import ArrayAudio


@pytest.mark.parametrize("room_bytes", [0, 1 << 30], ids=["on disk", "in memory"])
def test_any_range_is_the_sum_of_the_patches(monkeypatch, room_bytes):
    monkeypatch.setattr(scratch, "IN_MEMORY_BYTES", room_bytes)
    random, total, patches = np.random.default_rng(0), np.zeros((200_000, 3), np.float32), []
    for length in [0, 1, 90_000, *random.integers(1, 9000, 40)]:
        start, samples = int(random.integers(100_000)), random.random((length, 3), np.float32)
        Patch(0, samples + 1)  # Its room is given to the next.
        patches.append(Patch(start, samples))
        total[start : start + length] += samples
    removed = Removed(ArrayAudio(total, 8000), patches)
    for start, stop in np.sort(random.integers(200_000, size=(30, 2))).tolist():
        assert np.array_equal(removed.read(start, stop), total[start:stop])


def test_patches_beyond_the_budget_take_no_memory(monkeypatch):
    gc.collect()
    monkeypatch.setattr(scratch, "IN_MEMORY_BYTES", 2 << 20)
    tracemalloc.start()
    patches = [Patch(0, np.full((1 << 17, 2), n, np.float32)) for n in range(20)]
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 3 << 20
    assert [patch.removed.mean() for patch in patches] == list(range(20))


def test_a_full_disk_loses_no_patch(monkeypatch):
    def full():
        raise OSError("No space left on device")

    monkeypatch.setattr(scratch, "IN_MEMORY_BYTES", 0)
    monkeypatch.setattr(scratch, "_file", full)
    assert Patch(0, np.ones((9, 1), np.float32)).removed.sum() == 9
