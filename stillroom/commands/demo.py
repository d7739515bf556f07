"""`stillroom demo`."""

import argparse

from dsp import Region, export_audio, repair_regions, write_labels
from dsp.audio.demo import make_demo
from dsp.file_kinds import LABELS, RECORDING
from stillroom.console import progress_line
from stillroom.outputs import add_output, new_outputs

HELP = "write a short piece with noises in it, before and after repair"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output(parser, "FOLDER", "gets the two sounds and a label file")


def run(options: argparse.Namespace) -> None:
    folder = options.output.absolute()
    before, after, labels = (
        folder / f"demo-{n}" for n in ("before.wav", "after.wav", "noises.txt")
    )
    outputs = (before, RECORDING), (after, RECORDING), (labels, LABELS)
    with new_outputs(options, outputs, folder=folder):
        demo = make_demo()
        with progress_line("Repairing") as progress:
            regions = [Region.from_label(label) for label in demo.labels]
            repaired = repair_regions(demo.noisy, regions, progress=progress)
        export_audio(demo.noisy, before)
        export_audio(repaired, after)
        write_labels(labels, demo.labels)
    print(f"Before: {before}\nAfter:  {after}\nNoises: {labels}")
