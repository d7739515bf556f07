"""Builds the app and leaves the installers for this system in dist/. Needs only Python."""

import argparse
import importlib
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import bootstrap
from bootstrap import ROOT, SetupError, say

FROZEN = ROOT / "build" / "frozen"
APP_NAME = "Stillroom.app" if sys.platform == "darwin" else "Stillroom"
SYSTEMS = {"linux": "linux", "win32": "windows", "darwin": "macos"}


def main(arguments: list) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--skip-freeze", action="store_true", help="reuse build/frozen")
    only.add_argument("--freeze-only", action="store_true", help="make no installer")
    options = parser.parse_args(arguments)
    try:
        bootstrap.check_python()
        if sys.platform not in SYSTEMS:
            raise SetupError(f"There is no installer for {sys.platform}.")
        if Path(sys.prefix).resolve() != (ROOT / ".venv").resolve():
            bootstrap.prepare_system(qt=True, window=True)
            python = bootstrap.prepare_environment(ROOT, {"installer"})
            return bootstrap.hand_over([str(python), __file__, *arguments])
        if not bootstrap.prepare_encoder(Path(sys.executable), ROOT, again=True):
            raise SetupError("An installer must hold Whisper's encoder, which was not fetched.")
        for path in build(options.skip_freeze, options.freeze_only):
            print(path)
    except SetupError as error:
        say(str(error))
        return 1
    except subprocess.CalledProcessError as error:
        say(f"{Path(error.cmd[0]).name} failed. The message above says why.")
        return 1
    return 0


def build(skip_freeze: bool, freeze_only: bool) -> list:
    app = FROZEN / APP_NAME
    if freeze_only:
        return [freeze(FROZEN)]
    if skip_freeze and not app.is_dir():
        raise SetupError(f"There is no {app} to reuse. Run this without --skip-freeze.")
    system = importlib.import_module(SYSTEMS[sys.platform])
    system.check_tools()
    if not skip_freeze:
        freeze(FROZEN)
    dist = ROOT / "dist"
    dist.mkdir(exist_ok=True)
    version = runpy.run_path(str(ROOT / "dsp" / "bundled.py"))["VERSION"]
    return system.installers(app, dist, version)


def freeze(folder: Path, *other_script: Path) -> Path:
    """Freeze the app into `folder`. The one already there stays until the new one is whole."""
    check_tools()
    folder.mkdir(parents=True, exist_ok=True)
    say("Freezing the app. This takes a few minutes.")
    with tempfile.TemporaryDirectory(prefix="freezing-", dir=folder.parent) as name:
        scratch = Path(name)
        command = [sys.executable, "-m", "PyInstaller", "--log-level", "WARN"]
        command += ["--distpath", scratch / "dist", "--workpath", scratch / "work"]
        if subprocess.call([*command, ROOT / "packaging" / "stillroom.spec", "--", *other_script]):
            raise SetupError("Could not freeze the app. The message above says why.")
        new, app = scratch / "dist" / APP_NAME, folder / APP_NAME
        if sys.platform != "darwin":  # A file added to an .app would break its seal.
            shutil.copy(new / "_internal" / "resources" / "licences.txt", new / "LICENCES.txt")
        if app.exists():
            app.rename(scratch / "previous")
        return new.rename(app)


def check_tools() -> None:
    if not bootstrap.can_run(Path(sys.executable), "import PyInstaller"):
        bootstrap.install_project(Path(sys.executable), ROOT, {"installer"})
    if sys.platform == "linux" and not shutil.which("objdump"):
        commands = bootstrap.system_libraries.apt_commands(["binutils"])
        if not (commands and bootstrap.run_as_root(commands, "Installing binutils")):
            raise SetupError("Freezing needs objdump. Install the binutils package.")


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
