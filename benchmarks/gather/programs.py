"""Runs git and FFmpeg, and turns their failures into messages."""

import os
import subprocess


class GatherError(Exception):
    """A file could not be fetched or made. The message is for the user."""


def output_of(program: str, *arguments: object) -> bytes:
    # Git must not prompt, as it would for a repository that has been deleted.
    environment = {**os.environ, "GIT_TERMINAL_PROMPT": "0"}
    words = [program, *map(str, arguments)]
    try:
        done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, env=environment)
    except FileNotFoundError:
        raise GatherError(f"the program {program} is not installed") from None
    if done.returncode:
        said = " ".join(done.stderr.decode(errors="replace").split())[-300:]
        raise GatherError(f"{program} said: {said}")
    return done.stdout
