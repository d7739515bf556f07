"""Where training reads and writes."""

from benchmarks.data import CHECKOUT, DATA

PROJECT = CHECKOUT
LEARN = DATA / "learn"  # programme/, noise/KIND/ and rooms/
WORK = PROJECT / "build" / "training"
MADE = WORK / "programme"
