"""Damage that is only met in the middle of a file reaches the user, whatever reads it."""

import numpy as np
import pytest
import soundfile

import dsp
from stillroom.cli import main

RATE = 16000


@pytest.fixture
def takes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    time_s = np.arange(4 * RATE) / RATE
    pitches = 220 * 2 ** (np.array([0, 4, 7, 2, 9, 5, 11, 12])[(2 * time_s).astype(int)] / 12)
    tune = 0.3 * np.sin(2 * np.pi * pitches * time_s) * np.exp(-3 * (time_s % 0.5))
    for name in ("whole.flac", "damaged.flac"):
        soundfile.write(name, tune, RATE, "PCM_24")
    content = bytearray((tmp_path / name).read_bytes())
    content[len(content) // 2 : len(content) // 2 + 500] = bytes(500)
    (tmp_path / name).write_bytes(content)


@pytest.mark.parametrize(
    "command",
    [
        "detect damaged.flac -o found.txt",
        "repair damaged.flac --dehum -o out.wav",
        "align whole.flac damaged.flac -o path.csv",
    ],
)
def test_a_command_warns_once(takes, capsys, command):
    assert not main(command.split())
    assert capsys.readouterr().err.count("Warning: damaged.flac has gaps or damage") == 1


def test_python_warns(takes):
    with (
        dsp.Recording("damaged.flac") as take,
        pytest.warns(dsp.DamageWarning, match="damaged.flac"),
    ):
        dsp.find_noises(take)
    assert take.damage == take.later_notes != []
