"""What ships with the code: its version and its data."""

import hashlib
from functools import cache
from pathlib import Path

VERSION = "0.2.0"
# By path, because a user's own `resources.py` would win an import.
RESOURCES = Path(__file__).resolve().parents[1] / "resources"
MODELS = RESOURCES / "models"
ENCODER = MODELS / "whisper-encoder.npz"  # Set-up fetches it, so it may be absent.


@cache
def models_hash() -> str:
    """A part of every cache key, so that nothing which another model computed is used again."""
    digest = hashlib.sha256()
    for path in sorted(MODELS.glob("*.onnx")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
