"""`stillroom takes`."""

import argparse
from pathlib import Path

from dsp.audio.spans import clock
from dsp.compare.alignment.path import Alignment
from dsp.compare.beats.grid import Beats
from dsp.compare.score.bars import score_beats
from dsp.compare.score.reading import read_score
from dsp.compare.takes.finding import find_takes
from dsp.compare.takes.table import passage_name, write_takes
from dsp.file_kinds import TAKE_PATHS
from dsp.wording import counted
from stillroom.console import progress_line, say
from stillroom.outputs import add_output, new_outputs
from stillroom.steps import open_recording, warn

HELP = "find every take of a piece in long recordings, and write their paths as CSV"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "reference", type=Path, metavar="REFERENCE", help="one performance of the whole piece"
    )
    parser.add_argument(
        "recordings", type=Path, nargs="+", metavar="RECORDING",
        help="files with any number of takes, false starts and talk; never changed",
    )  # fmt: skip
    add_output(parser, "TAKES.csv", "the columns take, reference_s, session_s and recording")
    parser.add_argument(
        "--score", type=Path, metavar="FILE",
        help="a MusicXML or MIDI file of the piece, to name the bars that each take plays",
    )  # fmt: skip


def run(options: argparse.Namespace) -> None:
    inputs = options.reference, *options.recordings, options.score
    takes: dict[int, tuple[str, tuple[Alignment, ...]]] = {}
    with new_outputs(options, [(options.output, TAKE_PATHS)], inputs):
        score, beats = options.score and read_score(options.score), Beats()
        with open_recording(options.reference) as reference:
            if score:
                with progress_line("Following the score") as progress:
                    beats = score_beats(score, reference, progress=progress)
            for path in options.recordings:
                with open_recording(path) as recording, progress_line("Finding") as progress:
                    found = find_takes(reference, recording, progress=progress)
                if not found:
                    warn([f"{path.name} holds no take of the music in {options.reference.name}."])
                for take in found:
                    takes[len(takes) + 1] = path.name, take.paths
                    passages = " or ".join(passage_name(each, beats) for each in take.paths)
                    span = f"{clock(take.start_s, 1)} to {clock(take.end_s, 1)}"
                    say(f"Take {len(takes)}: {path.name}, {span}, plays {passages}.")
        write_takes(options.output, takes)
    say(f"Found {counted(len(takes), 'take')}: {options.output}")
