"""Trains the two networks of the automatic repair: `python -m training.repair`."""
