"""The entry point: runs a command, or opens the window."""

import argparse
import gc
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from dsp.bundled import VERSION
from dsp.errors import StillroomError
from stillroom.commands import COMMANDS
from stillroom.console import say, tolerate_any_text
from stillroom.display import WINDOW_TRIAL, has_display

INTERRUPTED = 130  # The exit status after Ctrl+C, as shells report it.
DEMO_FOLDER = Path("stillroom-demo")


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    tolerate_any_text()
    try:
        if len(arguments) == 2 and arguments[0] == WINDOW_TRIAL:
            from gui.trial import try_window

            print(try_window(Path(arguments[1])))
            return 0
        if arguments and (arguments[0] in COMMANDS or arguments[0].startswith("-")):
            return _run_command(arguments)
        return _open_window(arguments)
    except StillroomError as error:
        say(f"stillroom: {' '.join(str(error).splitlines())}")
        return 1
    except KeyboardInterrupt:
        say("stillroom: stopped.")
        return INTERRUPTED


def _run_command(arguments: list[str]) -> int:
    from stillroom.steps import warning_of_damage  # The window starts without these steps.

    parser = Parser(
        prog="stillroom",
        usage="stillroom [FILE | PROJECT]...\n       stillroom COMMAND ...",
        description="Takes the cough out of the concert. Without a command it opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"Stillroom {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="", prog="stillroom", required=True)
    for name in arguments[:1] if arguments[0] in COMMANDS else COMMANDS:
        module = importlib.import_module(f"stillroom.commands.{name}")
        command = commands.add_parser(name, help=module.HELP, description=module.HELP)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    options = parser.parse_args(arguments)
    # Ending as on Ctrl+C lets a half-written file be cleared away.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warning_of_damage():
            return options.run(options) or 0
    finally:
        signal.signal(signal.SIGTERM, previous)


def _open_window(arguments: list[str]) -> int:
    paths = [Path(argument) for argument in arguments]
    for path in paths:
        if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises in a closed folder)
            raise StillroomError(f"{path} is not a file or a command (see stillroom --help).")
    if has_display():
        gc.disable()  # Loading leaves next to no garbage, and looking for it slows the launch.
        try:
            from gui.handover import Handover

            handover = Handover()
            if paths and handover.send(paths):
                return 0
            from gui.app import run
        finally:
            gc.enable()

        return run(paths, handover)
    if paths:
        raise StillroomError("There is no display for the window. Use `stillroom repair` instead.")
    say("There is no display for the window, so Stillroom repairs its demo to files.")
    from dsp.files import free_path

    return _run_command(["demo", "-o", str(free_path(DEMO_FOLDER))])
