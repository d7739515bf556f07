"""Compare's charts as a figure for print: on white, at a chosen size, with titles and a legend."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from dsp.audio.source import duration_s
from dsp.audio.spans import TimeSpan, clock
from dsp.compare.alignment.curves import tempo_curve
from dsp.compare.differences import charts, notes
from dsp.compare.differences.charts import Likeness, Pair
from dsp.compare.differences.performances import AlignedTake, measure_performances
from dsp.compare.differences.spectral import Difference, band_power
from dsp.errors import StillroomError
from dsp.file_kinds import PICTURE
from dsp.files import atomic_path
from dsp.parameters import Parameter
from dsp.progress import Progress, no_progress, part
from dsp.transforms.pitch import note_name
from dsp.wording import listed

FORMATS = {".svg": "SVG drawing", ".pdf": "PDF document", ".png": "PNG picture"}
WIDTH = Parameter("width_cm", "Width", 6, 60, 16, "cm", "the width of the figure")
HEIGHT = Parameter("height_cm", "Height", 4, 60, 10, "cm", "the height of the figure")
# The least height of one chart, in centimetres, and the resolution of pictures, in dots an inch.
LEAST_CHART_CM, DOTS_PER_INCH = 2.0, 300
# Okabe and Ito's colours, which colour-blind readers can tell apart, and dashes for print in grey.
COLOURS = "#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
DASHES = "-", "--", "-.", ":"
# The columns of a spectrogram, the edges of its rows in Hz, its window in seconds, and the range of
# its shades in dB.
COLUMNS, EDGES_HZ, WINDOW_S, RANGE_DB = 1500, np.geomspace(50, 8000, 257), 0.1, 60
# The least distance between two bar numbers, in centimetres.
BAR_GAP_CM = 0.6
# The fonts in which a letter is sought, of those that are installed. Only the first always is.
FONTS = "DejaVu Sans", "Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Arial Unicode MS"

Axes = Any  # This is matplotlib's class, which is slow to load.


@dataclass(frozen=True)
class FigurePlan:
    """Which charts a figure has, from the top, and how large it is."""

    panes: Sequence[str] = ("tempo", "loudness")
    width_cm: float = WIDTH.default
    height_cm: float = HEIGHT.default
    span_s: TimeSpan | None = None  # These are seconds of the reference, by default all of it.
    similarity: Mapping[str, str] = field(
        default_factory=lambda: {"sides": "cross", "feature": "magnitude", "distance": "cosine"}
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "width_cm", WIDTH.check(self.width_cm))
        object.__setattr__(self, "height_cm", HEIGHT.check(self.height_cm))
        if not self.panes or set(self.panes) - PANES.keys():
            raise StillroomError(f"A figure needs some of these charts: {listed(list(PANES))}.")

    def rows(self, takes: int) -> list[tuple[str, int]]:
        """The pane of each chart, and its take. Raises StillroomError if they do not fit."""
        rows = [(p, n) for p in self.panes for n in range(takes if p == "spectrograms" else 1)]
        if self.height_cm < (least_cm := LEAST_CHART_CM * (len(rows) + 1)):
            raise StillroomError(f"These charts need a figure at least {least_cm:g} cm high.")
        return rows


@dataclass(frozen=True)
class _Chart:
    axes: Axes
    pair: Pair
    take: AlignedTake
    plan: FigurePlan
    span_s: TimeSpan
    progress: Progress


def check_figure_name(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise StillroomError(f"Cannot write {path}: a figure's name ends in .svg, .pdf or .png.")


def write_figure(
    path: Path, pair: Pair, plan: FigurePlan, progress: Progress = no_progress
) -> None:
    """The suffix of `path` chooses the format. All charts share the reference's time."""
    from matplotlib import font_manager, rc_context
    from matplotlib.figure import Figure

    check_figure_name(path)
    rows, span_s = plan.rows(len(pair.everyone)), plan.span_s or (0.0, duration_s(pair.reference))
    style = {
        "font.family": [name for name in FONTS if name in font_manager.get_font_names()],
        "font.size": 8,
        "lines.linewidth": 1.1,
        "text.parse_math": False,  # A take's name may hold dollar signs.
        "svg.fonttype": "none",
        "pdf.fonttype": 42,
    }
    with rc_context(style), warnings.catch_warnings(action="ignore"):
        figure = Figure((plan.width_cm / 2.54, plan.height_cm / 2.54), layout="constrained")
        column = figure.subplots(len(rows), sharex=True, squeeze=False)[:, 0]
        for index, (axes, (pane, take)) in enumerate(zip(column, rows, strict=True)):
            step = part(progress, 0.9 * index / len(rows), 0.9 * (index + 1) / len(rows))
            PANES[pane](_Chart(axes, pair, pair.everyone[take], plan, span_s, step))
        _label_time(column, pair, plan, span_s)
        entries = {
            handle.get_gid(): handle
            for axes in column
            for handle in (*axes.lines, *axes.patches)
            if handle.get_gid()
        }
        if entries:
            names = [handle.get_label()[1:] for handle in entries.values()]
            across = max(1, int(plan.width_cm / (1.5 + 0.17 * max(map(len, names)))))
            place = {"loc": "outside lower center", "ncols": across, "frameon": False}
            figure.legend(entries.values(), names, **place)
        figure.align_ylabels()
        with atomic_path(path, PICTURE) as scratch:
            figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=DOTS_PER_INCH)
    progress(1.0)


