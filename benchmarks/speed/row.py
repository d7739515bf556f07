"""One line of the table, and how its times and memory are taken."""

import json
import subprocess
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.peers import peer_python


@dataclass(frozen=True)
class Row:
    work: str
    peer: str
    result: str
    target: str
    met: bool
    memory: str = ""
    agreement: str = ""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    result: Any = None


def measured(job: Callable[[], Any], runs: int = 3) -> Cost:
    """The quickest wall time of `runs`, after one that warms up and gives the peak allocation."""
    job()
    tracemalloc.start()
    result, peak = job(), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return Cost(min(times), peak / 1e6, result)


def in_own_environment(package: str, script: str, arguments: Sequence[object]) -> Any:
    """What a peer's script in benchmarks/peer_scripts prints last, as JSON."""
    path = Path(__file__).parents[1] / "peer_scripts" / script
    command = [peer_python(package, [package]), path, *map(str, arguments)]
    return json.loads(
        subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()[-1]
    )


def against(
    work: str, peer: str, ours: Cost, theirs: Cost, target: float, agrees: bool, agreement: str
) -> Row:
    """A row that is met only if the results agree too."""
    ratio = theirs.seconds / ours.seconds
    memory = f"{ours.megabytes:.0f} MB" + (
        f" against {theirs.megabytes:.0f}" if theirs.megabytes else ""
    )
    return Row(
        work, peer, f"{ratio:.1f}×", f"{target:g}×", ratio >= target and agrees, memory, agreement
    )
