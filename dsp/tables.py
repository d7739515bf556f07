"""Columns of numbers as a CSV file."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from dsp.files import write_text


def write_table(path: Path, columns: Mapping[str, np.ndarray]) -> None:
    """One column under each heading. What is not a number is left empty."""
    rows = np.column_stack(list(columns.values())).tolist()
    lines = (",".join(f"{v:.8g}" if math.isfinite(v) else "" for v in row) for row in rows)
    write_text(path, "\n".join([",".join(columns), *lines]) + "\n")
