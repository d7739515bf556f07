"""Fills a folder with listed files. Each is whole or absent, so a second run carries on."""

import shutil
import tempfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import soundfile

from benchmarks.gather.programs import GatherError
from benchmarks.gather.recipes import RECIPES, checksum
from benchmarks.gather.repository import Repository
from benchmarks.recordings import Entry

# The folder for clones and unfinished files. It lies apart from the recordings, so that no scorer
# takes a leftover for one of them.
WORKSHOP = ".gathering"


@dataclass
class Outcome:
    identical: list[str] = field(default_factory=list)
    different: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    # The files that failed, under each reason.
    failed: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))


def gather(wanted: list[Entry], folder: Path, host: str) -> Outcome:
    outcome, needed_from = Outcome(), defaultdict(list)
    for entry in wanted:
        if entry.can_be_gathered and not _is_there(entry, folder):
            needed_from[entry.repository].append(entry)

    @cache
    def cloned(name: str) -> Repository:
        return Repository(f"{host.rstrip('/')}/{name}", folder / WORKSHOP / name)

    for name, needed in needed_from.items():
        print(f"{name}: {len(needed)} files", flush=True)
        try:
            cloned(name)
        except GatherError as error:
            outcome.failed[f"{name}: {error}"] += [entry.file for entry in needed]
            continue
        for entry in needed:
            try:
                _make(entry, cloned, folder)
            except GatherError as error:
                outcome.failed[f"{name}: {error}"].append(entry.file)
    _clear(folder / WORKSHOP)
    failed = {file for files in outcome.failed.values() for file in files}
    for entry in (entry for entry in wanted if entry.file not in failed):
        if not (folder / entry.file).is_file():
            outcome.unknown.append(entry.file)
        else:
            same = _is_identical(entry, folder)
            (outcome.identical if same else outcome.different).append(entry.file)
    return outcome


def _clear(workshop: Path) -> None:
    for path in workshop.rglob("*"):
        path.chmod(0o700)  # Git's files are read-only, and Windows will not delete such files.
    shutil.rmtree(workshop, ignore_errors=True)


def _is_identical(entry: Entry, folder: Path) -> bool:
    try:
        return checksum(folder / entry.file, entry.recipe) == entry.checksum
    except soundfile.LibsndfileError:
        return False


def _is_there(entry: Entry, folder: Path) -> bool:
    """Only a copy must be identical: another FFmpeg would never make the rest so."""
    exists = (folder / entry.file).is_file()
    return exists and (entry.recipe != "copy" or _is_identical(entry, folder))


def _make(entry: Entry, cloned: Callable[[str], Repository], folder: Path) -> None:
    target = folder / entry.file
    with tempfile.TemporaryDirectory(dir=folder / WORKSHOP) as scratch:
        sources = []
        for number, source in enumerate(entry.sources):
            name = f"{source.commit}:{source.path}" if source.commit else entry.checksum
            sources.append(Path(scratch, f"{number}{Path(source.path).suffix}"))
            sources[-1].write_bytes(cloned(source.repository).read(name))
        made = Path(scratch, f"made{target.suffix}")
        RECIPES[entry.recipe](entry, sources, made)
        target.parent.mkdir(parents=True, exist_ok=True)
        made.replace(target)
