"""The real concerts, and the noises and applause in them.

concert_events.tsv is model-labelled from spectrograms: nobody has listened to check it. Each event
is "sure", "likely" or "faint". The list of the faint ones is incomplete.
"""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.recordings import expect
from benchmarks.scorers.command import Label

EVENTS = Path(__file__).with_name("concert_events.tsv")
SHORTEST_APPLAUSE_S = 2.0  # Shorter applause is not scored.


class Concert(NamedTuple):
    path: Path
    events: dict[Label, str]  # Each event, with its certainty.

    @property
    def applause(self) -> list[Label]:
        return [event for event in self.events if event.kind == "applause"]

    @property
    def long_applause(self) -> list[Label]:
        return [e for e in self.applause if e.end_s - e.start_s > SHORTEST_APPLAUSE_S]


def concerts(folder: Path) -> Iterator[Concert]:
    """The listed concerts that `folder` holds."""
    expect(folder)
    with EVENTS.open(encoding="utf-8", newline="") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for name in sorted({row["file"] for row in rows}):
        events = {
            Label(float(row["start_s"]), float(row["end_s"]), row["kind"]): row["certainty"]
            for row in rows
            if row["file"] == name
        }
        if (folder / name).is_file():
            yield Concert(folder / name, events)
