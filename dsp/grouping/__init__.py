"""Tells which files belong together, as microphones or as parts, and lines them up."""
