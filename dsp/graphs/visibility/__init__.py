"""Visibility graphs of series and of spectra. Importing this loads numba."""

from dsp.graphs.visibility.graph import ALGORITHMS, VisibilityGraph, visibility_graph, visible_from
from dsp.graphs.visibility.spectral import degree_distributions, spectral_degrees
from dsp.graphs.visibility.tree import VisibilityTree

__all__ = [
    "ALGORITHMS",
    "VisibilityGraph",
    "VisibilityTree",
    "degree_distributions",
    "spectral_degrees",
    "visibility_graph",
    "visible_from",
]
