"""A series as the visibility algorithms take it."""

import numpy as np
from numpy.typing import ArrayLike

from dsp.errors import StillroomError

LARGEST = 1e150  # The largest value or time allowed, so that differences and slopes stay finite.


def checked_series(values: ArrayLike, times: ArrayLike | None) -> tuple[np.ndarray, np.ndarray]:
    """Times (0, 1, 2… unless given) and values, as float64."""
    heights = _row(values, "values")
    if times is None:
        return np.arange(len(heights), dtype=np.float64), heights
    moments = _row(times, "times")
    if len(moments) != len(heights) or (np.diff(moments) < 1 / LARGEST).any():
        raise StillroomError("A series needs one time for each value, in rising order.")
    return moments, heights


def _row(numbers: ArrayLike, name: str) -> np.ndarray:
    given = np.asarray(numbers)
    if given.ndim != 1 or given.dtype.kind not in "biuf":
        raise StillroomError(f"The {name} of a series must be one row of real numbers.")
    row = given.astype(np.float64)
    if not (np.abs(row) <= LARGEST).all():
        raise StillroomError(f"The {name} of a series must be finite, within ±{LARGEST:g}.")
    return row
