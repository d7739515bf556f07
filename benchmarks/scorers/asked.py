"""Tries public requests for help, rebuilt as small measured cases. Exits 1 if any falls short."""

import sys

from benchmarks.data import DATA, require
from benchmarks.scorers.asked_cases import CASES
from benchmarks.scorers.bench import Bench, MissingRecording
from benchmarks.scorers.command import chosen, in_scratch_folder, print_verdict, scorer_parser


def passes(name: str, bench: Bench) -> bool:
    passed = True
    try:
        for what, measured, sign, goal in CASES[name](bench):
            value = float(measured)
            good = value >= goal if sign == ">=" else value <= goal
            passed = passed and good
            verdict = "ok   " if good else "SHORT"
            print(f"{verdict} {name}: {what}: {value:.2f}, goal {sign} {goal:.2f}")
    except MissingRecording as recording:
        print(f"NOT RUN {name}: it needs {recording}")
        return False
    except RuntimeError as error:  # the command failed, or its output cannot be read
        print(f"SHORT {name}: {error}")
        return False
    return passed


def main() -> int:
    parser = scorer_parser("asked", __doc__, DATA)
    parser.add_argument("names", nargs="*", metavar="CASE", help=", ".join(CASES))
    options = parser.parse_args()
    names, short = chosen(parser, options.names, CASES), []
    for name in names:
        with in_scratch_folder(options.command) as command:
            if not passes(name, Bench(command, require(options.data))):
                short.append(name)
    print_verdict(names, sorted(short))
    return int(bool(short))


if __name__ == "__main__":
    sys.exit(main())
