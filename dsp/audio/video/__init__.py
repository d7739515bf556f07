"""The picture of a video: copying it into another file, and decoding single frames."""
