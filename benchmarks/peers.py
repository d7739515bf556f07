"""Peers whose requirements would hold ours back, each in an environment of its own."""

import os
import subprocess
import sys
import venv
from collections.abc import Sequence
from pathlib import Path

import platformdirs


def peer_python(name: str, packages: Sequence[str]) -> Path:
    """The Python of an environment in the user's cache that has `packages`, made on first use."""
    folder = platformdirs.user_cache_path("Stillroom", appauthor=False) / "peers" / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    receipt, wanted = folder / "installed.txt", "\n".join(packages)
    if not receipt.is_file() or receipt.read_text() != wanted:
        print(f"Installing {', '.join(packages)} in {folder}", file=sys.stderr)
        venv.create(folder, with_pip=True)
        if subprocess.run([python, "-m", "pip", "install", "--quiet", *packages]).returncode:
            sys.exit(f"Could not install {name}.")
        receipt.write_text(wanted)
    return python
