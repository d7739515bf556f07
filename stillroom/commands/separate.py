"""`stillroom separate`."""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from dsp.audio.multitrack import Source, recordings_of
from dsp.audio.video.remux import usual_ending, video_formats
from dsp.audio.writing.export import export_audio
from dsp.errors import StillroomError
from dsp.file_kinds import RECORDING
from dsp.progress import part
from dsp.separate.sources import ITERATIONS, MASK, PRESET, PRESETS, RADIUS, K, Recipe
from stillroom.console import progress_line, say
from stillroom.flags import add_flags, given_values
from stillroom.outputs import add_output, new_outputs
from stillroom.steps import add_sound_track, open_input, warn

HELP = "split a recording into stems that sum to it, such as vocals and accompaniment"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="the recording; never changed")
    add_output(parser, "FOLDER", "gets a 32-bit float WAV file for each stem, which cannot clip")
    parser.add_argument(
        "--keep-video", action="store_true", help="write each stem with the picture"
    )
    add_sound_track(parser)
    add_flags(parser, [PRESET])
    add_flags(
        parser,
        [ITERATIONS, MASK, K, RADIUS],
        ", or the preset's; it makes voice mean voice-kernels",
    )
    parser.set_defaults(preset=PRESET.default)


def run(options: argparse.Namespace) -> None:
    from dsp.separate.separate import separate_stems

    recipe = _recipe(options)
    with ExitStack() as stack:
        stack.enter_context(source := open_input(options.input, options.sound_track))
        ending, warnings = _video_ending(source) if options.keep_video else ".wav", []
        paths = {name: options.output / f"{name}{ending}" for name in recipe.stem_names}
        outputs = [(path, RECORDING) for path in paths.values()]
        stack.enter_context(new_outputs(options, outputs, [options.input], folder=options.output))
        with progress_line("Separating") as progress:
            stems = separate_stems(source, recipe, progress=progress)
        with progress_line("Writing") as progress:
            for number, (name, stem) in enumerate(stems.items()):
                step = part(progress, number / len(stems), (number + 1) / len(stems))
                warnings += export_audio(stem, paths[name], progress=step)
    warn(dict.fromkeys(warnings))
    say(f"Wrote {' and '.join(path.name for path in paths.values())} in {options.output}")


def _video_ending(source: Source) -> str:
    path, facts = source.path, recordings_of(source)[0].facts
    if not (ending := usual_ending(path, video_formats(path, facts))):
        raise StillroomError(f"{path} has no picture that can be exported. Leave out --keep-video.")
    return ending


def _recipe(options: argparse.Namespace) -> Recipe:
    search: dict[str, Any] = given_values(options, [K.name, RADIUS.name])
    fitting = given_values(options, [ITERATIONS.name, MASK.name])
    preset = PRESET.check(options.preset)
    # These flags are settings of the kernels, so with them the voice is found by its kernels.
    recipe = PRESETS["voice-kernels" if preset == "voice" and search | fitting else preset].recipe
    if search and not any(source.kernel == "neighbours" for source in recipe.sources):
        raise StillroomError(f"--k and --radius-s do not apply to the {options.preset} preset.")
    return recipe.replace(
        sources=[s.replace(**search) if s.kernel == "neighbours" else s for s in recipe.sources],
        **fitting,
    )
