"""`stillroom onsets`."""

import argparse
from pathlib import Path

from dsp.audio.labels.files import write_labels
from dsp.compare.onsets.peaks import METHOD, find_onsets
from dsp.file_kinds import LABELS
from dsp.wording import counted
from stillroom.console import progress_line, say
from stillroom.flags import add_flags
from stillroom.outputs import add_output, new_outputs
from stillroom.steps import open_recording

HELP = "find where the notes of a recording begin and write them as labels"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="the recording; never changed")
    add_output(parser, "LABELS.txt", "an Audacity label file, with a point for each onset")
    add_flags(parser, [METHOD])
    parser.set_defaults(method=METHOD.default)


def run(options: argparse.Namespace) -> None:
    method = METHOD.check(options.method)
    with new_outputs(options, [(options.output, LABELS)], [options.input]):
        with open_recording(options.input) as recording, progress_line("Finding") as progress:
            onsets = find_onsets(recording, method=method, progress=progress)
        write_labels(options.output, onsets.to_labels())
    say(f"Found {counted(len(onsets.times_s), 'onset')}: {options.output}")
