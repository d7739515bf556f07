"""`python -m benchmarks.speed [ROW]...` prints the table. The window's rows need X11 with a window
manager, and xdotool."""

import os
import sys
import tempfile
from dataclasses import astuple
from importlib import import_module

# The window goes first, before the peers' libraries have swollen this process.
ROWS = (
    dict.fromkeys(("repair", "hour_repair", "concert_repair"), "interaction")
    | dict.fromkeys(("review", "frames", "concert_frames", "launch"), "interaction")
    | dict.fromkeys(
        ("kam", "nmf", "hpss", "full_dtw", "alignment", "novelty", "degrees", "detection"),
        "kernels",
    )
    | {"hybrid_cost": "kernels"}
    | dict.fromkeys(("declip", "declick", "dehum", "denoise", "staged_start"), "stages")
)

if unknown := set(sys.argv[1:]) - set(ROWS):
    sys.exit(f"There is no row {unknown.pop()}. Choose from {', '.join(ROWS)}.")
print("| Work | Beside | Result | Target | Met | Peak allocation | Check |\n" + "|---" * 7 + "|")
missed = 0
with tempfile.TemporaryDirectory() as home:
    os.environ["STILLROOM_HOME"] = home
    for name in sys.argv[1:] or ROWS:
        row = getattr(import_module(f"benchmarks.speed.{ROWS[name]}"), name)()
        cells = [
            cell if isinstance(cell, str) else ("yes" if cell else "**no**")
            for cell in astuple(row)
        ]
        print("|", " | ".join(cells), "|", flush=True)
        missed += not row.met
sys.exit(1 if missed else 0)
