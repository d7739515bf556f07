"""Every command gives a result or one clear line, whatever the samples."""

import numpy as np
import pytest
import soundfile

from stillroom.cli import main

RATE = 16000
TONE = 0.3 * np.sin(2 * np.pi * 440 * np.arange(2 * RATE) / RATE)
SOUNDS = {
    "silence": (np.zeros((2 * RATE, 2)), RATE),
    "nans": (np.full(2 * RATE, np.nan), RATE),
    "absurd": (np.where(np.arange(len(TONE)) % 999, 1e5 * TONE, 1e30), RATE),
    "short": (TONE[:100], RATE),
    "one sample": (TONE[9:10], RATE),
    "8 kHz": (TONE, 8000),
    "384 kHz, 16 channels": (np.tile(TONE[:20_000, None], 16), 384000),
}
COMMANDS = [
    "repair in.wav --regions labels.txt -o out.wav",
    "repair in.wav --detect -o out.wav",
    "detect in.wav -o out.txt",
    "align in.wav in.wav -o out.csv",
    "align tone.wav in.wav -o out.csv --stretched out.wav",
    "onsets in.wav -o out.txt",
    "similar in.wav --start 0 --end {end} -o out.txt",
    "separate in.wav -o out",
    "morph in.wav tone.wav -o out.wav",
]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("sound", SOUNDS)
@pytest.mark.parametrize("command", COMMANDS)
def test_a_result_or_one_line(tmp_path, monkeypatch, capsys, command, sound):
    monkeypatch.chdir(tmp_path)
    samples, rate = SOUNDS[sound]
    soundfile.write("in.wav", samples, rate, "FLOAT")
    soundfile.write("tone.wav", TONE, RATE)
    end_s = min(0.4, len(samples) / rate)
    (tmp_path / "labels.txt").write_text(f"0\t{end_s:.6f}\n")
    status = main(command.format(end=end_s).split())
    if status:
        lines = capsys.readouterr().err.splitlines()  # earlier ones report the steps that worked
        assert status == 1
        assert [line for line in lines if line.startswith("stillroom: ")] == lines[-1:]
    else:
        assert list(tmp_path.glob("out*"))
    for path in [*tmp_path.glob("out.wav"), *tmp_path.glob("out/*.wav")]:
        assert np.isfinite(soundfile.read(path)[0]).all()
