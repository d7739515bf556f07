import importlib
from pathlib import Path

import pytest
import soundfile

from dsp.audio.demo import RATE, make_demo


@pytest.fixture
def judge(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[2] / "packaging")
    return importlib.import_module("clean_system_judge")


def test_only_a_real_repair_of_the_cough_passes(judge, tmp_path):
    def written(name, samples):
        soundfile.write(tmp_path / f"{name}.wav", samples, RATE, "FLOAT")
        return str(tmp_path / f"{name}.wav")

    demo = make_demo()
    noisy, clean = (audio.read(0, audio.length) for audio in (demo.noisy, demo.clean))
    span = slice(2 * RATE, 4 * RATE)
    repaired, silenced = noisy.copy(), noisy.copy()
    repaired[span], silenced[span] = 0.9 * clean[span] + 0.1 * noisy[span], 0
    before = written("before", noisy)
    judge.cough(before, written("repaired", repaired))
    for wrong, cause in ((noisy, "fall"), (silenced, "fall"), (repaired * 0.99, "far from")):
        with pytest.raises(SystemExit, match=cause):
            judge.cough(before, written("wrong", wrong))
    judge.same(before, before)
    with pytest.raises(SystemExit, match="differ"):
        judge.same(before, written("repaired", repaired))
