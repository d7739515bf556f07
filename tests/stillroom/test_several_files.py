import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from stillroom.cli import main
from tests.concert import microphones, recorder_files, write
from tests.material import RATE, with_burst

SOUNDS = [with_burst(sound, 8.8, 9.2) for sound in microphones()]


@pytest.fixture
def repair(tmp_path):
    (tmp_path / "cough.txt").write_text("8.7\t9.3\n")
    labels = "--regions", tmp_path / "cough.txt"
    return lambda *words: main(["repair", *map(str, (*words, *labels))])


def changed_s(before, after):
    differs = np.nonzero(soundfile.read(before)[0] != soundfile.read(after)[0])[0]
    return differs.min() / RATE, differs.max() / RATE


def test_parts_are_repaired_as_the_whole_would_be(tmp_path, repair):
    assert not repair(write(tmp_path / "whole.wav", SOUNDS[0]), "-o", tmp_path / "a.wav")
    assert not repair(
        *recorder_files(tmp_path, SOUNDS[:1]), "--as", "parts", "-o", tmp_path / "b.wav"
    )
    assert np.array_equal(*(soundfile.read(tmp_path / name)[0] for name in ("a.wav", "b.wav")))


def test_every_part_of_every_microphone_comes_back(tmp_path, repair, capsys):
    paths, out = recorder_files(tmp_path, SOUNDS), tmp_path / "out"
    assert repair(*paths, "-o", out) and "look like microphones" in capsys.readouterr().err
    assert not repair(*paths, "--as", "microphones", "-o", out)
    for path in paths:
        wanted_s = (8.7, 9) if "0001" in path.name else (0, 0.3)
        assert changed_s(path, out / path.name) == pytest.approx(wanted_s, abs=0.05)
    assert repair(*paths, "--as", "microphones", "-o", out)
    assert "--force" in capsys.readouterr().err
    assert repair(*paths, "--as", "microphones", "-o", tmp_path, "--force")
    assert "original" in capsys.readouterr().err


def test_times_are_those_of_the_first_file(tmp_path, repair):
    early = np.concatenate([np.zeros((2 * RATE, 1)), SOUNDS[1]])
    paths = (
        write(tmp_path / "main.wav", SOUNDS[0], 3 * RATE),
        write(tmp_path / "spot.wav", early, RATE),
    )
    assert not repair(*paths, "--as", "microphones", "-o", tmp_path / "out")
    for path, wanted_s in zip(paths, [(8.7, 9.3), (10.7, 11.3)], strict=True):
        assert changed_s(path, tmp_path / "out" / path.name) == pytest.approx(wanted_s, abs=0.05)


def test_a_failure_leaves_no_folder(tmp_path, repair):
    paths = recorder_files(tmp_path, [sound[: 5 * RATE] for sound in SOUNDS], split_s=2)
    assert repair(*paths, "--as", "microphones", "-o", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_saved_example_gives_its_mix_and_its_files(tmp_path, repair):
    paths = recorder_files(tmp_path, SOUNDS)
    example = Path(__file__).parents[1] / "examples" / "project-v3-microphones.stillroom"
    project = shutil.copy(example, tmp_path)
    assert not main(["export", project, "--files", "-o", str(tmp_path / "saved")])
    assert not repair(*paths, "--as", "microphones", "-o", tmp_path / "direct")
    for path in paths:
        saved, direct = (tmp_path / folder / path.name for folder in ("saved", "direct"))
        assert saved.read_bytes() == direct.read_bytes() != path.read_bytes()
    assert not main(["export", project, "-o", str(tmp_path / "mix.wav")])
    # The example has the main pair at -6 dB, the voice hard left, and the violin muted.
    wanted = 10 ** (-6 / 20) * SOUNDS[0] + SOUNDS[1] * [1, 0]
    assert np.allclose(soundfile.read(tmp_path / "mix.wav")[0][:RATE], wanted[:RATE], atol=1e-5)
