"""Estimates how clean a repair is, without knowing the clean sound."""
