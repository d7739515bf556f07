"""`stillroom batch`."""

import argparse
from pathlib import Path

from dsp.batch.folder import repair_folder
from dsp.batch.job import FAILED, Outcome
from dsp.repair.methods.method import KEYWORDS
from stillroom.commands.repair import (
    add_sensitivity,
    add_settings,
    add_stages,
    settings_from,
    stages_from,
)
from stillroom.console import counted, progress_line, say
from stillroom.steps import known_keywords

HELP = "find and repair the noises in every recording of a folder tree"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="FOLDER", help="the recordings; never changed")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FOLDER",
        help="for the results, their labels and a report; give it again to resume",
    )  # fmt: skip
    add_sensitivity(parser)
    parser.add_argument(
        "--scheduler", metavar="ADDRESS",
        help="run on this Dask scheduler, not on local cores (needs the cluster extra)",
    )  # fmt: skip
    add_settings(parser)
    add_stages(parser)
    parser.set_defaults(detect=True)


def run(options: argparse.Namespace) -> int:
    settings = settings_from(options)
    keywords = known_keywords(options.keywords or settings.to_dict().get(KEYWORDS.name, ()))
    with progress_line("Batch") as progress:
        result = repair_folder(
            options.input,
            options.output,
            settings,
            keywords=keywords,
            sensitivity=options.sensitivity,
            scheduler=options.scheduler,
            progress=progress,
            on_file=_tell,
            stages=stages_from(options),
        )
    say(f"{result.summary} Report: {result.report}")
    return 1 if result.failed else 0


def _tell(name: str, outcome: Outcome) -> None:
    what = "failed" if outcome.status == FAILED else f"repaired {counted(outcome.noises, 'noise')}"
    say(f"{name}: {what}. {outcome.message}".rstrip())
