"""Painting regions on the spectrogram."""
