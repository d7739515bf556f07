"""`stillroom separate`."""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from dsp.audio.source import Audio
from dsp.audio.writing.export import export_audio
from dsp.errors import StillroomError
from dsp.file_kinds import RECORDING
from dsp.files import atomic_path, make_folder
from dsp.progress import part
from dsp.separate.sources import ITERATIONS, MASK, PRESET, PRESETS, RADIUS, K, Recipe
from stillroom.console import progress_line, say
from stillroom.flags import add_flags, check_output, given_values
from stillroom.steps import open_recording, warn

HELP = "split a recording into stems that sum to it, such as vocals and accompaniment"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="the recording; never changed")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FOLDER",
        help="gets a 32-bit float WAV file for each stem, which cannot clip",
    )  # fmt: skip
    add_flags(parser, [PRESET])
    add_flags(parser, [ITERATIONS, MASK, K, RADIUS], ", or the preset's")
    parser.set_defaults(preset=PRESET.default)


def run(options: argparse.Namespace) -> None:
    from dsp.separate.separate import separate

    recipe = _recipe(options)
    paths = {name: options.output / f"{name}.wav" for name in recipe.stem_names}
    with open_recording(options.input) as recording:
        make_folder(options.output)
        for path in paths.values():
            check_output(path, options.input, kind=RECORDING)
        with progress_line("Separating") as progress:
            stems = separate(recording, recipe, progress=progress)
    _write_together({paths[name]: stem for name, stem in stems.items()})
    say(f"Wrote {' and '.join(path.name for path in paths.values())} in {options.output}")


def _recipe(options: argparse.Namespace) -> Recipe:
    recipe = PRESETS[PRESET.check(options.preset)].recipe
    search: dict[str, Any] = given_values(options, [K.name, RADIUS.name])
    if search and not any(source.kernel == "neighbours" for source in recipe.sources):
        raise StillroomError(f"--k and --radius-s do not apply to the {options.preset} preset.")
    return recipe.replace(
        sources=[s.replace(**search) if s.kernel == "neighbours" else s for s in recipe.sources],
        **given_values(options, [ITERATIONS.name, MASK.name]),
    )


def _write_together(stems: dict[Path, Audio]) -> None:
    """No file takes its place until all are written."""
    warnings = []
    with progress_line("Writing") as progress, ExitStack() as pending:
        for number, (path, stem) in enumerate(stems.items()):
            scratch = pending.enter_context(atomic_path(path))
            named = scratch.with_suffix(path.suffix)  # the suffix chooses the format
            pending.callback(named.unlink, missing_ok=True)
            step = part(progress, number / len(stems), (number + 1) / len(stems))
            warnings += export_audio(stem, named, progress=step)
            named.replace(scratch)
    warn(dict.fromkeys(warnings))
