import librosa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.compare.alignment import dtw as module
from dsp.compare.alignment.unmatched import warp

SIZES = st.integers(1, 30)


def unit_rows(seed, *counts):
    rng = np.random.default_rng(seed)
    rows = [rng.random((count, 12)) for count in counts]
    return [x / np.linalg.norm(x, axis=1, keepdims=True) for x in rows]


@given(SIZES, SIZES, st.integers(0, 999))
def test_path_and_cost_are_librosas(rows, columns, seed):
    a, b = unit_rows(seed, rows, columns)
    totals, expected = librosa.sequence.dtw(a.T, b.T, metric="cosine")
    path, cost = module.dtw(a, b)
    assert np.array_equal(path, expected[::-1])
    assert cost == pytest.approx(totals[-1, -1])


def test_working_in_blocks_changes_nothing(monkeypatch):
    a, b = unit_rows(0, 50, 70)
    whole = module.dtw(a, b)[0]
    monkeypatch.setattr(module, "CELLS_AT_ONCE", 500)
    assert np.array_equal(module.dtw(a, b)[0], whole)


def test_what_only_one_side_has_is_skipped():
    notes = np.eye(30)
    a, b = notes[:20], notes[np.r_[0:10, 20:30, 10:20]]
    first, second = warp(a, b, None, threshold=0.5, bend=0.2, switch=1.0).runs()
    assert first.tolist() == [[i, i] for i in range(10)]
    assert second.tolist() == [[i, i + 10] for i in range(10, 20)]
