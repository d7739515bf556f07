"""`stillroom repair`."""

import argparse
from pathlib import Path

from dsp import (
    Recording,
    Region,
    Settings,
    StillroomError,
    export_audio,
    read_labels,
    repair_regions,
)
from dsp.audio.export import check_export
from dsp.repair.methods import METHODS
from dsp.repair.presets import list_presets
from stillroom.console import progress_line, say
from stillroom.flags import add_flags, check_output, given_values

HELP = "remove the noises in marked regions"
PARAMETERS = {p.name: p for method in METHODS.values() for p in method.parameters}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="the recording; never changed")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT",
        help="a .wav, .flac, .aiff, .ogg or .mp3 file",
    )  # fmt: skip
    parser.add_argument(
        "--regions", type=Path, required=True, metavar="LABELS.txt", help="an Audacity label file"
    )
    add_settings(parser)


def add_settings(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("settings")
    group.add_argument("--preset", metavar="NAME", help="start from a built-in or saved preset")
    choices = " ".join(f"{name}: {method.help}" for name, method in METHODS.items())
    group.add_argument("--method", choices=METHODS, metavar="M", help=choices)
    for name, parameter in PARAMETERS.items():
        users = [m.name for m in METHODS.values() if name in (p.name for p in m.parameters)]
        note = "" if len(users) == len(METHODS) else f"; for {', '.join(users)}"
        add_flags(group, [parameter], note)


def settings_from(options: argparse.Namespace) -> Settings:
    settings = Settings()
    if options.preset is not None:
        presets = {name.casefold(): preset for name, preset in list_presets().items()}
        if options.preset.casefold() not in presets:
            names = ", ".join(preset.name for preset in presets.values())
            raise StillroomError(f"There is no preset {options.preset!r}. Choose from {names}.")
        settings = presets[options.preset.casefold()].settings
    return settings.replace(**given_values(options, ["method", *PARAMETERS]))


def run(options: argparse.Namespace) -> None:
    settings = settings_from(options)
    check_output(options.output, options.input, options.regions)
    regions = [Region.from_label(label, settings) for label in read_labels(options.regions)]
    with progress_line("Reading") as progress:
        recording = Recording(options.input, progress)
    with recording:
        check_export(recording, options.output)
        with progress_line("Repairing") as progress:
            repaired = repair_regions(recording, regions, progress=progress)
        with progress_line("Writing") as progress:
            warnings = export_audio(repaired, options.output, progress=progress)
    for warning in warnings:
        say(f"Warning: {warning}")
    say(f"Repaired {len(regions)} region{'' if len(regions) == 1 else 's'}: {options.output}")
