import os
import socket
from pathlib import Path

import pytest
from hypothesis import settings

from benchmarks.data import DATA, HOW_TO_GET
from benchmarks.recordings import missing
from dsp.threads import CORES
from tests.freesound_server import Server

RECORDINGS_FOR_TESTS = (
    "field/noise",
    "live",
    "music",
    "noise/test",
    "notes",
    "takes/piano-second-pianist.wav",
)

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if "WINDIR" in os.environ:  # off screen, Qt does not find Windows' fonts, and lays out wide boxes
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_xdist_auto_num_workers(config):
    """The whole suite runs on every core. Named tests run in this process, unless `-n` is typed."""
    typed = any(word.startswith(("-n", "--numprocesses")) for word in config.invocation_params.args)
    named = config.args_source is pytest.Config.ArgsSource.ARGS
    return 0 if CORES == 1 or (named and not typed) else CORES


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test sees or touches the user's own presets and settings."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("STILLROOM_HOME", str(home))
    return home


@pytest.fixture(autouse=True)
def no_live_freesound(monkeypatch):
    """No test has the user's key, and Freesound is a closed port of this computer."""
    monkeypatch.delenv("FREESOUND_API_KEY", raising=False)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{probe.getsockname()[1]}"
    monkeypatch.setenv("STILLROOM_FREESOUND_URL", address)
    return address


@pytest.fixture
def freesound(no_live_freesound, monkeypatch):
    """A local server that takes Freesound's place."""
    with Server() as server:
        monkeypatch.setenv("STILLROOM_FREESOUND_URL", server.address)
        yield server


@pytest.fixture
def held(monkeypatch):
    """By name, how many more times a file cannot be replaced, as when Windows finds it open."""
    refusals, replace = {}, Path.replace

    def replace_unless_held(scratch, target):
        if refusals.get(Path(target).name, 0) > 0:
            refusals[Path(target).name] -= 1
            raise PermissionError(13, "Access is denied")
        return replace(scratch, target)

    monkeypatch.setattr(Path, "replace", replace_unless_held)
    monkeypatch.setattr("dsp.files.LOCKED_WAITS_S", (0.0,) * 3)
    return refusals


@pytest.fixture(scope="session")
def shared_data():
    """The folder of recordings."""
    if absent := missing(DATA, RECORDINGS_FOR_TESTS):
        pytest.skip(f"needs recordings such as {absent[0].file}. {HOW_TO_GET}")
    return DATA


@pytest.fixture
def echo_stage(monkeypatch):
    """A whole-track stage whose result is known: it adds the sound of 100 samples before."""
    from dsp.parameters import Parameter
    from dsp.stages import STAGES
    from dsp.stages.stage import Stage, Treated

    def prepare(audio, values, progress):
        return lambda a, b: Treated(
            audio.read(a, b) + values["level"] * audio.read(a - 100, b - 100), []
        )

    level = Parameter("level", "Level", 0, 1, 0.5, "", "")
    monkeypatch.setitem(STAGES, "echo", Stage("echo", "Echo", "", prepare, (level,)))
