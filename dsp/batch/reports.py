"""The two reports of a batch: a table for the archivist, and a page for the client."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, count, islice
from pathlib import Path

from dsp.audio.labels.files import Label, read_labels
from dsp.audio.spans import clock
from dsp.batch.checksums import identify
from dsp.batch.state import DAMAGED, DONE, Entry, State
from dsp.bundled import VERSION
from dsp.errors import StillroomError
from dsp.files import atomic_path, stamp
from dsp.report.page import templates
from dsp.tables import spreadsheet

TABLE_NAME, PAGE_NAME = "stillroom-report.csv", "stillroom-report.html"
COLUMNS = (
    *("file", "status", "noises", "repaired_s", "duration_s", "output", "labels", "message"),
    *("uncertain", "stages", "corrected", "settings", "source_sha256", "output_sha256"),
)
# A run writes its table within this many nanoseconds after its state. That date is all there is to
# go by after a crash, and with version 1 of the state.
_AFTER_STATE_NS = 2_000_000_000


class Reports:
    """A report that the user has edited or holds open is kept, and the new one gets a number."""

    def __init__(self, folder: Path, state: State, saved_ns: int) -> None:
        self.checksums = dict(state.reports)
        self.table, self.page = folder / TABLE_NAME, folder / PAGE_NAME
        self.warnings: list[str] = []
        self._folder, self._is_held = folder, False
        written = stamp(self.table)
        is_unrecorded = any(entry.unrecorded for entry in state.files)
        if written and is_unrecorded and written[1] <= saved_ns + _AFTER_STATE_NS:
            self.checksums[TABLE_NAME] = identify(self.table).sha256

    def update(self, rows: Sequence[Entry]) -> None:
        """Bring the table up to date during a run, if that is possible without waiting."""
        if not self._is_held and self._may_replace(self.table):
            try:
                self._write(self.table, _table(rows))
            except StillroomError:
                self._is_held = True

    def finish(self, rows: Sequence[Entry]) -> None:
        self.table = self._write_somewhere(self.table, _table(rows))
        self.page = self._write_somewhere(self.page, _page(rows, self._folder))

    def _write_somewhere(self, usual: Path, text: str) -> Path:
        numbered = (usual.with_stem(f"{usual.stem} ({number})") for number in count(2))
        for path in islice(filter(self._may_replace, chain([usual], numbered)), 3):
            try:
                self._write(path, text)
            except StillroomError as error:
                refusal = f"The report is out of date. {error}"
                continue
            if path != usual:
                self.warnings.append(f"{usual.name} is open or edited, so this is {path.name}.")
            return path
        self.warnings.append(refusal)
        return usual

    def _may_replace(self, path: Path) -> bool:
        with suppress(StillroomError):
            return identify(path).sha256 == self.checksums.get(path.name)
        return not os.path.lexists(path)

    def _write(self, path: Path, text: str) -> None:
        content = text.encode("utf-8", "backslashreplace")
        with atomic_path(path, any_kind=True) as scratch:
            scratch.write_bytes(content)
        self.checksums[path.name] = hashlib.sha256(content).hexdigest()


def _has_result(entry: Entry) -> bool:
    return entry.outcome.status in (DONE, DAMAGED)


def _table(entries: Sequence[Entry]) -> str:
    rows: list[Sequence[object]] = [COLUMNS]
    for entry in entries:
        outcome = entry.outcome
        cells: dict[str, object] = {
            "file": entry.file, "status": entry.status, "message": outcome.message
        }  # fmt: skip
        if _has_result(entry):
            cells |= {
                "noises": outcome.noises,
                "repaired_s": outcome.repaired_s,
                "duration_s": outcome.duration_s,
                "output": entry.output,
                "labels": f"{entry.output}.txt",
                "uncertain": outcome.uncertain,
                "stages": "; ".join(outcome.stages),
                "corrected": "yes" if entry.corrected else "no",
                "settings": entry.settings,
                "source_sha256": entry.source and entry.source.sha256,
                "output_sha256": _result_checksum(entry),
            }
        rows.append([cells.get(column, "") for column in COLUMNS])
    return spreadsheet(rows)


def _result_checksum(entry: Entry) -> str:
    written = entry.written.get("result")
    return written.sha256 if written and not entry.result_changed else ""


def _page(entries: Sequence[Entry], folder: Path) -> str:
    def repairs(entry: Entry) -> list[Label]:
        """The labels, unless they have been edited and no longer tell what the result holds."""
        path, written = entry.paths(folder)["labels"], entry.written.get("labels")
        with suppress(StillroomError):
            if entry.outcome.noises and written and written.matches(path):
                return read_labels(path)
        return []

    finished = [entry for entry in entries if _has_result(entry)]
    settings = dict.fromkeys(entry.settings for entry in finished if entry.settings)
    return templates().get_template("batch-report.html").render(
        entries=entries, finished=finished, has_result=_has_result, repairs=repairs,
        settings={text: number for number, text in enumerate(settings, 1)},
        result_checksum=_result_checksum, clock=clock, version=VERSION,
    )  # fmt: skip