def _label_time(column: np.ndarray, pair: Pair, plan: FigurePlan, span_s: TimeSpan) -> None:
    length_s = span_s[1] - span_s[0]
    steps_s = 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600
    step_s = next((s for s in steps_s if s / length_s * plan.width_cm >= 1.5), steps_s[-1])
    ticks_s = np.arange(np.ceil(span_s[0] / step_s), span_s[1] / step_s + 1e-9) * step_s
    decimals = max(0, -int(np.floor(np.log10(step_s))))
    column[-1].set_xticks(ticks_s, [clock(time_s, decimals) for time_s in ticks_s])
    column[-1].set(xlim=span_s, xlabel="Time in the reference (minutes:seconds)")
    lines = pair.beats.bar_lines(span_s, BAR_GAP_CM / plan.width_cm * length_s)
    if len(lines):
        top = column[0].secondary_xaxis("top")
        top.set_xticks(pair.beats.array[lines], list(map(str, pair.beats.counts[lines, 0])))
        top.set_xlabel("Bar")
        for axes in column:
            for time_s in pair.beats.array[lines]:
                axes.axvline(time_s, color="0.85", linewidth=0.5, zorder=-1)


def _entry(key: str, name: str) -> dict[str, str]:
    """The options that put a line into the legend. matplotlib hides a label that starts with _."""
    return {"gid": key, "label": f" {name}"}


def _curves(
    chart: _Chart, title: str, times_s: np.ndarray, curves: Mapping[AlignedTake, np.ndarray]
) -> None:
    """One line for each take. Only what is in view sets the upward axis."""
    first, stop = times_s.searchsorted(chart.span_s)
    shown = slice(max(first - 1, 0), stop + 1)
    for take, values in curves.items():
        index = chart.pair.everyone.index(take)
        look = {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}
        chart.axes.plot(times_s[shown], values[shown], **look, **_entry(take.key, take.name))
    chart.axes.set_ylabel(title)


def _picture(
    chart: _Chart, values: np.ndarray, extent: Sequence[float], title: str = "", **look: Any
) -> None:
    """`values` are columns × rows. A scale of the shades stands beside it, if it has a `title`."""
    image = chart.axes.imshow(values.T, origin="lower", aspect="auto", extent=extent, **look)
    if title:
        chart.axes.figure.colorbar(
            image, cax=chart.axes.inset_axes((1.01, 0, 0.015, 1)), label=title
        )


def _tempo(chart: _Chart) -> None:
    pair, starts_s = chart.pair, chart.pair.beats.array
    if len(starts_s) > 1:
        performances = measure_performances(pair.everyone, pair.beats, chart.progress)
        curves = {each.aligned_take: each.smooth_bpm for each in performances}
        middles_s = starts_s + np.diff(starts_s, append=starts_s[-1]) / 2
        _curves(chart, "Tempo (BPM)", middles_s, curves)
        return
    for take in pair.everyone:
        times_s, ratio = tempo_curve(take.alignment)
        _curves(chart, "Tempo (% of\nthe reference's)", times_s, {take: 100 * ratio})


def _loudness(chart: _Chart) -> None:
    times_s, *levels = charts.loudness_side_by_side(chart.pair, chart.progress)
    _curves(chart, "Loudness (LUFS)", times_s, dict(zip(chart.pair.everyone, levels, strict=True)))
    low, high = chart.axes.get_ylim()
    chart.axes.set_ylim(max(low, high - 45), high)  # A silence must not flatten the music.


def _pitch(chart: _Chart) -> None:
    times_s, *cents = charts.pitch_side_by_side(chart.pair, chart.progress)
    title = "Pitch (cents\nfrom A = 440 Hz)"
    _curves(chart, title, times_s, dict(zip(chart.pair.everyone, cents, strict=True)))
    low, high = chart.axes.get_ylim()
    chart.axes.set_ylim(min(low, -25), max(high, 25))


