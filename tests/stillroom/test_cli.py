import subprocess
import sys

import numpy as np
import pytest
import soundfile

from stillroom.cli import main
from tests.material import RATE, gain_db, melody, repaired, span, with_burst

CLEAN = melody()
REPAIR = ["repair", "in.wav", "-o", "out.wav", "--regions", "labels.txt"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", with_burst(CLEAN), RATE, "FLOAT")
    (tmp_path / "labels.txt").write_text("3.0\t3.4\tcough\n")
    (tmp_path / "late.txt").write_text("30\t31\n")
    return tmp_path


def test_flags_give_the_samples_of_the_same_settings():
    assert main([*REPAIR, "--preset", "keep it live", "--method", "kam", "--k", "4"]) == 0
    expected = repaired(with_burst(CLEAN), span(3.0, 3.4, method="kam", k=4, wet=75))
    np.testing.assert_array_equal(soundfile.read("out.wav", always_2d=True)[0], expected)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "PCM_32", "DOUBLE"])
def test_depth_and_far_samples_are_kept(subtype):
    soundfile.write("in.wav", with_burst(CLEAN).astype(float) / 1.1, RATE, subtype)
    assert main(REPAIR) == 0
    before, after = (soundfile.read(name, always_2d=True)[0] for name in ("in.wav", "out.wav"))
    assert soundfile.info("out.wav").subtype == subtype
    assert gain_db(CLEAN / 1.1, before, after) > 8
    changed = np.flatnonzero(before != after) / RATE
    assert 2.989 <= changed.min() < changed.max() <= 3.411


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("in.wav", "late.txt", "late.txt"),
        ("in.wav", "missing.wav", "missing.wav"),
        ("labels.txt", "late.txt", "outside the recording"),
        ("out.wav", "nowhere/out.wav", "does not exist"),
        ("out.wav", "in.wav", "never overwritten"),
        ("out.wav", "out.xyz", "xyz"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_nothing(folder, capsys, old, new, cause):
    files = {path: path.read_bytes() for path in folder.iterdir()}
    assert main([new if word == old else word for word in REPAIR]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert {path: path.read_bytes() for path in folder.iterdir()} == files


def test_a_wrong_flag_gets_one_line(capsys):
    with pytest.raises(SystemExit) as stopped:
        main([*REPAIR, "--method", "magic"])
    assert stopped.value.code == 2
    assert len(capsys.readouterr().err.splitlines()) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_the_demo_is_repaired_to_files(folder, monkeypatch, capsys):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert main([]) == 0
    before, after = (folder / "stillroom-demo" / f"demo-{n}.wav" for n in ("before", "after"))
    assert str(after) in capsys.readouterr().out
    assert main([]) == 0
    assert (folder / "stillroom-demo 2" / after.name).exists()
    assert soundfile.read(after)[0].std() < soundfile.read(before)[0].std()


def test_a_repair_loads_nothing_slow():
    script = f"import sys, stillroom.cli as c; c.main({REPAIR}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "dsp.repair.engine.repairer" in loaded
    assert not {"librosa", "numba", "scipy.signal", "PySide6"} & set(loaded.split())
