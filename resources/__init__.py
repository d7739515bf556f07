"""Theme, icons and presets, found with importlib.resources."""

VERSION = "0.1.0"
