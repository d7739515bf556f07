"""Sets up a checkout, then runs Stillroom in it. Needs only the standard library.

bootstrap.py [ARGUMENT]...          set up, then `stillroom ARGUMENT...`
bootstrap.py test [ARGUMENT]...     set up, then `pytest ARGUMENT...`
bootstrap.py setup [EXTRA]...       only set up, with these extras of pyproject.toml

The syntax is kept plain, so that an old Python gets as far as saying that it is too old.
"""

import hashlib
import importlib.util
import os
import platform
import shlex
import subprocess
import sys
from pathlib import Path

import system_libraries

ROOT = Path(__file__).resolve().parents[1]
ENCODER = Path("resources", "models", "whisper-encoder.npz")
OLDEST_PYTHON = (3, 11)
NEWEST_TRIED_PYTHON = (3, 14)  # A newer one is given a chance, but its packages come months later.
NEWEST_INTEL_MAC_PYTHON = (3, 13)  # ONNX Runtime has no Intel Mac package for a newer one.


class SetupError(Exception):
    """What stopped the set-up and how to get past it."""


def main(arguments: list) -> int:
    verb = arguments[0] if arguments else ""
    extras = {"test": {"test"}, "setup": set(arguments[1:])}.get(verb, set())
    opens_window = not verb or (verb not in ("test", "setup") and Path(verb).is_file())
    has_display = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    try:
        check_python()
        prepare_system(qt=verb in ("test", "setup"), window=opens_window and has_display)
        python = prepare_environment(ROOT, extras)
        prepare_encoder(python, ROOT, again=verb in ("test", "setup"))
    except SetupError as error:
        say(str(error))
        return 1
    if verb == "setup":
        return 0
    if verb == "test":
        os.chdir(ROOT)
        return hand_over([str(python), "-m", "pytest", *arguments[1:]])
    return hand_over([str(python.with_name("stillroom" + python.suffix)), *arguments])


def check_python() -> None:
    if tuple(sys.version_info[:2]) < OLDEST_PYTHON:
        raise SetupError(
            f"Stillroom needs Python {dotted(OLDEST_PYTHON)} or newer, "
            f"and found {dotted(sys.version_info)}. See https://www.python.org/downloads/"
        )
    on_intel_mac = sys.platform == "darwin" and platform.machine() == "x86_64"
    if on_intel_mac and tuple(sys.version_info[:2]) > NEWEST_INTEL_MAC_PYTHON:
        raise SetupError(
            f"On an Intel Mac, Stillroom needs Python {dotted(OLDEST_PYTHON)} to "
            f"{dotted(NEWEST_INTEL_MAC_PYTHON)}, because ONNX Runtime is not made for Python "
            f"{dotted(sys.version_info)} there. Install one of those beside it, from "
            "https://www.python.org/downloads/, and run this again."
        )


def dotted(version: tuple) -> str:
    return f"{version[0]}.{version[1]}"


def prepare_system(qt: bool, window: bool) -> None:
    """Install Qt's system libraries, or say how. Stops only if this run needs a missing one."""
    missing = system_libraries.missing()
    if not missing:
        return
    commands = system_libraries.install_commands(missing)
    if commands and run_as_root(commands, "Installing the system libraries that Qt needs"):
        missing = system_libraries.missing()
        if not missing:
            return
    if commands:
        advice = f"Stillroom's window needs system libraries. Install them with:\n{typed(commands)}"
    else:
        advice = f"Stillroom's window needs these system libraries: {' '.join(missing)}"
    if window or (qt and any(name in system_libraries.QT for name in missing)):
        raise SetupError(advice)
    say(advice)


