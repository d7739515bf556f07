"""`stillroom align`."""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dsp.audio.labels.files import Label, read_labels, write_labels
from dsp.audio.source import Audio, duration_s
from dsp.audio.writing.export import check_export
from dsp.compare.alignment.align import METHOD, align
from dsp.compare.alignment.carry import carry_labels
from dsp.compare.alignment.path import DRIFTING_SEMITONES, Alignment, write_path
from dsp.compare.alignment.stretch import stretch_onto
from dsp.compare.beats.grid import PER_BAR, Beats, read_beats
from dsp.compare.beats.tracking import guess_beats
from dsp.compare.comping.comp import CROSSFADE, CompSegment, make_comp
from dsp.compare.comping.handing_on import check_new_folder, export_clips, export_reaper_project
from dsp.compare.differences.charts import Pair
from dsp.compare.differences.figure import (
    HEIGHT,
    PANES,
    WIDTH,
    FigurePlan,
    check_figure_name,
    write_figure,
)
from dsp.compare.differences.performances import (
    AlignedTake,
    measure_performances,
    write_beats,
    write_summary,
)
from dsp.compare.score.reading import read_score
from dsp.errors import StillroomError
from dsp.file_kinds import ALIGNMENT, BEATS, LABELS, PICTURE, REAPER_PROJECT, RECORDING, SUMMARY
from stillroom.console import progress_line, say
from stillroom.flags import add_flags
from stillroom.outputs import add_output, new_outputs
from stillroom.steps import open_recording, warn, write_audio

HELP = "line up two recordings of the same music and write the path as CSV"
NOTABLE_SEMITONES, NOTABLE_S = 0.1, 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", type=Path, metavar="A", help="the reference; never changed")
    parser.add_argument("b", type=Path, metavar="B", help="the other take; never changed")
    add_output(parser, "PATH.csv", "a header line, then seconds in A and seconds in B")
    parser.add_argument(
        "--pin", nargs=2, type=float, action="append", default=[], metavar=("IN_A", "IN_B"),
        help="two moments, in seconds, that belong together (may be repeated)",
    )  # fmt: skip
    parser.add_argument(
        "--stretched", type=Path, metavar="OUT", help="also write B on A's time, at its own pitch"
    )
    parser.add_argument("--labels", type=Path, metavar="IN.txt", help="labels of A to carry to B")
    parser.add_argument(
        "--labels-out", type=Path, metavar="OUT.txt", help="where the carried labels go"
    )
    add_flags(parser, [METHOD])
    bars = parser.add_argument_group("bars and beats")
    bars.add_argument(
        "--beats-out", type=Path, metavar="BEATS.csv",
        help="each beat's time, tempo and loudness in both takes",
    )  # fmt: skip
    bars.add_argument(
        "--summary-out", type=Path, metavar="TAKES.csv",
        help="each take's length, mean tempo, range, loudness and tuning",
    )  # fmt: skip
    bars.add_argument(
        "--score", type=Path, metavar="FILE",
        help="a MusicXML or MIDI file of the piece, which gives the bars and beats",
    )  # fmt: skip
    bars.add_argument(
        "--beats", type=Path, metavar="IN.txt",
        help="A's beats, as labels or Sonic Visualiser's instants; by default a guess",
    )  # fmt: skip
    bars.add_argument(
        "--beats-per-bar", metavar="N", help="without it, as the labels count them, or a guess"
    )
    comping = parser.add_argument_group("comping")
    comping.add_argument(
        "--comp",
        type=Path,
        metavar="OUT",
        help="write A with some passages played by B, as sound or as a REAPER project (.rpp)",
    )
    comping.add_argument(
        "--comp-clips", type=Path, metavar="FOLDER",
        help="write the comp into this new folder as time-stamped clips, for any other DAW",
    )  # fmt: skip
    comping.add_argument(
        "--use", nargs=2, type=float, action="append", default=[], metavar=("FROM", "TO"),
        help="such a passage, in seconds of A (may be repeated)",
    )  # fmt: skip
    comping.add_argument(
        "--edits-out", type=Path, metavar="OUT.txt", help="the comp's edit list, as labels"
    )
    comping.add_argument("--keep-levels", action="store_true", help="do not match B's level to A's")
    add_flags(comping, [CROSSFADE])
    figure = parser.add_argument_group("a figure for print")
    figure.add_argument("--figure", type=Path, metavar="OUT", help="an .svg, .pdf or .png file")
    figure.add_argument(
        "--panes", nargs="+", choices=PANES, default=FigurePlan.panes, metavar="WORD",
        help=f"its charts, from the top ({', '.join(PANES)}; default tempo and loudness)",
    )  # fmt: skip
    add_flags(figure, [WIDTH, HEIGHT])
    parser.set_defaults(**{each.name: each.default for each in (METHOD, CROSSFADE, WIDTH, HEIGHT)})


