"""What ships with the code: its version and its data."""

from pathlib import Path

VERSION = "0.1.0"
# By path, because a user's own `resources.py` would win an import.
RESOURCES = Path(__file__).resolve().parents[1] / "resources"
