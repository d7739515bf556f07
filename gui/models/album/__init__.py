"""The pieces of the track in view, and their sound."""
