"""`stillroom similar`."""

import argparse
from pathlib import Path

from dsp.audio.labels.files import write_labels
from dsp.compare.similarity.measures import DISTANCE, FEATURE
from dsp.compare.similarity.search import COUNT, find_similar
from dsp.file_kinds import LABELS
from stillroom.console import progress_line, say
from stillroom.flags import add_flags
from stillroom.outputs import add_output, new_outputs
from stillroom.steps import open_recording

HELP = "find the other places where a sound occurs and write them as labels, best first"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="the recording; never changed")
    for flag, edge in (("--start", "starts"), ("--end", "ends")):
        parser.add_argument(
            flag, type=float, required=True, metavar="S", help=f"where the sound {edge}, in seconds"
        )
    add_output(
        parser, "LABELS.txt", "an Audacity label file, which `stillroom repair --regions` takes"
    )
    parser.add_argument("--low-hz", type=float, metavar="HZ", help="ignore what is below this")
    parser.add_argument("--high-hz", type=float, metavar="HZ", help="ignore what is above this")
    add_flags(parser, [FEATURE, DISTANCE, COUNT])
    parser.set_defaults(feature=FEATURE.default, distance=DISTANCE.default, count=COUNT.default)


def run(options: argparse.Namespace) -> None:
    feature, distance = FEATURE.check(options.feature), DISTANCE.check(options.distance)
    count = int(COUNT.check(options.count))
    with new_outputs(options, [(options.output, LABELS)], [options.input]):
        with open_recording(options.input) as recording, progress_line("Finding") as progress:
            matches = find_similar(
                recording, options.start, options.end,
                low_hz=options.low_hz or 0, high_hz=options.high_hz,
                feature=feature, distance=distance, count=count, progress=progress,
            )  # fmt: skip
        write_labels(options.output, [m.to_label(options.low_hz, options.high_hz) for m in matches])
    say(f"Found {len(matches)} {'match' if len(matches) == 1 else 'matches'}: {options.output}")