def prepare_environment(root: Path, extras: set) -> Path:
    """The Python of an up-to-date .venv, made or refreshed only when something has changed."""
    folder = root / ".venv"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / "stillroom-setup.txt"
    # The location counts too: an editable install breaks when the checkout moves.
    state = hashlib.sha256((root / "pyproject.toml").read_bytes() + os.fsencode(root)).hexdigest()
    try:
        installed = stamp.read_text().split() if python.exists() and stamp.exists() else []
        if installed[:1] == [state] and extras <= set(installed[1:]):
            return python
        # An install that never finished starts again with this Python, which may be another.
        wanted = f">= {OLDEST_PYTHON}" if installed else f"== {tuple(sys.version_info[:2])}"
        if not can_run(python, f"import sys; sys.exit(not sys.version_info[:2] {wanted})"):
            create_environment(folder, "--clear")
        elif not can_run(python, "import pip"):
            create_environment(folder)
        extras = extras | set(installed[1:])
        install_project(python, root, extras)
        stamp.write_text(" ".join([state, *sorted(extras)]))
    except OSError as error:
        raise SetupError(f"Cannot set up {folder}: {error.strerror}.") from error
    return python


def prepare_encoder(python: Path, root: Path, again: bool) -> bool:
    """Whether Whisper's encoder is there. A failed fetch is only repeated with `again`."""
    encoder, tried = root / ENCODER, root / ".venv" / "encoder-tried.txt"
    if not encoder.exists() and (again or not tried.exists()):
        say("Fetching Whisper's encoder (150 MB), with which Find misses fewer noises.")
        tried.touch()
        script = root / "packaging" / "fetch_encoder.py"
        if subprocess.call([str(python), str(script)], stdout=sys.stderr):
            say("Stillroom works without it. To try again, run `./run setup`.")
    return encoder.exists()


def can_run(python: Path, code: str) -> bool:
    command = [str(python), "-c", code]
    return python.exists() and subprocess.call(command, stderr=subprocess.DEVNULL) == 0


def create_environment(folder: Path, *options: str) -> None:
    if not all(importlib.util.find_spec(name) for name in ("venv", "ensurepip")):
        package = f"python{dotted(sys.version_info)}-venv"
        commands = system_libraries.apt_commands([package])
        if not (commands and run_as_root(commands, "Installing Python's venv module")):
            advice = f"Install it with:\n{typed(commands)}" if commands else "Install it first."
            raise SetupError(f"This Python lacks its venv module. {advice}")
    say(f"Creating {folder}")
    if subprocess.call([sys.executable, "-m", "venv", *options, str(folder)]):
        raise SetupError(f"Could not create {folder}. The message above says why.")


def install_project(python: Path, root: Path, extras: set) -> None:
    say("Installing Python packages. The first time, this takes a few minutes.")
    project = f".[{','.join(sorted(extras))}]" if extras else "."
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # The newest numba and llvmlite have no wheels for Intel Macs, and would have to be compiled.
    pip.append("--prefer-binary")
    if subprocess.call([*pip, "--editable", project], cwd=root, stdout=sys.stderr):
        advice = "Check the connection and the free disk space"
        if tuple(sys.version_info[:2]) > NEWEST_TRIED_PYTHON:
            advice = (
                f"Some may not exist yet for Python {dotted(sys.version_info)}: "
                f"install Python {dotted(NEWEST_TRIED_PYTHON)} beside it"
            )
        raise SetupError(
            "Could not install the Python packages; the message above says why. "
            f"{advice}, then run this again."
        )


def run_as_root(commands: list, title: str) -> bool:
    """Run `commands` if that takes no password. Whether the last one succeeded."""
    prefix = []
    if os.geteuid() != 0:
        prefix = ["sudo", "-n"]
        try:
            if subprocess.call([*prefix, "true"], stderr=subprocess.DEVNULL):
                return False
        except OSError:
            return False
    say(title)
    quietly = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive"]
    codes = [subprocess.call(quietly + command, stdout=subprocess.DEVNULL) for command in commands]
    return codes[-1] == 0


def typed(commands: list) -> str:
    """`commands` as one line to paste into a terminal."""
    return "  " + " && ".join("sudo " + shlex.join(command) for command in commands)


def hand_over(command: list) -> int:
    if os.name != "nt":  # On Windows, exec would return to the prompt at once.
        os.execv(command[0], command)
    return subprocess.call(command)


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
