"""The project: its types, its file, finding its recordings, and rendering its tracks."""
