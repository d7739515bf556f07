"""Comparing recordings: alignment, onsets and what differs between takes."""
