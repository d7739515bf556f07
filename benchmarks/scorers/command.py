"""The command under test, and the options and output that the scorers have in common."""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, SupportsFloat

import numpy as np
import soundfile

from benchmarks.data import CHECKOUT

# For each figure's name, the values that it has had so far.
Tally = dict[str, list[float]]


class CommandFailed(RuntimeError):
    """The command under test refused or crashed."""


@dataclass(frozen=True)
class Command:
    """Runs in a scratch folder, which is also its home, so nobody's own keywords play a part."""

    line: str | None  # The command line, or None for this checkout's `stillroom`.
    folder: Path

    def call(self, *arguments: object) -> subprocess.CompletedProcess[str]:
        environment = {**os.environ, "STILLROOM_HOME": str(self.folder)}
        if self.line is None:
            words = [sys.executable, "-m", "stillroom"]
            search = filter(None, [str(CHECKOUT), os.environ.get("PYTHONPATH")])
            environment["PYTHONPATH"] = os.pathsep.join(search)
        else:
            words = _located(self.line)
        return subprocess.run(
            [*words, *map(str, arguments)],
            cwd=self.folder,
            env=environment,
            capture_output=True,
            text=True,
            errors="replace",
        )

    def run(self, *arguments: object) -> str:
        """Runs the command and returns what it said, or raises CommandFailed."""
        done = self.call(*arguments, "--force")  # The scorers use one output name many times.
        if done.returncode:
            said = done.stderr.strip()[-300:]
            raise CommandFailed(f"{arguments[0]} exited {done.returncode}: {said}")
        return done.stderr

    def write(self, name: str, samples: np.ndarray, rate: int) -> Path:
        soundfile.write(self.folder / name, samples, rate, "FLOAT")
        return self.folder / name


def _located(line: str) -> list[str]:
    """The words of a command line, with a program that is found from any folder."""
    program, *rest = [word.strip('"') for word in shlex.split(line, posix=os.name != "nt")] or [""]
    if not (found := shutil.which(program)):
        sys.exit(f"There is no program “{program}”.")
    return [str(Path(found).absolute()), *rest]


@contextmanager
def in_scratch_folder(line: str | None) -> Iterator[Command]:
    """A failure that the scorer does not catch ends it with the command's own message."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            yield Command(line, Path(folder))
        except CommandFailed as failure:
            sys.exit(str(failure))


class Label(NamedTuple):
    start_s: float
    end_s: float
    kind: str


def read_labels(path: Path) -> list[Label]:
    """The labels in an Audacity label file, without its frequency rows."""
    lines = path.read_text(encoding="utf-8").splitlines()
    rows = [line.split("\t") for line in lines if line.strip()]
    return [Label(float(row[0]), float(row[1]), row[2]) for row in rows if row[0] != "\\"]


def label_text(spans: Sequence[slice], rate: int) -> str:
    return "".join(f"{span.start / rate:.6f}\t{span.stop / rate:.6f}\t\n" for span in spans)


def absolute(text: str) -> Path:
    return Path(text).resolve()


def scorer_parser(name: str, description: str | None, data: Path) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(f"python -m benchmarks.scorers.{name}", None, description)
    parser.add_argument("--command", help="what to score (default: this checkout's stillroom)")
    parser.add_argument("--data", type=absolute, default=data, help="default: %(default)s")
    return parser


def parse_with_extra(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """The options, with whatever follows `--` as `extra`."""
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    return parser.parse_args(words[:split], argparse.Namespace(extra=words[split + 1 :]))


def chosen(parser: argparse.ArgumentParser, names: list[str], known: Mapping) -> list[str]:
    """The names given, or all that are known."""
    if unknown := [name for name in names if name not in known]:
        parser.error(f"there is no “{unknown[0]}”; choose from {', '.join(known)}")
    return names or list(known)


def print_figures(figures: Mapping[str, SupportsFloat]) -> None:
    print(json.dumps({name: round(float(value), 3) for name, value in figures.items()}))


def means(tally: Tally) -> dict[str, float]:
    return {name: float(np.mean(tally[name])) for name in sorted(tally)}
