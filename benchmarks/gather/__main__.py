"""Gathers the public recordings into STILLROOM_DATA, or else the cache. Needs git and FFmpeg."""

import argparse
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from benchmarks.data import data_folder
from benchmarks.gather.gathering import Outcome, gather
from benchmarks.recordings import LIST, entries


def by_folder(files: list[str]) -> str:
    """Few files by name, and many by their count in each folder."""
    if len(files) <= 3:
        return ", ".join(files)
    counts = Counter(PurePosixPath(*PurePosixPath(file).parent.parts[:2]) for file in files)
    return ", ".join(f"{count} in {folder}" for folder, count in counts.items())


def report(outcome: Outcome) -> None:
    print(f"{len(outcome.identical)} files are identical to those behind the published figures.")
    if outcome.different:
        print(
            f"{len(outcome.different)} differ from them, so figures may too: "
            f"{by_folder(outcome.different)}. Their recipes are inferred, and encoders vary. "
            "Delete one to have it made again."
        )
    if outcome.unknown:
        print(
            f"{len(outcome.unknown)} cannot be gathered, because the list has no recipe for "
            f"them: {by_folder(outcome.unknown)}. See benchmarks/README.md."
        )
    for reason, files in outcome.failed.items():
        print(f"Could not get {by_folder(files)} from {reason}", file=sys.stderr)
    if outcome.failed:
        print("Run this again to try only what is missing.", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.gather", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="FOLDER", help="only these, such as field")
    parser.add_argument("--host", default="https://github.com", help="default: %(default)s")
    parser.add_argument("--list", type=Path, default=LIST, help="default: %(default)s")
    options, folder = parser.parse_args(arguments), data_folder(to_fill=True)
    try:
        listed = entries(options.list)
        for part in options.parts:
            if not any(entry.lies_in([part]) for entry in listed):
                parser.error(f"the list has nothing in “{part}”")
        print(f"Gathering into {folder}")
        print(f"Credits and licences are in {options.list}. Many allow only evaluation.")
        wanted = [entry for entry in listed if entry.lies_in(options.parts or ["."])]
        outcome = gather(wanted, folder, options.host)
    except OSError as error:
        sys.exit(f"Could not gather: {error}")
    except KeyboardInterrupt:
        sys.exit("Stopped. Run this again to carry on.")
    report(outcome)
    return int(bool(outcome.failed))


if __name__ == "__main__":
    sys.exit(main())
