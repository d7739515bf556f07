"""The takes that were found, as a table and in words."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from string import ascii_lowercase

from dsp.audio.spans import clock
from dsp.compare.alignment.path import Alignment
from dsp.compare.beats.grid import Beats
from dsp.compare.takes.finding import FoundTake
from dsp.files import write_text
from dsp.tables import spreadsheet


def write_takes(path: Path, takes: Sequence[tuple[str, FoundTake]]) -> None:
    """Write CSV with a row for each point of each path. Each take comes with its file's name.

    Takes are numbered from 1. One that fits at several places is listed as 3, 3b, 3c and so on.
    """
    rows = (
        (f"{number}{letter}", round(reference_s, 3), round(take.start_s + own_s, 3), name)
        for number, (name, take) in enumerate(takes, 1)
        for letter, each in zip(["", *ascii_lowercase[1:]], take.paths, strict=False)
        for reference_s, own_s in zip(
            each.times_a[each.matched].tolist(), each.times_b[each.matched].tolist(), strict=True
        )
    )
    write_text(path, spreadsheet(chain([("take", "reference_s", "session_s", "recording")], rows)))


def passage_name(path: Alignment, beats: Beats) -> str:
    """What a take plays of the reference, such as “bars 17–24”, or without beats “0:35–0:52”."""
    span_s = path.covered_a
    return beats.bars_between(*span_s) or "–".join(clock(time_s, 0) for time_s in span_s)
