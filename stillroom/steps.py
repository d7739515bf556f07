"""Steps that several commands take, each with its progress line and warnings."""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import dsp
from dsp import Recording, StillroomError, export_audio
from dsp.audio.damage import damage_told_to
from dsp.audio.multitrack import Source, recordings_of
from dsp.audio.sound_tracks import open_sound
from dsp.audio.source import Audio
from dsp.detection.points import grow_points
from dsp.keywords.freesound import ensure_keywords
from dsp.keywords.store import load_keyword
from dsp.repair.methods.method import KEYWORDS
from stillroom.console import progress_line, say

_warned: set[str] = set()  # What the running command has said already.


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        if warning not in _warned:
            _warned.add(warning)
            say(f"Warning: {warning}")


@contextmanager
def warning_of_damage() -> Iterator[None]:
    """Around a command, so that damage in any file that it reads is mentioned, and only once."""
    _warned.clear()
    with damage_told_to(lambda note: warn([note])):
        yield


def open_recording(path: Path) -> Recording:
    with progress_line("Reading") as progress:
        recording = Recording(path, progress)
    warn(recording.notes)
    if recording.has_video and (count := recording.facts.tracks) > 1:
        warn([f"{path.name} has {count} sound tracks. The first was opened."])
    return recording


def add_sound_track(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sound-track", type=int, metavar="N",
        help="take only this one of a video's sound tracks, counted from 1 (default: all)",
    )  # fmt: skip


def open_input(path: Path, sound_track: int | None) -> Source:
    """A file's sound, with all the sound tracks of a video, or the one that the user numbered."""
    if sound_track is not None and sound_track < 1:
        raise StillroomError(f"--sound-track counts from 1, so it cannot be {sound_track}.")
    with progress_line("Reading") as progress:
        source = open_sound(path, progress, sound_track and sound_track - 1)
    warn(note for recording in recordings_of(source) for note in recording.notes)
    return source


def open_project(project: "Path | dsp.Project") -> "dsp.OpenProject":
    """Open a saved project, or one that a command has made of a file, with all its sound tracks."""
    from dsp.project.render import source_clips

    with progress_line("Reading") as progress:
        opened = dsp.OpenProject(project, progress)
        if not isinstance(project, Path) and len(project.sources) == 1:
            first = opened.source(opened.project.tracks[0])
            if isinstance(first, Recording) and first.has_video and first.facts.tracks > 1:
                opened.close()
                with open_sound(first.path, progress) as source:
                    track = replace(project.tracks[0], sources=source_clips(source))
                opened = dsp.OpenProject(replace(project, tracks=(track,)), progress)
    warn(opened.notes)
    return opened


def noise_labels(labels: Sequence[dsp.Label], audio: Audio, start_s: float = 0) -> list[dsp.Label]:
    """Labels that count from `start_s`, on the clock of `audio`, with each point grown."""

    def later(labels: Sequence[dsp.Label], by_s: float) -> list[dsp.Label]:
        return [replace(x, start_s=x.start_s + by_s, end_s=x.end_s + by_s) for x in labels]

    with progress_line("Finding") as progress:
        grown = grow_points(audio, later(labels, start_s), progress)
    warn(filter(None, [grown._replace(empty=later(grown.empty, -start_s)).note]))
    return grown.labels


def write_audio(audio: Audio, path: Path, bit_depth: str | None = None, **choices: bool) -> None:
    with progress_line("Writing") as progress:
        warnings = export_audio(audio, path, bit_depth=bit_depth, progress=progress, **choices)
    warn(warnings)


def known_keywords(typed: object, in_preset: object = ()) -> tuple[str, ...]:
    """The typed words, or else a preset's. Only a typed word is ever sent to Freesound."""
    keywords = KEYWORDS.check(typed or in_preset or ())
    if typed:
        with progress_line("Learning") as progress:
            warn(ensure_keywords(keywords, progress=progress))
    for word in keywords:
        load_keyword(word)
    return keywords
