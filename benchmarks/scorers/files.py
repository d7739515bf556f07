"""Repairs ordinary files that must lose nothing, and exits 1 if any does. Needs FFmpeg."""

import shutil
import sys

from benchmarks.data import DATA
from benchmarks.scorers.command import (
    CommandFailed,
    chosen,
    in_scratch_folder,
    print_verdict,
    scorer_parser,
)
from benchmarks.scorers.desk import Desk, FellShort
from benchmarks.scorers.file_cases import CASES


def main() -> int:
    parser = scorer_parser("files", __doc__, DATA)
    parser.add_argument("names", nargs="*", metavar="CASE", help=", ".join(CASES))
    options = parser.parse_args()
    names, short = chosen(parser, options.names, CASES), []
    if not (shutil.which("ffmpeg") and shutil.which("ffprobe")):
        sys.exit("This needs the programs ffmpeg and ffprobe.")
    for name in names:
        with in_scratch_folder(options.command) as command:
            try:
                CASES[name](Desk(command, options.data))
            except (CommandFailed, FellShort) as fault:
                short.append(name)
                print(f"SHORT {name}: {fault}")
    print_verdict(names, short)
    return int(bool(short))


if __name__ == "__main__":
    sys.exit(main())
