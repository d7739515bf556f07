"""Where training reads and writes."""

from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
LEARN = PROJECT.parent / "shared" / "data" / "learn"  # programme/, noise/KIND/ and rooms/
WORK = PROJECT / "build" / "training"
MADE = WORK / "programme"