def _label_frequencies(axes: Axes) -> None:
    ticks_hz = np.array([100, 300, 1000, 3000])
    axes.set_yticks(np.log(ticks_hz), list(map(str, ticks_hz)))
    axes.set_ylabel("Frequency (Hz)")


def _spectrogram(chart: _Chart) -> None:
    take, times_s = chart.take, np.linspace(*chart.span_s, 2 * COLUMNS + 1)[1::2]
    size, bands = round(WINDOW_S * take.audio.rate), np.stack([EDGES_HZ[:-1], EDGES_HZ[1:]])
    chart.progress(0.0)
    levels = 10 * np.log10(
        band_power(take.audio, take.alignment.to_b(times_s), size, bands) + 1e-14
    )
    levels -= levels.max()
    levels[~take.alignment.is_matched_a(times_s)] = np.nan
    extent = *chart.span_s, *np.log(EDGES_HZ[[0, -1]])
    _picture(chart, levels, extent, "Level (dB)", cmap="Greys", vmin=-RANGE_DB, vmax=0)
    plate = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
    chart.axes.annotate(
        take.name, (0, 1), (4, -4), "axes fraction", "offset points", va="top", bbox=plate
    )
    _label_frequencies(chart.axes)


def _spectra(chart: _Chart) -> None:
    pair, rate = chart.pair, chart.pair.reference.rate
    difference = Difference(pair.reference, pair.take, pair.alignment, progress=chart.progress)
    hop = max(1, round((chart.span_s[1] - chart.span_s[0]) * rate / COLUMNS))
    columns = range(int(chart.span_s[0] * rate / hop), int(chart.span_s[1] * rate / hop) + 1)
    levels = difference.levels_db(columns, hop=hop, size=round(WINDOW_S * rate), edges_hz=EDGES_HZ)
    extent = columns.start * hop / rate, columns.stop * hop / rate, *np.log(EDGES_HZ[[0, -1]])
    _picture(chart, levels, extent, "Take louder (dB)", cmap="RdBu_r", vmin=-24, vmax=24)
    _label_frequencies(chart.axes)


def _difference(chart: _Chart) -> None:
    pair, axes = chart.pair, chart.axes
    found = notes.note_difference(pair.reference, pair.take, pair.alignment, chart.progress)
    edges_s = np.array([-0.5, len(found.values) - 0.5]) / notes.FRAME_RATE
    extent = *edges_s, notes.LOWEST - 0.5, notes.LOWEST + notes.PITCHES - 0.5
    _picture(chart, found.shared, extent, cmap="Greys", vmin=0, vmax=2)
    only = np.where(np.abs(found.values) > 0.1, found.values, np.nan)
    _picture(chart, only, extent, cmap="RdBu_r", vmin=-0.8, vmax=0.8)
    for key, name, colour in (
        ("shared", "Notes of both", "0.75"),
        ("added", "Only the take", "#b2182b"),
        ("lacking", "Only the reference", "#2166ac"),
    ):
        axes.fill([], [], color=colour, **_entry(key, name))
    keys = [key for key in range(notes.LOWEST, notes.LOWEST + notes.PITCHES) if key % 12 == 0]
    axes.set_yticks(keys, list(map(note_name, keys)))
    axes.set_ylabel("Note")


def _matrix(chart: _Chart, likeness: Likeness, whose: str) -> None:
    extent = 0, likeness.across_s, 0, likeness.upward_s
    _picture(chart, likeness.shades, extent, "Likeness", cmap="Greys", vmin=0, vmax=1)
    chart.axes.set(ylim=extent[2:], ylabel=f"Time in the\n{whose} (s)")


def _path(chart: _Chart) -> None:
    path = chart.pair.alignment
    _matrix(chart, charts.path_likeness(chart.pair, chart.progress), "take")
    take_s = np.where(path.matched, path.times_b, np.nan)
    chart.axes.plot(path.times_a, take_s, color=COLOURS[4], **_entry("path", "Same moment"))


def _similarity(chart: _Chart) -> None:
    how = chart.plan.similarity
    whose = "reference" if how["sides"] == "reference" else "take"
    _matrix(chart, charts.likeness(chart.pair, chart.progress, **how), whose)


PANES: dict[str, Callable[[_Chart], None]] = {
    "spectrograms": _spectrogram,
    "tempo": _tempo,
    "loudness": _loudness,
    "pitch": _pitch,
    "difference": _difference,
    "spectra": _spectra,
    "path": _path,
    "similarity": _similarity,
}
