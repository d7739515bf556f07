"""`stillroom report`."""

import argparse
from pathlib import Path

from dsp import StillroomError, read_labels
from dsp.project.document import PROJECT_SUFFIX, Project, ProjectTrack, SourceClip
from dsp.project.storage import load_project
from dsp.repair.labelled import regions_from_labels
from dsp.report.contents import RepairedTrack
from dsp.report.write import check_report, write_report
from dsp.wording import counted
from stillroom.commands.repair import PARAMETERS, add_settings, preset_from, settings_from
from stillroom.console import progress_line, say
from stillroom.flags import given_values
from stillroom.outputs import add_output, new_outputs
from stillroom.steps import known_keywords, noise_labels, open_project, open_recording

HELP = "list the repairs for a client, as a table or as a page with pictures and sound"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input", type=Path, metavar="IN", help="a project, or with --regions a recording"
    )
    add_output(parser, "OUT", "an .html or .csv file")
    parser.add_argument("--regions", type=Path, metavar="LABELS.txt", help="a label or marker file")
    add_settings(parser)
    parser.set_defaults(detect=False)


def run(options: argparse.Namespace) -> None:
    with new_outputs(options, [(options.output, None)], [options.input, options.regions]):
        is_project = options.input.suffix.lower() == PROJECT_SUFFIX
        project = _saved(options) if is_project else _labelled(options)
        count = sum(region.enabled for track in project.tracks for region in track.regions)
        check_report(options.output, count)
        with open_project(options.input if is_project else project) as opened:
            tracks = []
            for track in opened.project.tracks:
                if track.regions or track.stages or not opened.is_missing(track):
                    with progress_line("Repairing") as progress:
                        sound = opened.render(track, progress)
                    regions, reports = track.numbered_regions, sound.repaired.reports
                    tracks.append(RepairedTrack(track.name, sound, regions, reports, track.stages))
            with progress_line("Writing") as progress:
                write_report(options.output, tracks, progress)
    say(f"Reported {counted(count, 'repair')}: {options.output}")


def _saved(options: argparse.Namespace) -> Project:
    if given_values(options, ["regions", "preset", "method", *PARAMETERS]):
        raise StillroomError("A project has its own regions and settings. Give only -o with it.")
    return load_project(options.input)


def _labelled(options: argparse.Namespace) -> Project:
    if not options.regions:
        raise StillroomError("Say what was repaired: give a project, or add --regions LABELS.txt.")
    settings = settings_from(options)
    known_keywords(options.keywords, settings.to_dict().get("keywords"))
    labels = read_labels(options.regions)
    with open_recording(options.input) as recording:
        regions = regions_from_labels(noise_labels(labels, recording), settings)
    return Project(
        (ProjectTrack((SourceClip(options.input),), tuple(regions), preset_from(options).stages),)
    )
