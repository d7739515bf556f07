"""Searching for noises, and going through what was found."""
