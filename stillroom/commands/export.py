"""`stillroom export`."""

import argparse
from pathlib import Path

from dsp import OpenProject, Project, ProjectTrack, StillroomError
from dsp.audio.clips import at_rate, passage
from dsp.audio.labels.values import seconds
from dsp.audio.writing.encoding import BIT_DEPTHS
from dsp.audio.writing.export import check_export
from dsp.limits import HIGHEST_RATE, LOWEST_RATE
from dsp.parameters import Parameter
from dsp.project.document import PROJECT_SUFFIX, SourceClip
from stillroom.console import progress_line, say
from stillroom.outputs import add_output, new_outputs
from stillroom.steps import open_project, warn, write_audio

HELP = "write a recording or a project's track as the window would, whole or in part"
RATE = Parameter("rate", "The rate", LOWEST_RATE, HIGHEST_RATE, 44100, "Hz", "", whole=True)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="SOURCE", help="a recording or a project")
    add_output(parser, "OUT", "a .wav, .flac, .aiff, .ogg or .mp3 file, or a video")
    parser.add_argument(
        "--track", metavar="NAME",
        help="a project's track, by its name or its place from 1 (default: the one last in view)",
    )  # fmt: skip
    parser.add_argument("--start", type=_time, metavar="S", help="in seconds, or such as 1:05.5")
    parser.add_argument("--end", type=_time, metavar="S", help="the same; the default is the end")
    parser.add_argument("--rate", metavar="HZ", help="the recording's by default")
    parser.add_argument("--bit-depth", choices=BIT_DEPTHS, help="the recording's by default")


def run(options: argparse.Namespace) -> None:
    rate = None if options.rate is None else int(RATE.check(options.rate))
    is_project = options.input.suffix.lower() == PROJECT_SUFFIX
    plain = Project((ProjectTrack((SourceClip(options.input),)),))
    with open_project(options.input if is_project else plain) as opened:
        track = _chosen_track(opened.project, options)
        with new_outputs(options, [(options.output, None)], [options.input, *opened.paths]):
            _write_track(opened, track, rate, options)
    say(f"Wrote {track.name} to {options.output}")


def _write_track(
    opened: OpenProject, track: ProjectTrack, rate: int | None, options: argparse.Namespace
) -> None:
    is_part = options.start is not None or options.end is not None
    span_s = options.start or 0.0, float("inf") if options.end is None else options.end
    source = opened.source(track)
    check_export(passage(source, span_s) if is_part else source, options.output, options.bit_depth)
    with progress_line("Repairing") as progress:
        repaired = opened.sound(track, progress)
    warn(repaired.warnings)
    sound = passage(repaired, span_s) if is_part else repaired
    write_audio(at_rate(sound, rate or sound.rate), options.output, options.bit_depth)


def _chosen_track(project: Project, options: argparse.Namespace) -> ProjectTrack:
    if not project.tracks:
        raise StillroomError(f"{options.input} has no tracks.")
    if options.track is None:
        return project.track_in_view
    for place, track in enumerate(project.tracks, 1):
        if options.track in (str(place), track.name, Path(track.name).stem):
            return track
    names = ", ".join(track.name for track in project.tracks)
    raise StillroomError(f"There is no track {options.track!r}. Choose from {names}.")


def _time(text: str) -> float:
    try:
        return seconds(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
