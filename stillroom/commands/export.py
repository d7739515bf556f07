"""`stillroom export`."""

import argparse
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from dsp import OpenProject, Project, ProjectTrack, StillroomError
from dsp.album.cue_sheet import CD_RATE
from dsp.album.export import album_files, check_album, export_album, folder_of
from dsp.album.settings import CD_IMAGE, RATE
from dsp.album.sound import find_room_tone
from dsp.audio.clips import at_rate, passage
from dsp.audio.labels.values import seconds
from dsp.audio.mix import mixed
from dsp.audio.multitrack import Multitrack
from dsp.audio.sound_tracks import is_one_video
from dsp.audio.source import Audio, duration_s
from dsp.audio.spans import clock
from dsp.audio.video.remux import VIDEO_FORMATS
from dsp.audio.writing.encoding import BIT_DEPTHS
from dsp.audio.writing.export import check_export
from dsp.audio.writing.microphone_files import export_microphones
from dsp.file_kinds import AUDIO_SUFFIXES
from dsp.project.document import PROJECT_SUFFIX, SourceClip
from dsp.wording import counted
from stillroom.album_flags import add_album_flags, album_from, given_album_flags
from stillroom.console import progress_line, say
from stillroom.outputs import add_output, new_outputs
from stillroom.several_files import reserve_folder
from stillroom.steps import open_project, warn, write_audio

HELP = "write a recording or a project's track as the window would, whole, in part or in pieces"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="SOURCE", help="a recording or a project")
    add_output(parser, "OUT", "a sound or video file; for pieces, a folder or a .cue")
    parser.add_argument(
        "--track", metavar="NAME",
        help="a project's track, by its name or its place from 1 (default: the one last in view)",
    )  # fmt: skip
    parser.add_argument("--start", type=_time, metavar="S", help="in seconds, or such as 1:05.5")
    parser.add_argument("--end", type=_time, metavar="S", help="the same; the default is the end")
    parser.add_argument("--rate", metavar="HZ", help="the recording's by default")
    parser.add_argument("--bit-depth", choices=BIT_DEPTHS, help="the recording's by default")
    parser.add_argument(
        "--files", action="store_true",
        help="for a track of microphones: give each file back in the folder OUT, not the mix",
    )  # fmt: skip
    add_album_flags(parser)


def run(options: argparse.Namespace) -> None:
    options.rate = None if options.rate is None else int(RATE.check(options.rate))
    is_project = options.input.suffix.lower() == PROJECT_SUFFIX
    plain = Project((ProjectTrack((SourceClip(options.input),)),))
    with open_project(options.input if is_project else plain) as opened:
        track = _chosen_track(opened.project, options)
        if options.files:
            _write_files(opened, track, options)
            return
        if _wants_pieces(track, options):
            _write_pieces(opened, track, options)
            return
        with new_outputs(options, [(options.output, None)], [options.input, *opened.paths]):
            _write_track(opened, track, options)
    say(f"Wrote {track.name} to {options.output}")


def _write_track(opened: OpenProject, track: ProjectTrack, options: argparse.Namespace) -> None:
    is_part = options.start is not None or options.end is not None
    span_s = options.start or 0.0, float("inf") if options.end is None else options.end
    # A video gets its sound tracks back, and any other file the mix of a track's microphones.
    is_video = options.output.suffix.lower() in VIDEO_FORMATS

    def finished(sound: Audio) -> Audio:
        sound = sound if is_video else mixed(sound, track.faders)
        return at_rate(passage(sound, span_s) if is_part else sound, options.rate or sound.rate)

    check_export(finished(opened.source(track)), options.output, options.bit_depth)
    with progress_line("Repairing") as progress:
        repaired = opened.sound(track, progress)
    warn(repaired.warnings)
    write_audio(finished(repaired), options.output, options.bit_depth)


def _write_files(opened: OpenProject, track: ProjectTrack, options: argparse.Namespace) -> None:
    source = opened.source(track)
    if not isinstance(source, Multitrack) or is_one_video(source.recordings):
        raise StillroomError(f"--files is for a track of several files, and {track.name} is one.")
    if given_album_flags(options) or (options.start, options.end, options.rate) != (None,) * 3:
        raise StillroomError("--files gives each file back whole, so it takes only --bit-depth.")
    with ExitStack() as stack:
        reserve_folder(options, source, [options.input, *opened.paths], stack)
        with progress_line("Repairing") as progress:
            repaired = opened.sound(track, progress)
        warn(repaired.warnings)
        with progress_line("Writing") as progress:
            warn(export_microphones(source, repaired, options.output, options.bit_depth, progress))
    say(f"Wrote {counted(len(source.recordings), 'file')} to {options.output}")


def _wants_pieces(track: ProjectTrack, options: argparse.Namespace) -> bool:
    flags = given_album_flags(options)
    if options.output.suffix.lower() in AUDIO_SUFFIXES:
        if flags:
            raise StillroomError(f"{flags[0]} is for pieces, so OUT must be a folder or a .cue.")
        return False
    return bool(flags or track.album.pieces) or folder_of(options.output) is None


def _write_pieces(opened: OpenProject, track: ProjectTrack, options: argparse.Namespace) -> None:
    source, target = mixed(opened.source(track), track.faders), options.output
    if options.start is not None or options.end is not None:
        raise StillroomError("--start and --end are for one file, and pieces have their own ends.")
    if folder_of(target) is None and (
        options.rate not in (None, CD_RATE) or options.bit_depth not in (None, "16")
        or set(options.format or ()) - {"wav", CD_IMAGE}
    ):  # fmt: skip
        raise StillroomError("A CD image is always a WAV of 44100 Hz and 16 bits.")
    album = album_from(options, track.album, duration_s(source))
    check_album(source, album, target)
    inputs = options.input, options.pieces, album.cover, *opened.paths
    with new_outputs(options, album_files(album, target), inputs, folder_of(target)):
        with progress_line("Repairing") as progress:
            repaired = opened.sound(track, progress)
        warn(repaired.warnings)
        sound = mixed(repaired, track.faders)
        if options.room_tone and not album.room_tone_s:
            with progress_line("Finding room tone") as progress:
                span_s = find_room_tone(sound, album, progress)
            say(f"The room tone is taken from {clock(span_s[0])}.")
            album = replace(album, room_tone_s=span_s)
        with progress_line("Writing") as progress:
            levels, notes = export_album(sound, album, target, progress)
    for number, (piece, level) in enumerate(zip(album.pieces, levels.pieces, strict=True), 1):
        say(f"{number:02} {piece.title(number)}: {clock(piece.length_s, 0)}, {level}")
    warn(notes)
    gain = f", after a gain of {levels.gain_db:+.1f} dB" * bool(levels.gain_db)
    say(f"Wrote {counted(len(album.pieces), 'piece')} to {target}: {levels.album}{gain}")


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
