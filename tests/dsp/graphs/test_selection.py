import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dsp.graphs.selection import nearest_of_many


@given(st.integers(1, 9), st.integers(1, 40), st.integers(1, 45))
def test_selection_equals_a_stable_sort(rows, columns, k):
    values = np.float32([0, 1, 2, 3, np.inf])
    distances = np.random.default_rng(k).choice(values, (rows, columns))
    expected = np.argsort(distances, axis=1, kind="stable")[:, :k]
    np.testing.assert_array_equal(nearest_of_many(distances, k), expected)
