"""Where the recordings for benchmarks, training and tests are. STILLROOM_DATA moves them."""

import os
import sys
from pathlib import Path

import platformdirs

CHECKOUT = Path(__file__).resolve().parents[1]
BESIDE_CHECKOUT = CHECKOUT.parent / "shared" / "data"
HOW_TO_GET = "Run `python -m benchmarks.gather`, or set STILLROOM_DATA to the folder that has them."


def data_folder(*, to_fill: bool = False) -> Path:
    """STILLROOM_DATA, or else the cache. A copy beside the checkout is read, but never filled."""
    if chosen := os.environ.get("STILLROOM_DATA"):
        return Path(chosen).expanduser().resolve()
    cache = platformdirs.user_cache_path("Stillroom", appauthor=False) / "recordings"
    return cache if to_fill or cache.is_dir() or not BESIDE_CHECKOUT.is_dir() else BESIDE_CHECKOUT


def require(path: Path) -> Path:
    """`path`, or an exit that says how to get it."""
    if not path.exists():
        sys.exit(f"This needs recordings: {path} is missing. {HOW_TO_GET}")
    return path


DATA = data_folder()
