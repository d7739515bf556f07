"""`python -m benchmarks.speed [ROW]...` prints the table. The window's rows need X11 with a window
manager, and xdotool."""

import os
import sys
import tempfile
from dataclasses import astuple

from benchmarks.speed import interaction, kernels

ROWS = {
    row.__name__: row
    for row in (
        *(kernels.kam, kernels.nmf, kernels.hpss, kernels.full_dtw, kernels.alignment),
        *(kernels.novelty, kernels.degrees, kernels.detection),
        *(interaction.repair, interaction.frames, interaction.launch),
    )
}

if unknown := set(sys.argv[1:]) - set(ROWS):
    sys.exit(f"There is no row {unknown.pop()}. Choose from {', '.join(ROWS)}.")
print("| Work | Beside | Result | Target | Met | Peak allocation | Check |\n" + "|---" * 7 + "|")
missed = 0
with tempfile.TemporaryDirectory() as home:
    os.environ["STILLROOM_HOME"] = home
    for name in sys.argv[1:] or ROWS:
        row = ROWS[name]()
        cells = [
            cell if isinstance(cell, str) else ("yes" if cell else "**no**")
            for cell in astuple(row)
        ]
        print("|", " | ".join(cells), "|", flush=True)
        missed += not row.met
sys.exit(1 if missed else 0)
