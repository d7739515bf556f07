"""`stillroom doctor`."""

import argparse
import tempfile
from pathlib import Path

from dsp.wording import counted
from stillroom.checks import Advisory, all_checks

HELP = "check the installation by using every part of it"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(options: argparse.Namespace) -> int:
    from gui.diagnostics import about_this_installation

    print(about_this_installation(), end="\n\n", flush=True)
    failed = 0
    with tempfile.TemporaryDirectory(prefix="stillroom-") as folder:
        for name, check in all_checks().items():
            try:
                verdict, detail = "ok", check(Path(folder))
            except Advisory as advisory:
                verdict, detail = "warning", str(advisory)
            except Exception as error:  # The doctor exists to find such errors.
                verdict, detail = "FAILED", f"{type(error).__name__}: {error}"
                failed += 1
            print(f"{verdict:8} {name:16} {' '.join(detail.split())}", flush=True)
    print(f"\n{counted(failed, 'check')} failed." if failed else "\nStillroom is in working order.")
    return 1 if failed else 0