def run(options: argparse.Namespace) -> None:
    _check_flags(options)
    outputs = {
        "the path": (options.output, ALIGNMENT),
        "the labels on B's time": (options.labels_out, LABELS),
        "the beats": (options.beats_out, BEATS),
        "the summary": (options.summary_out, SUMMARY),
        "the comp": (options.comp, REAPER_PROJECT if _is_for_reaper(options) else RECORDING),
        "its edit list": (options.edits_out, LABELS),
        "the figure": (options.figure, PICTURE),
        "B on A's time": (options.stretched, RECORDING),
    }
    inputs = options.a, options.b, options.labels, options.beats, options.score
    with new_outputs(options, outputs.values(), inputs):
        _align(options)
    for what, (path, _) in outputs.items():
        if path:
            say(f"Wrote {what}: {path}")
    if options.comp_clips:
        say(f"Wrote the comp's clips: {options.comp_clips}")


def _is_for_reaper(options: argparse.Namespace) -> bool:
    return bool(options.comp) and options.comp.suffix.lower() == ".rpp"


def _figure_plan(options: argparse.Namespace) -> FigurePlan:
    return FigurePlan(tuple(dict.fromkeys(options.panes)), options.width_cm, options.height_cm)


def _align(options: argparse.Namespace) -> None:
    method = METHOD.check(options.method)
    labels = read_labels(options.labels) if options.labels else []
    with open_recording(options.a) as a, open_recording(options.b) as b:
        if options.stretched:
            check_export(b, options.stretched)
        if options.comp and not _is_for_reaper(options):
            check_export(a, options.comp)
        is_measured = options.beats_out or options.summary_out or options.score or options.beats
        beats = _beats(a, options) if is_measured else None
        with progress_line("Aligning") as progress:
            alignment = align(a, b, method=method, pins=options.pin, progress=progress)
        write_path(options.output, alignment)
        _describe(alignment)
        if options.labels:
            _carry(labels, alignment, options.labels_out)
        same = Alignment.identity(duration_s(a))
        takes = (
            AlignedTake(1, a.path.name, a, same, "a"),
            AlignedTake(2, b.path.name, b, alignment, "b"),
        )
        if beats is not None:
            _measure(takes, beats, options)
        if options.figure:
            with progress_line("Drawing") as progress:
                pair = Pair(a, b, alignment, takes, beats or Beats())
                write_figure(options.figure, pair, _figure_plan(options), progress)
        if options.stretched:
            with progress_line("Stretching") as progress:
                stretched = stretch_onto(b, alignment, a, progress=progress)
            write_audio(stretched, options.stretched)
        if options.use:  # This comes last, as its folders appear at once.
            _comp(takes, options)


def _check_flags(options: argparse.Namespace) -> None:
    if bool(options.labels) != bool(options.labels_out):
        raise StillroomError("--labels and --labels-out go together: give both.")
    is_counted = options.beats_out or options.summary_out or (options.figure and options.beats)
    if (options.beats or options.beats_per_bar) and not is_counted:
        raise StillroomError("--beats and --beats-per-bar need --beats-out or --summary-out.")
    if options.figure:
        check_figure_name(options.figure)
        _figure_plan(options).rows(takes=2)
    if options.comp_clips:
        check_new_folder(options.comp_clips)
    if options.score and (options.beats or options.beats_per_bar):
        raise StillroomError("--score gives the beats, so leave out --beats and --beats-per-bar.")
    CROSSFADE.check(options.crossfade_ms)
    if bool(options.comp or options.comp_clips) != bool(options.use) or (
        options.edits_out and not options.use
    ):
        raise StillroomError("A comp needs --use, with --comp or --comp-clips.")


