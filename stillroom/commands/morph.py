"""`stillroom morph`."""

import argparse
from pathlib import Path

from dsp.file_kinds import RECORDING
from dsp.morph.analysis import ANALYSIS
from dsp.morph.morph import AMOUNT, PITCH, morph_notes
from stillroom.console import progress_line, say
from stillroom.flags import add_flags
from stillroom.outputs import add_output, new_outputs
from stillroom.steps import open_recording, write_audio

HELP = "make a sound that lies between two notes, or glides from one to the other"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", type=Path, metavar="A", help="a recording of one note; never changed")
    parser.add_argument("b", type=Path, metavar="B", help="a recording of another; never changed")
    add_output(parser, "OUT", "the sound to write")
    add_flags(parser, [AMOUNT, PITCH, ANALYSIS])
    parser.add_argument(
        "--glide", action="store_true", help="go from A to B over the note, whatever the amount"
    )
    parser.set_defaults(amount=AMOUNT.default, pitch=PITCH.default, analysis=ANALYSIS.default)


def run(options: argparse.Namespace) -> None:
    amount, analysis = AMOUNT.check(options.amount), ANALYSIS.check(options.analysis)
    glide, pitch = options.glide, PITCH.check(options.pitch)
    with new_outputs(options, [(options.output, RECORDING)], [options.a, options.b]):
        with (
            open_recording(options.a) as a,
            open_recording(options.b) as b,
            progress_line("Morphing") as progress,
        ):
            sound = morph_notes(
                a, b, amount=amount, glide=glide, pitch=pitch, analysis=analysis, progress=progress
            )
        write_audio(sound, options.output)
    say(f"Wrote {options.output}")
