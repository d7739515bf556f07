"""A spectrum in decibels over octaves, or with the visibility links between its bins."""

from typing import TYPE_CHECKING

import numpy as np

from dsp.transforms.picture import SILENCE_DB, FrequencyScale
from dsp.transforms.pitch import nearest_note
from dsp.transforms.spectrum import Spectrum
from gui import theme
from gui.widgets.axes import Ticks, decibel_ticks, frequency_ticks, hertz
from gui.widgets.chart import Chart

if TYPE_CHECKING:
    from dsp.graphs.degree_picture import SpectrumGraph

LOWEST_HZ, LEVELS_DB = 20.0, (-120.0, 3.0)  # The chart's lowest frequency, and its range of levels.
BINS_SHOWN = 128  # The number of bins that the visibility graph shows around the chosen one.


class SpectrumChart(Chart):
    def __init__(self) -> None:
        super().__init__("Spectrum")
        self._behind, self._level = self.line(theme.DISABLED, 1), self.line(theme.ACCENT, 1)
        self._links = [self.line(theme.LINE, 1), self.line(theme.ACCENT, 1), self.line(theme.TEXT)]
        self._dot = self.dots(theme.TEXT)
        self._linked: bool | None = None

    def show_spectrum(self, heard: Spectrum, original: Spectrum | None, near_hz: float) -> str:
        """Returns words for the peak that it marks."""
        self._use(linked=False)
        octaves = np.log2(heard.hz[1:])
        self._level.setData(octaves, heard.levels_db[1:])
        self._behind.setData(*((octaves, original.levels_db[1:]) if original else ([], [])))
        self.table = {"hz": heard.hz, "level_db": heard.levels_db}
        if original:
            self.table = {**self.table, "original_db": original.levels_db}
        self.fit((np.log2(LOWEST_HZ), octaves[-1]), LEVELS_DB)
        hz, level_db = heard.peak(near_hz)
        self._dot.setData([np.log2(hz)], [level_db])
        if level_db < SILENCE_DB + 1:
            return "silent"
        note, cents = nearest_note(hz)
        peak = f"peak at {hz:.1f} Hz, {note} {cents:+d} cents, {level_db:.0f} dB".replace("-", "−")
        return peak + ("  ·  the original is grey" if original else "")

    def show_links(self, graph: "SpectrumGraph", near_hz: float) -> str:
        """Both axes are linear, since only there is a line of sight straight."""
        self._use(linked=True)
        node, hz, heights = graph.peak_near(near_hz), graph.hz, graph.magnitudes
        first = max(0, min(node - BINS_SHOWN // 2, len(hz) - BINS_SHOWN))
        bins = np.arange(first, min(first + BINS_SHOWN, len(hz)))
        inside = graph.edges[np.isin(graph.edges, bins).all(axis=1)].ravel()
        own = graph.edges[(graph.edges == node).any(axis=1)].ravel()
        stems = np.repeat(hz[bins], 2), np.outer(heights[bins], [0, 1]).ravel()
        ends = (hz[inside], heights[inside]), (hz[own], heights[own]), stems
        for line, points in zip(self._links, ends, strict=True):
            line.setData(*points, connect="pairs")
        self._dot.setData([hz[node]], [heights[node]])
        links = np.bincount(graph.edges.ravel(), minlength=len(hz))
        self.table = {"hz": hz, "magnitude": heights, "links": links}
        self.fit(hz[bins[[0, -1]]].tolist(), (0, 1.1 * max(float(heights[bins].max()), 1e-9)))
        return f"{hz[node]:.0f} Hz has {links[node]} links" if heights.any() else "silent"

    def _use(self, linked: bool) -> None:
        if linked != self._linked:
            self._linked, self.zoomed = linked, False
            self.across.ticks = None if linked else _octave_ticks
            self.upward.ticks = None if linked else decibel_ticks
            self.box.setLimits(xMin=0, xMax=None if linked else 18)
            for line in (self._behind, self._level, *self._links):
                line.setVisible((line in self._links) == linked)


def _octave_ticks(low: float, high: float, pixels: float) -> Ticks:
    scale = FrequencyScale(2**low, 2**high, log=True)
    return [(np.log2(hz), hertz(hz)) for hz in frequency_ticks(scale, pixels * 0.6)]
