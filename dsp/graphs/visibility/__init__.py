"""Visibility graphs of series and of spectra. Importing this loads numba."""

from dsp.graphs.visibility.spectral import degree_distributions, spectral_degrees

__all__ = ["degree_distributions", "spectral_degrees"]
