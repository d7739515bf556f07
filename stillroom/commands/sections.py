"""`stillroom sections`."""

import argparse
from collections import Counter
from pathlib import Path

from dsp.audio.labels.files import write_labels
from dsp.detection.sections import find_sections
from dsp.file_kinds import LABELS
from dsp.wording import counted
from stillroom.console import progress_line, say
from stillroom.outputs import add_output, new_outputs
from stillroom.steps import add_sound_track, open_input

HELP = "mark each stretch of a concert as music, applause or talk, and write them as labels"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="the recording; never changed")
    add_output(parser, "LABELS.txt", "an Audacity label file")
    add_sound_track(parser)


def run(options: argparse.Namespace) -> None:
    with new_outputs(options, [(options.output, LABELS)], [options.input]):
        with (
            open_input(options.input, options.sound_track) as recording,
            progress_line("Listening") as progress,
        ):
            sections = find_sections(recording, progress)
        write_labels(options.output, sections)
    count = Counter(label.text for label in sections)
    pieces, rounds = counted(count["music"], "piece"), counted(count["applause"], "round")
    talks = counted(count["talk"], "announcement")
    say(f"Found {pieces}, {rounds} of applause and {talks}: {options.output}")
