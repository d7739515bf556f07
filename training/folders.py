"""Where training reads and writes."""

import os
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
WORK = Path(os.environ.get("STILLROOM_TRAINING") or PROJECT / "build" / "training")
MADE = WORK / "programme"  # Recordings that are synthesised or unpacked, on their way to the pack.
MADE_NOISES = WORK / "noise"  # The same for noises, with a folder for each kind.
PACK = WORK / "material.zip"
