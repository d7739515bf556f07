import numpy as np
import pytest
import soundfile

from dsp.audio.labels.files import read_labels
from stillroom.cli import main

RATE = 22050


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    notes = 220 * 2 ** (np.random.default_rng(0).integers(0, 24, 30) / 12)
    for name, note_s in (("a.wav", 0.4), ("b.wav", 0.5)):
        t = np.arange(round(note_s * RATE)) / RATE
        tune = np.sin(2 * np.pi * notes[:, None] * t) * np.exp(-6 * t)
        soundfile.write(name, 0.4 * tune.ravel(), RATE)
    (tmp_path / "in.txt").write_text("4\t8\ttheme\n")
    return ["align", "a.wav", "b.wav", "-o", "path.csv"]


def test_the_stretched_take_and_the_labels_are_written(command):
    flags = ["--stretched", "out.wav", "--labels", "in.txt", "--labels-out", "out.txt"]
    assert main([*command, *flags]) == 0
    (label,) = read_labels("out.txt")
    assert (label.start_s, label.end_s) == pytest.approx((5, 10), abs=0.06)
    a, out = (soundfile.read(name)[0] for name in ("a.wav", "out.wav"))
    ours, theirs = (np.abs(np.fft.rfft(x.reshape(30, -1))).argmax(axis=1) for x in (a, out))
    np.testing.assert_allclose(ours[1:-1], theirs[1:-1], atol=1)


@pytest.mark.parametrize(
    "flags",
    [
        ["--labels", "in.txt"],
        ["--labels", "in.txt", "--labels-out", "in.txt"],
        ["--labels", "in.txt", "--labels-out", "path.csv"],
        ["--stretched", "a.wav"],
        ["--stretched", "out.xyz"],
    ],
)
def test_a_mistake_is_caught_before_anything_is_written(command, flags, tmp_path, capsys):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main([*command, *flags]) != 0
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert len(capsys.readouterr().err.strip().splitlines()) == 1
