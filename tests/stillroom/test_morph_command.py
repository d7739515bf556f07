import numpy as np
import pytest
import soundfile

from stillroom.cli import main


@pytest.fixture
def notes(tmp_path):
    for name, pitch_hz, rate, seconds in (("a", 200, 22050, 0.6), ("b", 450, 48000, 1.0)):
        times = np.arange(round(seconds * rate)) / rate
        tone = sum(np.sin(2 * np.pi * k * pitch_hz * times) / k**2 for k in range(1, 6))
        soundfile.write(tmp_path / f"{name}.wav", 0.3 * tone * np.hanning(len(times)) ** 0.3, rate)
    return [str(tmp_path / name) for name in ("a.wav", "b.wav", "out.wav")]


def strongest_hz(samples, rate):
    return abs(np.fft.rfft(samples, rate)).argmax()


def test_notes_at_different_rates_meet_halfway(notes):
    a, b, out = notes
    assert main(["morph", a, b, "--amount", "0.5", "-o", out]) == 0
    samples, rate = soundfile.read(out)
    assert (rate, len(samples)) == (48000, 38400)
    assert strongest_hz(samples, rate) == pytest.approx(300, abs=2)


def test_a_glide_starts_at_a_and_ends_at_b(notes):
    a, b, out = notes
    assert main(["morph", a, b, "--glide", "-o", out]) == 0
    samples, rate = soundfile.read(out)
    ends = [strongest_hz(end, rate) for end in (samples[:4000], samples[-4000:])]
    assert ends == pytest.approx([200, 450], abs=5)


@pytest.mark.parametrize(("side", "pitch_hz"), [("a", 200), ("b", 450)])
@pytest.mark.parametrize("way", [["--amount", "0.7"], ["--glide"]])
def test_a_locked_pitch_holds_from_end_to_end(notes, side, pitch_hz, way):
    a, b, out = notes
    assert main(["morph", a, b, "--pitch", side, *way, "-o", out]) == 0
    samples, rate = soundfile.read(out)
    parts = [strongest_hz(part, rate) for part in np.array_split(samples, 4)]
    assert parts == pytest.approx([pitch_hz] * 4, abs=2)


def test_a_mistake_names_its_cause_and_writes_nothing(notes, tmp_path, capsys):
    a, b, out = notes
    soundfile.write(b, np.zeros(20000), 22050)
    for arguments, cause in (
        (["-o", out], "Second note"),
        (["-o", out, "--amount", "2"], "from 0 to 1"),
        (["-o", a], "never overwritten"),
    ):
        assert main(["morph", a, b, *arguments]) != 0
        assert cause in capsys.readouterr().err
    assert not (tmp_path / "out.wav").exists()
