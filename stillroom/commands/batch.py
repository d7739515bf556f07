"""`stillroom batch`."""

import argparse
from pathlib import Path

from dsp.audio.writing.encoding import BIT_DEPTHS
from dsp.batch.folder import repair_folder
from dsp.batch.recipe import FORMATS
from dsp.batch.state import DONE, Outcome
from dsp.errors import StillroomError
from dsp.repair.methods.method import KEYWORDS
from stillroom.commands.repair import (
    add_sensitivity,
    add_settings,
    add_stages,
    settings_from,
    stages_from,
)
from stillroom.console import progress_line, say
from stillroom.outputs import add_force
from stillroom.steps import known_keywords

HELP = "find and repair the noises in every recording of a folder tree"
TLS_FILES = {
    "tls_ca_file": "the certificate of the authority that the cluster trusts",
    "tls_cert": "this computer's certificate",
    "tls_key": "its private key",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="FOLDER", help="the recordings; never changed")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FOLDER",
        help="for the results, their labels and a report; give it again to resume",
    )  # fmt: skip
    add_force(parser, "replace corrections, edited results and files that no batch made")
    parser.add_argument(
        "--no-detect", dest="detect", action="store_false",
        help="apply only the whole-track stages, and search for no noises",
    )  # fmt: skip
    add_sensitivity(parser)
    parser.add_argument(
        "--format", choices=FORMATS,
        help="of the results (default: WAV, FLAC and AIFF keep theirs, and the rest become WAV)",
    )  # fmt: skip
    parser.add_argument("--bit-depth", choices=BIT_DEPTHS, help="default: each recording's own")
    parser.add_argument(
        "--keep-video", action="store_true", help="give a video back with its picture"
    )
    cluster = parser.add_argument_group("cluster")
    cluster.add_argument(
        "--scheduler", metavar="ADDRESS",
        help="run on this Dask scheduler, not on local cores (needs the cluster extra)",
    )  # fmt: skip
    for name, what in TLS_FILES.items():
        cluster.add_argument(f"--{name.replace('_', '-')}", type=Path, metavar="PEM", help=what)
    add_settings(parser)
    add_stages(parser)


def run(options: argparse.Namespace) -> int:
    settings = settings_from(options)
    tls = options.tls_ca_file, options.tls_cert, options.tls_key
    if any(tls) and not (all(tls) and options.scheduler):
        raise StillroomError("--tls-ca-file, --tls-cert, --tls-key and --scheduler go together.")
    preset_words = settings.to_dict().get(KEYWORDS.name, ()) if options.detect else ()
    keywords = known_keywords(options.keywords, preset_words)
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
            detect=options.detect,
            format=options.format,
            bit_depth=options.bit_depth,
            keep_video=options.keep_video,
            force=options.force,
            tls=tls if all(tls) else None,
        )
    say(f"{result.summary} Report: {result.report}")
    return 1 if result.failed else 0


def _tell(name: str, outcome: Outcome) -> None:
    status = "" if outcome.status == DONE else f"{outcome.status}."
    say(" ".join(filter(None, [f"{name}:", status, outcome.summary, outcome.message])))
