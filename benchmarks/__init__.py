"""Measurements of quality and speed. See README.md in this folder."""
