"""`stillroom detect`."""

import argparse
from pathlib import Path

from dsp.audio.labels.files import write_labels
from dsp.detection import SENSITIVITY, find_noises
from dsp.file_kinds import LABELS
from dsp.repair.methods.method import KEYWORDS
from dsp.wording import counted
from stillroom.console import progress_line, say
from stillroom.flags import add_flags
from stillroom.outputs import add_output, new_outputs
from stillroom.steps import add_sound_track, known_keywords, open_input

HELP = "find the noises in a recording and write them as labels"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="the recording; never changed")
    add_output(parser, "LABELS.txt", "an Audacity label file")
    add_sound_track(parser)
    add_flags(parser, [KEYWORDS, SENSITIVITY])
    parser.set_defaults(sensitivity=SENSITIVITY.default)


def run(options: argparse.Namespace) -> None:
    sensitivity = SENSITIVITY.check(options.sensitivity)
    with new_outputs(options, [(options.output, LABELS)], [options.input]):
        keywords = known_keywords(options.keywords)
        with (
            open_input(options.input, options.sound_track) as recording,
            progress_line("Finding") as progress,
        ):
            found = find_noises(
                recording, keywords=keywords, sensitivity=sensitivity, progress=progress
            )
        found.sort(key=lambda finding: finding.start_s)
        write_labels(options.output, [finding.to_label() for finding in found])
    say(f"Found {counted(len(found), 'noise')}: {options.output}")
