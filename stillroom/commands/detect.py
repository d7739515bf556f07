"""`stillroom detect`."""

import argparse
from pathlib import Path

from dsp import Recording
from dsp.audio.labels import write_labels
from dsp.nmf.freesound import ensure_keywords
from dsp.repair.detection import SENSITIVITY, find_noises
from dsp.repair.methods.method import KEYWORDS
from stillroom.console import progress_line, say
from stillroom.flags import add_flags, check_output

HELP = "find the noises in a recording and write them as labels"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="the recording; never changed")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="LABELS.txt",
        help="an Audacity label file",
    )  # fmt: skip
    add_flags(parser, [KEYWORDS, SENSITIVITY])
    parser.set_defaults(sensitivity=SENSITIVITY.default)


def run(options: argparse.Namespace) -> None:
    sensitivity = SENSITIVITY.check(options.sensitivity)
    keywords = KEYWORDS.check(options.keywords or ())
    check_output(options.output, options.input)
    with progress_line("Learning") as progress:
        warnings = ensure_keywords(keywords, progress=progress)
    for warning in warnings:
        say(f"Warning: {warning}")
    with progress_line("Reading") as progress:
        recording = Recording(options.input, progress)
    with recording, progress_line("Finding") as progress:
        found = find_noises(
            recording, keywords=keywords, sensitivity=sensitivity, progress=progress
        )
    found.sort(key=lambda finding: finding.start_s)
    write_labels(options.output, [finding.to_label() for finding in found])
    say(f"Found {len(found)} noise{'' if len(found) == 1 else 's'}: {options.output}")
