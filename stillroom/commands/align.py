"""`stillroom align`."""

import argparse
from pathlib import Path

from dsp.compare.align import METHOD, align
from dsp.compare.alignment import Alignment, write_path
from stillroom.console import progress_line, say
from stillroom.flags import add_flags, check_output
from stillroom.steps import open_recording

HELP = "line up two recordings of the same music and write the path as CSV"
NOTABLE_SEMITONES, NOTABLE_S = 0.1, 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", type=Path, metavar="A", help="the reference; never changed")
    parser.add_argument("b", type=Path, metavar="B", help="the other take; never changed")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="PATH.csv",
        help="a header line, then seconds in A and seconds in B",
    )  # fmt: skip
    parser.add_argument(
        "--pin", nargs=2, type=float, action="append", default=[], metavar=("IN_A", "IN_B"),
        help="two moments, in seconds, that belong together (may be repeated)",
    )  # fmt: skip
    add_flags(parser, [METHOD])
    parser.set_defaults(method=METHOD.default)


def run(options: argparse.Namespace) -> None:
    method = METHOD.check(options.method)
    check_output(options.output, options.a, options.b)
    with open_recording(options.a) as a, open_recording(options.b) as b:
        with progress_line("Aligning") as progress:
            alignment = align(a, b, method=method, pins=options.pin, progress=progress)
        write_path(options.output, alignment)
        _describe(alignment)
    say(f"Wrote the path: {options.output}")


def _describe(alignment: Alignment) -> None:
    if not alignment.matched.any():
        say("Warning: nothing matches. These do not seem to be recordings of the same music.")
        return
    if abs(alignment.semitones) >= NOTABLE_SEMITONES:
        side = "higher" if alignment.semitones > 0 else "lower"
        say(f"B is {abs(alignment.semitones):.2f} semitones {side} than A.")
    for name, stretches in (("A", alignment.unmatched_a), ("B", alignment.unmatched_b)):
        spans = [
            f"{start:.1f} to {end:.1f} s" for start, end in stretches if end - start > NOTABLE_S
        ]
        if spans:
            say(f"Unmatched in {name}: {', '.join(spans)}.")
