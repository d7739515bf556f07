"""`--as`: the command line's way to make one track of several files."""

import argparse
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from dsp import StillroomError
from dsp.audio.multitrack import Multitrack, Source
from dsp.audio.sound_tracks import is_one_video, played_track
from dsp.audio.writing.microphone_files import microphone_paths
from dsp.files import made_folder
from dsp.grouping.combine import Grouping, combine, suggest_grouping
from stillroom.console import progress_line, say
from stillroom.outputs import new_outputs
from stillroom.steps import add_sound_track, open_input, open_recording, warn

# Ogg could hold more, but players would take them for surround.
_MOST_CHANNELS_OF_SEVERAL_TRACKS = {".mp3": 2, ".ogg": 2, ".oga": 2, ".m4a": 2, ".flac": 8}


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", type=Path, metavar="IN", help="the recording, or several with --as"
    )
    parser.add_argument(
        "--as", dest="grouping", choices=[each.value for each in Grouping],
        help="microphones: the files are of one event, and OUT is a folder that gets each back; "
        "parts: they follow one another, and OUT is the whole",
    )  # fmt: skip
    add_sound_track(parser)


def open_track(options: argparse.Namespace, stack: ExitStack) -> Source:
    """The inputs as one sound, which stays open as long as `stack`."""
    if len(options.inputs) == 1 and not options.grouping:
        stack.enter_context(source := open_input(options.inputs[0], options.sound_track))
        return _narrowed(source, options.output) if options.output else source
    if options.sound_track is not None:
        raise StillroomError("--sound-track takes one video, without --as.")
    recordings = [stack.enter_context(open_recording(path)) for path in options.inputs]
    if not options.grouping:
        likely = suggest_grouping(recordings)
        raise StillroomError(
            "Say what the files are: --as microphones, or --as parts. "
            + (f"They look like {likely}." if likely else "For separate recordings, use batch.")
        )
    with progress_line("Lining up") as progress:
        track, notes = combine(recordings, Grouping(options.grouping), progress)
    warn(notes)
    for each in track.microphones if track.channel_groups else ():
        facts = [" + ".join(part.path.name for part in each.parts)]
        if abs(late_s := each.span_s[0] - first_start_s(track)) > 1e-6:
            facts.append(f"starts {abs(late_s):.3f} s {'later' if late_s > 0 else 'earlier'}")
        if each.clock.ratio != 1:
            facts.append(f"drifts by {each.clock.drift_ppm:+.1f} ppm")
        say(f"{each.name}: {', '.join(facts)}")
    return track


def _narrowed(source: Source, output: Path) -> Source:
    """All the sound tracks of a video, or the one that is played if `output` cannot hold them."""
    most = _MOST_CHANNELS_OF_SEVERAL_TRACKS.get(output.suffix.lower(), source.channels)
    if not isinstance(source, Multitrack) or source.channels <= most:
        return source
    number = (track := played_track(source)).sound_track + 1
    warn([f"{output.name} gets only sound track {number}. Choose another with --sound-track."])
    return track


def first_start_s(track: Source) -> float:
    """Where the first input starts on the track. The command's times count from there."""
    if isinstance(track, Multitrack) and not is_one_video(track.recordings):
        return track.microphones[0].span_s[0]
    return 0.0


def reserve_folder(
    options: argparse.Namespace, track: Multitrack, inputs: Iterable[Path | None], stack: ExitStack
) -> None:
    """Check the files that the microphones go to. They appear together when `stack` ends well."""
    paths = microphone_paths(track, options.output)
    for folder in dict.fromkeys(path.parent for path in paths):
        stack.enter_context(made_folder(folder))
    stack.enter_context(new_outputs(options, [(path, None) for path in paths], inputs))
