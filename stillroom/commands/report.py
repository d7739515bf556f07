"""`stillroom report`."""

import argparse
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from dsp import Recording, StillroomError, read_labels
from dsp.project.document import PROJECT_SUFFIX, Project, ProjectTrack, load_project
from dsp.project.sounds import repaired_sounds
from dsp.project.sources import find_source
from dsp.repair.labelled import regions_from_labels
from dsp.report.contents import RepairedTrack
from dsp.report.write import check_report, write_report
from stillroom.commands.repair import PARAMETERS, add_settings, preset_from, settings_from
from stillroom.console import counted, progress_line, say
from stillroom.flags import given_values
from stillroom.outputs import add_output, new_outputs
from stillroom.steps import known_keywords, open_recording, warn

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
        with ExitStack() as opened:
            if is_project:
                project, recordings = _find_recordings(project, options.input, opened)
            else:
                recordings = [opened.enter_context(open_recording(options.input))]
            with progress_line("Repairing") as progress:
                sounds = repaired_sounds(project, recordings, progress)
            tracks = [
                RepairedTrack(track.source.name, sound, track.numbered_regions, track.stages)
                for track, sound in zip(project.tracks, sounds, strict=True)
            ]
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
    known_keywords(settings.to_dict().get("keywords"))
    regions = regions_from_labels(read_labels(options.regions), settings)
    return Project(
        (ProjectTrack(options.input, tuple(regions), stages=preset_from(options).stages),)
    )


def _find_recordings(
    project: Project, path: Path, opened: ExitStack
) -> tuple[Project, list[Recording]]:
    needed = {track.reference for track in project.tracks}
    tracks, recordings = [], []
    for index, track in enumerate(project.tracks):
        with progress_line("Reading") as progress:
            found = find_source(track, path.resolve().parent, progress)
        recordings.append(opened.enter_context(found.recording))
        if found.missing and (track.regions or track.stages or index in needed):
            raise StillroomError(found.note)
        warn(filter(None, [found.note, *found.recording.notes]))
        tracks.append(found.fit(track))
    return replace(project, tracks=tuple(tracks)), recordings
