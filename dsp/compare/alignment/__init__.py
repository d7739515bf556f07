"""Lining up two recordings, and carrying times and sound from one to the other."""
