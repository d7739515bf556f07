"""Beats and bars."""
