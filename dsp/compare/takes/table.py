"""The takes that were found, as a table and in words."""

from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path
from string import ascii_lowercase

from dsp.audio.spans import clock
from dsp.compare.alignment.path import Alignment
from dsp.compare.beats.grid import Beats
from dsp.files import write_text
from dsp.tables import spreadsheet


def write_takes(path: Path, takes: Mapping[int, tuple[str, Sequence[Alignment]]]) -> None:
    """Write CSV with a row for each point of each path.

    `takes` gives the file's name and the paths for each take's number. A take that fits at several
    places is listed as 3, 3b, 3c and so on.
    """
    rows = (
        (f"{number}{letter}", round(reference_s, 3), round(own_s, 3), name)
        for number, (name, paths) in takes.items()
        for letter, each in zip(["", *ascii_lowercase[1:]], paths, strict=False)
        for reference_s, own_s in zip(
            each.times_a[each.matched].tolist(), each.times_b[each.matched].tolist(), strict=True
        )
    )
    write_text(path, spreadsheet(chain([("take", "reference_s", "session_s", "recording")], rows)))


def passage_name(path: Alignment, beats: Beats) -> str:
    """What a take plays of the reference, such as “bars 17–24”, or without beats “0:35–0:52”."""
    span_s = path.covered_a
    return beats.bars_between(*span_s) or "–".join(clock(time_s, 0) for time_s in span_s)
