"""`stillroom repair`."""

import argparse
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from dsp import (
    Region,
    Settings,
    StillroomError,
    read_labels,
)
from dsp.audio.channels import parse_channels
from dsp.audio.multitrack import Multitrack, Source, recordings_of
from dsp.audio.writing.encoding import BIT_DEPTHS
from dsp.audio.writing.export import check_export
from dsp.audio.writing.microphone_files import export_microphones
from dsp.audio.writing.overwrite import check_overwrite, overwrite_original
from dsp.detection import SENSITIVITY
from dsp.detection.unattended import find_unattended
from dsp.grouping.combine import Grouping
from dsp.project.document import ProjectTrack
from dsp.project.render import Workings, render_alone, source_clips, staged_sound
from dsp.repair.engine.report import place
from dsp.repair.labelled import regions_from_labels
from dsp.repair.methods import METHODS
from dsp.repair.methods.method import KEYWORDS
from dsp.repair.paint.shapes import Bounds
from dsp.repair.presets import Preset, find_preset
from dsp.stages import STAGES
from dsp.stages.outcome import stage_outcomes
from dsp.stages.settings import Stages, StageSettings, in_order
from dsp.wording import counted
from stillroom.console import progress_line, say
from stillroom.flags import add_flags, given_values
from stillroom.outputs import add_force, new_outputs
from stillroom.several_files import add_inputs, first_start_s, open_track, reserve_folder
from stillroom.steps import known_keywords, noise_labels, open_recording, warn, write_audio

HELP = "remove the noises that you mark or that it finds, and hum, hiss, clipping or clicks"
PARAMETERS = {p.name: p for method in METHODS.values() for p in method.parameters}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument(
        "--overwrite-original", action="store_true",
        help="replace IN, after copying it to a numbered backup beside it",
    )  # fmt: skip
    target.add_argument(
        "-o", "--output", type=Path, metavar="OUT",
        help="a .wav, .flac, .aiff, .ogg or .mp3 file; for a video also .mp4, .mov or .mkv",
    )  # fmt: skip
    add_force(parser)
    parser.add_argument(
        "--bit-depth", choices=BIT_DEPTHS,
        help="of OUT; the recording's by default. A lower one is dithered",
    )  # fmt: skip
    parser.add_argument(
        "--lower-level", action="store_true",
        help="if peaks pass full scale, as after --declip, turn OUT down instead of writing floats",
    )  # fmt: skip
    parser.add_argument(
        "--keep-location", action="store_true",
        help="keep the place where a phone recorded it in a sound file; a video always keeps it",
    )  # fmt: skip
    parser.add_argument("--regions", type=Path, metavar="LABELS.txt", help="a label or marker file")
    parser.add_argument("--channels", metavar="1,2", help="repair only these (default: all)")
    parser.add_argument("--detect", action="store_true", help="also repair the noises it finds")
    add_sensitivity(parser)
    parser.add_argument("--reference", type=Path, metavar="TAKE", help="another take to draw on")
    add_settings(parser)
    add_stages(parser)


def add_sensitivity(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sensitivity", metavar="N",
        help="repair all that is found at this sensitivity, 0 to 100, usually 50 "
        "(default: repair what is nearly certain, and list the rest)",
    )  # fmt: skip


