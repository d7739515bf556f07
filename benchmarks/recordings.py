"""The list of public recordings in recordings.tsv: source, recipe, checksum, credit and licence."""

import csv
import sys
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.data import DATA, HOW_TO_GET, require

LIST = Path(__file__).with_suffix(".tsv")


@dataclass(frozen=True)
class Source:
    """A file in a public git repository."""

    repository: str  # As owner/name.
    commit: str  # Empty for a copy that is fetched by its checksum alone.
    path: str


@dataclass(frozen=True)
class Entry:
    """One file of the data folder."""

    file: str
    recipe: str  # A key of gather.recipes.RECIPES, or "unknown".
    sources: tuple[Source, ...]  # Several are joined end to end.
    start_s: str  # Where the excerpt begins.
    seconds: str  # The most that it may last.
    checksum: str  # That of the file behind the published figures.
    credit: str
    licence: str

    @property
    def repository(self) -> str:
        """The repository of the first source."""
        return self.sources[0].repository

    @property
    def can_be_gathered(self) -> bool:
        return self.recipe != "unknown"

    def lies_in(self, parts: Iterable[str]) -> bool:
        return any(Path(self.file).is_relative_to(part) for part in parts)


def entries(table: Path = LIST) -> list[Entry]:
    """A file that joins several sources has a row for each, in order."""
    rows_of: dict[str, list[dict[str, str]]] = defaultdict(list)
    with table.open(encoding="utf-8", newline="") as text:
        for row in csv.DictReader(text, delimiter="\t", quoting=csv.QUOTE_NONE):
            rows_of[row["file"]].append(row)
    found = []
    for rows in rows_of.values():
        sources = [
            Source(row.pop("repository"), row.pop("commit"), row.pop("path")) for row in rows
        ]
        found.append(Entry(sources=tuple(sources), **rows[0]))
    return found


def missing(folder: Path, parts: Iterable[str]) -> list[Entry]:
    return [e for e in entries() if e.lies_in(parts) and not (folder / e.file).is_file()]


def expect(*folders: Path) -> None:
    """Exit without these folders, and warn if one is incomplete.

    Mixtures draw from whatever a folder holds, so one missing clip changes all that follow.
    """
    parts = [str(f.relative_to(DATA)) for f in map(require, folders) if f.is_relative_to(DATA)]
    if absent := missing(DATA, parts):
        advice = HOW_TO_GET if any(entry.can_be_gathered for entry in absent) else ""
        print(
            f"{len(absent)} listed files are missing, such as {absent[0].file}, so the figures "
            f"will differ from the published ones. {advice}",
            file=sys.stderr,
        )
