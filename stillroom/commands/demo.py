"""`stillroom demo`."""

import argparse
from pathlib import Path

from dsp import Region, export_audio, repair_regions, write_labels
from dsp.audio.demo import make_demo
from dsp.file_kinds import LABELS, RECORDING
from dsp.files import check_writable, make_folder
from stillroom.console import progress_line

HELP = "write a short piece with noises in it, before and after repair"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER")


def run(options: argparse.Namespace) -> None:
    folder = options.output.absolute()
    before, after, labels = (
        folder / f"demo-{n}" for n in ("before.wav", "after.wav", "noises.txt")
    )
    make_folder(folder)
    for path, kind in ((before, RECORDING), (after, RECORDING), (labels, LABELS)):
        check_writable(path, kind)
    demo = make_demo()
    with progress_line("Repairing") as progress:
        regions = [Region.from_label(label) for label in demo.labels]
        repaired = repair_regions(demo.noisy, regions, progress=progress)
    export_audio(demo.noisy, before)
    export_audio(repaired, after)
    write_labels(labels, demo.labels)
    print(f"Before: {before}\nAfter:  {after}\nNoises: {labels}")
