"""Trains the two networks of the automatic repair."""
