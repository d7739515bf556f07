import subprocess
import sys

from dsp.networks import MODELS
from stillroom import checks
from stillroom.cli import main
from stillroom.commands import doctor


def test_this_installation_is_in_working_order():
    done = subprocess.run(
        [sys.executable, "-m", "stillroom", "doctor"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert all(name in done.stdout for name in checks.all_checks())
    assert "drew Repair" in done.stdout and "and a chart" in done.stdout
    assert all(model.stem in done.stdout for model in MODELS.glob("*.onnx"))


def test_a_broken_part_fails_without_hiding_the_rest_and_a_warning_does_not(monkeypatch, capsys):
    def absent(folder):
        raise checks.Advisory("none found")

    parts = {"Devices": absent}
    monkeypatch.setattr(doctor, "all_checks", lambda: parts)
    assert main(["doctor"]) == 0
    parts = {"Broken": lambda folder: 1 / 0, "Fine": lambda folder: "seen"}
    assert main(["doctor"]) == 1
    lines = [line.split()[:2] for line in capsys.readouterr().out.splitlines()]
    assert all(
        line in lines for line in (["warning", "Devices"], ["FAILED", "Broken"], ["ok", "Fine"])
    )
