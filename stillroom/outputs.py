"""How a command writes: it replaces nothing unless forced, and leaves all its files or none."""

import argparse
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from dsp.audio.backups import is_backup
from dsp.errors import StillroomError
from dsp.files import check_writable, made_folder, same_file, written_together


def add_output(parser: argparse.ArgumentParser, metavar: str, help: str) -> None:
    """Add the required `-o`, and `--force`."""
    parser.add_argument("-o", "--output", type=Path, required=True, metavar=metavar, help=help)
    add_force(parser)


def add_force(
    parser: argparse.ArgumentParser, help: str = "replace output files that already exist"
) -> None:
    parser.add_argument("--force", action="store_true", help=help)


@contextmanager
def new_outputs(
    options: argparse.Namespace,
    outputs: Iterable[tuple[Path | None, str | None]],
    inputs: Iterable[Path | None] = (),
    folder: Path | None = None,
) -> Iterator[None]:
    """Check a command's outputs at once, and make them appear together when the block ends well.

    Each output is a path with its kind from `dsp.file_kinds`; a path of None is passed over.
    `folder` is made if need be, and removed again if the command fails.
    """
    named = [(path, kind) for path, kind in outputs if path]
    paths, sources = [path for path, _ in named], [path for path in inputs if path]
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise StillroomError("Two outputs have the same name. Give each its own.")
    with made_folder(folder):
        for path, kind in named:
            if any(same_file(path, source) for source in sources):
                raise StillroomError(
                    f"{path} is an input, which is never overwritten. Choose a new name."
                )
            if is_backup(path) and os.path.lexists(path):
                raise StillroomError(f"{path} is a backup, which is never overwritten.")
            check_writable(path, kind)
        _refuse_existing(options, paths)
        with written_together(paths):
            yield
            _refuse_existing(options, paths)  # Another program may have taken a name meanwhile.


def _refuse_existing(options: argparse.Namespace, paths: list[Path]) -> None:
    if not options.force and (taken := next(filter(os.path.lexists, paths), None)):
        raise StillroomError(
            f"{taken} already exists. Choose another name, or add --force to replace it."
        )
