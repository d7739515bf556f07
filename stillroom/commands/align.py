"""`stillroom align`."""

import argparse
from pathlib import Path

from dsp.audio.labels.files import Label, read_labels, write_labels
from dsp.audio.writing.export import check_export
from dsp.compare.align import METHOD, align
from dsp.compare.alignment import Alignment, write_path
from dsp.compare.carry import carry_labels
from dsp.compare.stretch import stretch_onto
from dsp.errors import StillroomError
from dsp.file_kinds import ALIGNMENT, LABELS, RECORDING
from stillroom.console import progress_line, say
from stillroom.flags import add_flags, check_output
from stillroom.steps import open_recording, write_audio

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
    parser.add_argument(
        "--stretched", type=Path, metavar="OUT", help="also write B on A's time, at its own pitch"
    )
    parser.add_argument("--labels", type=Path, metavar="IN.txt", help="labels of A to carry to B")
    parser.add_argument(
        "--labels-out", type=Path, metavar="OUT.txt", help="where the carried labels go"
    )
    add_flags(parser, [METHOD])
    parser.set_defaults(method=METHOD.default)


def run(options: argparse.Namespace) -> None:
    method = METHOD.check(options.method)
    _check_outputs(options)
    labels = read_labels(options.labels) if options.labels else []
    with open_recording(options.a) as a, open_recording(options.b) as b:
        if options.stretched:
            check_export(b, options.stretched)
        with progress_line("Aligning") as progress:
            alignment = align(a, b, method=method, pins=options.pin, progress=progress)
        write_path(options.output, alignment)
        _describe(alignment)
        say(f"Wrote the path: {options.output}")
        if options.labels:
            _carry(labels, alignment, options.labels_out)
        if options.stretched:
            with progress_line("Stretching") as progress:
                stretched = stretch_onto(b, alignment, a, progress=progress)
            write_audio(stretched, options.stretched)
            say(f"Wrote B on A's time: {options.stretched}")


def _check_outputs(options: argparse.Namespace) -> None:
    if bool(options.labels) != bool(options.labels_out):
        raise StillroomError("--labels and --labels-out go together: give both.")
    named = (
        (options.output, ALIGNMENT),
        (options.stretched, RECORDING),
        (options.labels_out, LABELS),
    )
    outputs = [(path, kind) for path, kind in named if path]
    if len({path.resolve() for path, _ in outputs}) < len(outputs):
        raise StillroomError("Two outputs have the same name. Give each its own.")
    for path, kind in outputs:
        check_output(path, options.a, options.b, options.labels, kind=kind)


def _carry(labels: list[Label], alignment: Alignment, path: Path) -> None:
    carried, dropped = carry_labels(labels, alignment)
    write_labels(path, carried)
    for label in dropped:
        say(f"Warning: the label at {label.start_s:.1f} s is left out, as B does not play it.")
    say(f"Wrote {len(carried)} of {len(labels)} labels on B's time: {path}")


def _describe(alignment: Alignment) -> None:
    if not alignment.matched.any():
        say("Warning: nothing matches. These do not seem to be recordings of the same music.")
        return
    if clock := alignment.clock:
        say(
            f"These are two recordings of one event. A's start is at {clock.offset_s:.6f} s in B, "
            f"whose clock drifts by {clock.drift_ppm:+.1f} ppm."
            + (" B's polarity is inverted." if clock.polarity < 0 else "")
        )
    if abs(alignment.semitones) >= NOTABLE_SEMITONES:
        side = "higher" if alignment.semitones > 0 else "lower"
        say(f"B is {abs(alignment.semitones):.2f} semitones {side} than A.")
    for name, stretches in (("A", alignment.unmatched_a), ("B", alignment.unmatched_b)):
        spans = [
            f"{start:.1f} to {end:.1f} s" for start, end in stretches if end - start > NOTABLE_S
        ]
        if spans:
            say(f"Unmatched in {name}: {', '.join(spans)}.")
