"""What a batch remembers in its output folder, and the report made from it."""

import csv
import io
from dataclasses import asdict, dataclass, field
from pathlib import Path

from dsp.batch.job import DONE, Outcome
from dsp.files import parsing, read_document, write_document, write_text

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
    text = io.StringIO()
    # Quotes keep a name in one cell also where a spreadsheet splits at semicolons.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(COLUMNS)
    for name, entry in entries.items():
        result = entry.outcome
        made = (result.noises, result.repaired_s, result.duration_s)
        files = (entry.output, entry.output + ".txt")
        middle = (*made, *files) if result.status == DONE else ("",) * 5
        writer.writerow(map(_inert, (name, result.status, *middle, result.message)))
    write_text(path, "\ufeff" + text.getvalue())  # Excel needs the mark to read UTF-8


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@＝＋－＠")):
        return "'" + cell
    return cell
