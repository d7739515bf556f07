"""`stillroom train`."""

import argparse
from pathlib import Path

from dsp import Region, StillroomError, read_labels
from dsp.keywords.dictionary import check_name
from dsp.keywords.freesound import learn_from_freesound
from dsp.keywords.freesound_key import find_key
from dsp.keywords.store import is_own_keyword, teach_from_folder
from dsp.repair.teaching import teach_from_regions
from stillroom.console import progress_line, say
from stillroom.outputs import add_force
from stillroom.steps import noise_labels, open_recording, warn

HELP = "teach a keyword from examples of a noise"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("keyword", metavar="KEYWORD", help="the name to give it")
    add_force(parser, "replace a keyword of this name that you taught before")
    teachers = parser.add_mutually_exclusive_group(required=True)
    teachers.add_argument(
        "--from", dest="source", type=Path, metavar="FOLDER",
        help="clips of the noise alone; with --regions, a recording",
    )  # fmt: skip
    teachers.add_argument(
        "--freesound", action="store_true", help="send the word to Freesound, and use its clips"
    )
    parser.add_argument(
        "--regions", type=Path, metavar="LABELS.txt", help="where the noise is in that recording"
    )


def run(options: argparse.Namespace) -> None:
    name, warnings = check_name(options.keyword), []
    if options.freesound and options.regions:
        raise StillroomError("--regions only has an effect with --from.")
    if is_own_keyword(name) and not options.force:
        raise StillroomError(
            f"You already have a keyword {name!r}. Choose another name, "
            "or add --force to replace it."
        )
    with progress_line("Learning") as progress:
        if options.freesound:
            warnings = learn_from_freesound(name, find_key(), progress=progress)
        elif options.regions:
            labels = read_labels(options.regions)
            with open_recording(options.source) as recording:
                regions = [Region.from_label(label) for label in noise_labels(labels, recording)]
                if not regions:
                    raise StillroomError(f"{options.regions} marks no noise to learn from.")
                teach_from_regions(name, recording, regions, progress=progress)
        else:
            warnings = teach_from_folder(name, options.source, progress=progress)
    warn(warnings)
    say(f"Learned {name!r}. Name it with --keyword.")
