"""CSV files: columns of numbers, and rows that hold users' text."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from dsp.files import write_text


def write_table(path: Path, columns: Mapping[str, np.ndarray]) -> None:
    """One column under each heading. What is not a number is left empty."""
    rows = np.column_stack(list(columns.values())).tolist()
    lines = (",".join(f"{v:.8g}" if math.isfinite(v) else "" for v in row) for row in rows)
    write_text(path, "\n".join([",".join(columns), *lines]) + "\n")


def spreadsheet(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which no text is taken for a formula."""
    text = io.StringIO()
    # Quotes keep a name in one cell also where a spreadsheet splits at semicolons.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_inert, row) for row in rows)
    return "\ufeff" + text.getvalue()  # Excel needs the mark to read UTF-8.


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@＝＋－＠")):
        return "'" + cell
    return cell
