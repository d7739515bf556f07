"""The real Player, in a process of its own, against a private sound server."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from gui.audio_output import AHEAD_S, period_frames
from gui.playback import NO_DEVICE

RATE = 48000
SCRIPT = Path(__file__).with_name("playback_script.py")

pytestmark = pytest.mark.skipif(
    not (shutil.which("pulseaudio") and shutil.which("parec")),
    reason="needs pulseaudio and parec to record what is played",
)


@contextmanager
def running(command, env, **options):
    with subprocess.Popen(command, env=env, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline, "the sound server did not get there"
        time.sleep(0.02)


@pytest.fixture
def env():
    # Not tmp_path: a socket's path has to be short.
    with tempfile.TemporaryDirectory() as folder:
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PULSE", "PIPEWIRE"))}
        yield inherited | {
            "HOME": folder,
            "XDG_CONFIG_HOME": folder,
            "XDG_RUNTIME_DIR": folder,
            "PULSE_SERVER": f"unix:{folder}/pulse/native",
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            "PYTHONPATH": str(SCRIPT.parents[2]),
        }


@pytest.fixture
def server(env):
    sink = f"module-null-sink sink_name=t format=float32le rate={RATE} channels=2 norewinds=1"
    command = ["pulseaudio", "-n", "--exit-idle-time=-1", "-L", sink]
    command += ["-L", "module-native-protocol-unix"]
    with running(command, env, stderr=subprocess.DEVNULL) as process:
        wait_for(Path(env["XDG_RUNTIME_DIR"], "pulse", "native").exists)
        yield process


def play(env, rate, *options):
    command = [sys.executable, SCRIPT, str(rate), *options]
    return running(command, env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def record(env, rate, path, *options, sink="t"):
    """What the sink played, without the silence around it, and the script's log."""
    command = ["parec", "-d", f"{sink}.monitor", "--format=float32le", f"--rate={RATE}"]
    command += ["--channels=2", "--latency-msec=20"]
    with path.open("wb") as file, running(command, env, stdout=file):
        wait_for(lambda: path.stat().st_size)
        with play(env, rate, *options) as player:
            out, err = player.communicate(timeout=60)
    assert (player.returncode, err) == (0, "")
    sound = np.fromfile(path, "<f4", count=path.stat().st_size // 8 * 2).reshape(-1, 2)
    audible = np.flatnonzero(sound[:, 1])
    return sound[audible[0] - 1 : audible[-1] + 2], json.loads(out.splitlines()[-1])


@pytest.mark.parametrize("rate", [RATE, 44100])
def test_the_recording_is_the_selected_source_in_place_and_without_clicks(
    env, server, rate, tmp_path
):
    for _ in range(3):  # an overloaded machine can starve the sound server itself
        sound, log = record(env, rate, tmp_path / "recorded.raw")
        if sound[1:-1, 1].all():
            break
    assert log["problem"] == ""
    tone, position = sound[:, 0], (sound[:, 1].astype(float) - 0.1) * 10

    # No step is steeper than the highest tone's own, plus a little for the fades.
    assert np.abs(np.diff(sound, axis=0)).max() < 1.2 * 0.5 * 2 * np.pi * 330 / RATE

    # Up to the seek, the position runs on evenly through both changes of source.
    clock = 1.0 + (np.arange(len(sound)) - 1) / RATE
    before_seek = (clock > 1.05) & (clock < log["seek"])
    np.testing.assert_allclose(position[before_seek], clock[before_seek], atol=1e-4)

    def assert_heard(hz, start_s, end_s, times=clock):
        span = (times > start_s) & (times < end_s)
        assert span.sum() > RATE // 10
        expected = 0.5 * np.sin(2 * np.pi * hz * times[span])
        np.testing.assert_allclose(tone[span], expected, atol=1e-3)

    assert_heard(220, 1.05, log["select"])
    assert_heard(330, log["select"] + 0.4, log["swap"])
    assert_heard(275, log["swap"] + 0.4, log["seek"])
    jump_s = np.round(np.median((position - clock)[position > 5.0]) * RATE) / RATE
    assert_heard(275, 5.05, log["pause"], clock + jump_s)


def test_without_a_device_the_player_says_so_and_nothing_else(env):
    with play(env, RATE) as player:
        out, err = player.communicate(timeout=60)
    assert (player.returncode, err) == (0, "")
    assert json.loads(out.splitlines()[0]) == {"playing": False, "problem": NO_DEVICE}


def test_losing_the_device_stops_playback_with_a_notice(env, server):
    with play(env, RATE) as player:
        assert json.loads(player.stdout.readline())["playing"]
        time.sleep(0.3)
        server.kill()
        out, err = player.communicate(timeout=60)
    assert player.returncode == 0 and "Traceback" not in err
    assert "audio device" in json.loads(out)["problem"]


@pytest.mark.parametrize("rate", [8000, 16000, 24000, 32000, 44100, 48000, 192000])
def test_the_queue_outlasts_a_period_at_any_rate(rate):
    assert 0.01 < period_frames(rate) / rate < AHEAD_S - 0.02


# No virtual device changes its rate, so this script changes what Qt says of it.
ORDERED = """
import os
from PySide6.QtCore import QCoreApplication, QSocketNotifier
from PySide6.QtMultimedia import QAudioDevice, QAudioFormat, QMediaDevices
from dsp import ArrayAudio
from gui.playback import Player

def set_rate(rate):
    (stated := QAudioFormat()).setSampleRate(rate)
    QAudioDevice.preferredFormat = lambda _: stated

def announce():
    player.findChild(QMediaDevices).audioOutputsChanged.emit()

app, player = QCoreApplication([]), Player()
player.set_sources({"Original": ArrayAudio([0.1] * 480_000, 8000)})
orders = QSocketNotifier(0, QSocketNotifier.Type.Read)
orders.activated.connect(lambda: exec(os.read(0, 999)))
app.exec()
"""


def test_playback_follows_a_device_whose_rate_changes(env, server):
    def streams():
        command = ["pactl", "list", "short", "sink-inputs"]
        return subprocess.run(command, env=env, capture_output=True, text=True).stdout

    with running([sys.executable, "-c", ORDERED], env, stdin=subprocess.PIPE, text=True) as player:
        for order, rate in [
            ("player.play()", RATE),
            ("player.pause(); set_rate(44100); player.play()", 44100),
            ("set_rate(16000); announce()", 16000),
        ]:
            print(order, file=player.stdin, flush=True)
            wait_for(lambda rate=rate: f"{rate}Hz" in streams())


def test_the_chosen_device_plays_at_the_chosen_volume(env, server, tmp_path):
    second = ["sink_name=u", "sink_properties=device.description=Phones", f"rate={RATE}"]
    subprocess.run(["pactl", "load-module", "module-null-sink", *second], env=env, check=True)
    subprocess.run(["pactl", "set-default-sink", "t"], env=env, check=True)
    sound, _ = record(env, RATE, tmp_path / "recorded.raw", "Phones", "0.25", sink="u")
    assert np.abs(sound[:, 0]).max() == pytest.approx(0.5 * 0.25, rel=0.02)