def add_settings(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("settings")
    group.add_argument("--preset", metavar="NAME", help="start from a built-in or saved preset")
    choices = " ".join(f"{name}: {method.help}" for name, method in METHODS.items())
    group.add_argument("--method", choices=METHODS, metavar="M", help=choices)
    for name, parameter in PARAMETERS.items():
        users = [m.name for m in METHODS.values() if name in (p.name for p in m.parameters)]
        note = "" if len(users) == len(METHODS) else f"; for {', '.join(users)}"
        for method in METHODS.values():
            for own in method.parameters:
                if own.name == name and own.default != parameter.default:
                    note += f"; {method.name} defaults to {own.default}"
        add_flags(group, [parameter], note)


def add_stages(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("whole-track stages, ahead of any regions")
    for name, stage in STAGES.items():
        group.add_argument(f"--{name}", action="store_true", help=stage.help)
        add_flags(group, stage.parameters, f"; for --{name}")


def preset_from(options: argparse.Namespace) -> Preset:
    return Preset("", Settings()) if options.preset is None else find_preset(options.preset)


def stages_from(options: argparse.Namespace) -> Stages:
    chosen = {settings.stage: settings for settings in preset_from(options).stages}
    for name, stage in STAGES.items():
        values = given_values(options, [parameter.name for parameter in stage.parameters])
        if getattr(options, name) or name in chosen:
            chosen[name] = chosen.get(name, StageSettings(name)).replace(**values)
        elif values:
            flag = next(iter(values)).replace("_", "-")
            raise StillroomError(f"--{flag} only has an effect with --{name}.")
    return in_order(chosen.values())


def settings_from(options: argparse.Namespace) -> Settings:
    settings = preset_from(options).settings
    values = given_values(options, ["method", *PARAMETERS])
    if options.detect and KEYWORDS not in METHODS[options.method or settings.method].parameters:
        values.pop(KEYWORDS.name, None)  # The keywords still guide the search.
    return settings.replace(**values)


def run(options: argparse.Namespace) -> None:
    with ExitStack() as stack:
        if options.grouping != Grouping.MICROPHONES:
            inputs = *options.inputs, options.regions, options.reference
            stack.enter_context(new_outputs(options, [(options.output, None)], inputs))
        summary = _repair(options, stack)
    say(summary)


def _repair(options: argparse.Namespace, stack: ExitStack) -> str:
    """Do the work, and return the line that says what was done."""
    stages = stages_from(options)
    if not (options.regions or options.detect or stages):
        raise StillroomError(
            "Say where the noises are: give --regions LABELS.txt, or --detect. "
            f"For faults that never stop, give any of {', '.join(f'--{name}' for name in STAGES)}."
        )
    if options.sensitivity is not None and not options.detect:
        raise StillroomError("--sensitivity only has an effect with --detect.")
    settings = settings_from(options)
    sensitivity = None if options.sensitivity is None else SENSITIVITY.check(options.sensitivity)
    if options.overwrite_original and options.bit_depth:
        raise StillroomError("--overwrite-original keeps the file's own bit depth.")
    if options.overwrite_original and options.lower_level:
        raise StillroomError("--overwrite-original keeps the file's own level.")
    if options.overwrite_original and options.grouping:
        raise StillroomError("--overwrite-original takes one file. With --as, give -o.")
    if options.lower_level and options.grouping == Grouping.MICROPHONES:
        raise StillroomError("--as microphones keeps each file's own level.")
    labels = read_labels(options.regions) if options.regions else []
    channels = () if options.channels is None else parse_channels(options.channels)
    keywords = known_keywords(options.keywords, settings.to_dict().get(KEYWORDS.name, ()))
    reference = options.reference and stack.enter_context(open_recording(options.reference))
    recording = open_track(options, stack)
    start_s = first_start_s(recording)
    _check_output(options, recording, stack)
    track = ProjectTrack(source_clips(recording), stages=stages, stage_channels=channels)
    with progress_line("Listening") as progress:
        staged = staged_sound(track, recording, progress)
    regions = regions_from_labels(noise_labels(labels, staged, start_s), settings, channels)
    if options.detect:
        with progress_line("Finding") as progress:
            found = find_unattended(staged, keywords, sensitivity, progress)
        left = [replace(each, start_s=each.start_s - start_s) for each in found.left]
        if note := found._replace(left=left).note:
            say(note)
        # The user's own labels come last, so they decide wherever both apply.
        detected = (Region.from_label(finding.to_label(), settings) for finding in found.taken)
        regions = [replace(region, channels=channels) for region in detected] + regions
    with progress_line("Repairing") as progress:
        track, own = replace(track, regions=tuple(regions)), Workings(recording, staged)
        repaired = render_alone(track, own, progress, reference).repaired
    for region, report in repaired.reports:
        where = place(_later(region, -start_s))
        say(f"{where}: {report.summary}")
        warn([f"{where}: {report.advice}"] if report.advice else [])
    if isinstance(recording, Multitrack) and options.grouping == Grouping.MICROPHONES:
        with progress_line("Writing") as progress:
            warn(
                export_microphones(recording, repaired, options.output, options.bit_depth, progress)
            )
        written = f"{counted(len(recording.recordings), 'file')} in {options.output}"
    elif options.output:
        choices = {"lower_level": options.lower_level, "keep_location": options.keep_location}
        write_audio(repaired, options.output, options.bit_depth, **choices)
        written = str(options.output)
    elif regions or any(outcome.changed for outcome in stage_outcomes(staged)):
        with progress_line("Writing") as progress:
            done = overwrite_original(recordings_of(recording)[0], repaired, progress=progress)
        warn(done.warnings)
        written = f"{done.path} (what it held is kept as {done.backup.name})"
    else:
        written = f"{options.inputs[0]} is left as it was"
    outcomes = stage_outcomes(staged)
    for outcome in outcomes:
        say(str(outcome))
    treated = [outcome.label.lower() for outcome in outcomes if outcome.changed]
    treated += [counted(len(regions), "region")] if regions or not stages else []
    return f"Repaired {', '.join(treated)}: {written}" if treated else f"Changed nothing: {written}"


def _check_output(options: argparse.Namespace, track: Source, stack: ExitStack) -> None:
    if isinstance(track, Multitrack) and options.grouping == Grouping.MICROPHONES:
        reserve_folder(options, track, [options.regions, options.reference], stack)
    elif options.output:
        check_export(track, options.output, options.bit_depth)
    else:
        check_overwrite(recordings_of(track)[0])


def _later(region: Region, by_s: float) -> Region:
    if not by_s:
        return region
    start_s, end_s, *band = region.bounds
    return region.fitted(Bounds(start_s + by_s, end_s + by_s, *band), log=False)