def _beats(a: Audio, options: argparse.Namespace) -> Beats:
    given = options.beats_per_bar
    per_bar = None if given is None else int(PER_BAR.check(given))
    if options.score:
        from dsp.compare.score.bars import score_beats  # numba is slow to load.

        with progress_line("Following the score") as progress:
            beats = score_beats(read_score(options.score), a, progress=progress)
        say(f"A plays {beats.bars_between(0, math.inf)} of the score.")
        return beats
    if options.beats:
        return read_beats(options.beats, duration_s(a), per_bar)
    with progress_line("Finding beats") as progress:
        beats = guess_beats(a, per_bar=per_bar, progress=progress)
    say(f"Guessed {len(beats)} beats, {beats.counts[0, 2]} to a bar. For rubato, give --score.")
    return beats


def _measure(takes: Sequence[AlignedTake], beats: Beats, options: argparse.Namespace) -> None:
    with progress_line("Measuring") as progress:
        performances = measure_performances(takes, beats, progress)
    for name, each in zip("AB", performances, strict=True):
        if math.isfinite(each.mean_bpm):
            span = "{:.0f} to {:.0f}".format(*each.range_bpm)
            say(f"{name}: {each.mean_bpm:.1f} BPM ({span}), tuned to {each.tuning_hz:.1f} Hz.")
    if options.beats_out:
        write_beats(options.beats_out, beats, performances)
    if options.summary_out:
        write_summary(options.summary_out, performances)


def _comp(takes: Sequence[AlignedTake], options: argparse.Namespace) -> None:
    with progress_line("Joining") as progress:
        comp = make_comp(
            takes,
            [CompSegment(start_s, end_s, 1) for start_s, end_s in options.use],
            crossfade_ms=options.crossfade_ms,
            match_level=not options.keep_levels,
            progress=progress,
        )
    warn(comp.warnings)
    if options.edits_out:
        write_labels(options.edits_out, comp.edit_list())
    if options.comp and not _is_for_reaper(options):
        write_audio(comp, options.comp)
    with progress_line("Writing") as progress:
        notes = (
            export_reaper_project(comp, options.comp, progress) if _is_for_reaper(options) else []
        )
        notes += export_clips(comp, options.comp_clips, progress) if options.comp_clips else []
    warn(notes)


def _carry(labels: list[Label], alignment: Alignment, path: Path) -> None:
    carried, dropped = carry_labels(labels, alignment)
    write_labels(path, carried)
    for label in dropped:
        say(f"Warning: the label at {label.start_s:.1f} s is left out, as B does not play it.")
    say(f"Carried {len(carried)} of {len(labels)} labels to B.")


def _describe(alignment: Alignment) -> None:
    if not alignment.matched.any():
        say("Warning: nothing matches. These do not seem to be recordings of the same music.")
        return
    if clock := alignment.clock:
        say(
            f"These are two recordings of one event. A's start is at {clock.offset_s:.6f} s in B, "
            f"whose clock drifts by {clock.drift_ppm:+.1f} ppm."
            + (" B's polarity is inverted." if clock.polarity < 0 else "")
        )
    if abs(alignment.semitones) >= NOTABLE_SEMITONES:
        side = "higher" if alignment.semitones > 0 else "lower"
        say(f"B is {abs(alignment.semitones):.2f} semitones {side} than A.")
    if alignment.pitches is not None and np.ptp(alignment.pitches) >= DRIFTING_SEMITONES:
        span = f"{alignment.pitches.min():+.2f} and {alignment.pitches.max():+.2f}"
        say(f"B's pitch drifts between {span} semitones from A's.")
    for name, stretches in (("A", alignment.unmatched_a), ("B", alignment.unmatched_b)):
        spans = [
            f"{start:.1f} to {end:.1f} s" for start, end in stretches if end - start > NOTABLE_S
        ]
        if spans:
            say(f"Unmatched in {name}: {', '.join(spans)}.")
