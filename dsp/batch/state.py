"""What a batch remembers in its output folder, and the report made from it."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path

from dsp.batch.job import DONE, Outcome
from dsp.errors import StillroomError
from dsp.files import parsing, read_document, write_document, write_text
from dsp.tables import spreadsheet

VERSION = 1
STATE_NAME, REPORT_NAME = "stillroom-batch.json", "stillroom-report.csv"
COLUMNS = ("file", "status", "noises", "repaired_s", "duration_s", "output", "labels", "message")


@dataclass(frozen=True)
class Entry:
    output: str  # within the output folder
    source_stamp: str  # size and time of change
    digest: str  # of the settings
    outcome: Outcome = field(default_factory=Outcome)


def read_state(path: Path) -> dict[str, Entry]:
    """The entries by the name of their source."""
    document = read_document(path, "batch", VERSION)
    with parsing(path):
        return {
            str(item["file"]): Entry(
                str(item["output"]),
                str(item["source_stamp"]),
                str(item["digest"]),
                Outcome(
                    str(item["status"]),
                    int(item["noises"]),
                    round(1000 * item["repaired_s"]) / 1000,
                    round(1000 * item["duration_s"]) / 1000,
                    str(item["message"]),
                ),
            )
            for item in document["files"]
        }


def write_state(path: Path, entries: dict[str, Entry]) -> None:
    files = [
        {"file": name, "output": e.output, "source_stamp": e.source_stamp, "digest": e.digest}
        | asdict(e.outcome)
        for name, e in entries.items()
    ]
    write_document(path, "batch", VERSION, {"files": files})


def write_report(path: Path, entries: dict[str, Entry]) -> None:
    rows: list[Sequence[object]] = [COLUMNS]
    for name, entry in sorted(entries.items()):
        result = entry.outcome
        made = (result.noises, result.repaired_s, result.duration_s)
        files = (entry.output, entry.output + ".txt")
        middle = (*made, *files) if result.status == DONE else ("",) * 5
        rows.append((name, result.status, *middle, result.message))
    write_text(path, spreadsheet(rows))


def write_last_report(folder: Path, entries: dict[str, Entry]) -> tuple[Path, str]:
    """The report, under a new name if a spreadsheet holds the usual one, and a warning if so."""
    usual = folder / REPORT_NAME
    with suppress(StillroomError):
        write_report(usual, entries)
        return usual, ""
    numbered = (usual.with_stem(f"{usual.stem} ({number})") for number in count(2))
    spare = next(path for path in numbered if not os.path.lexists(path))
    try:
        write_report(spare, entries)
    except StillroomError as error:
        return usual, f"The report is out of date. {error}"
    return spare, f"{usual.name} is open or protected, so this report is {spare.name}."
