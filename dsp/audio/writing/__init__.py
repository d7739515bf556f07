"""Exporting sound, with its metadata and picture."""
