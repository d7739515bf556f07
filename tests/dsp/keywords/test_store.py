import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import soundfile

from dsp import ArrayAudio, StillroomError
from dsp.keywords import dictionary as dictionaries
from dsp.keywords import store as keywords
from dsp.keywords.dictionary import learn_dictionary, read_dictionary
from stillroom.cli import main

EXAMPLE = Path(__file__).parents[2] / "examples" / "keyword-v1.json"


def beep(hz=2000, rate=16000):
    return ArrayAudio(0.3 * np.sin(2 * np.pi * hz * np.arange(rate // 2) / rate), rate)


def teach(name, hz=2000):
    keywords.save_keyword(learn_dictionary(name, [beep(hz)]))


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
def test_a_tone_keeps_its_pitch_at_any_rate(rate):
    freqs = np.fft.rfftfreq(4096, 1 / rate)
    for dictionary in (learn_dictionary("beep", [beep()]), read_dictionary(EXAMPLE)):
        power = (dictionary.atoms_at(freqs) ** 2).sum(axis=0)
        assert power[np.abs(freqs - 2000) < 50].sum() > 0.9 * power.sum()


@pytest.mark.parametrize(
    ("word", "name"),
    [
        ("Coughing", "cough"),
        ("door", "door-slam"),
        ("sneezes", "sneeze"),
        ("zeppelin", None),
        ("chair", "chair-creak"),
        ("applause", "clapping"),
        ("Sweet wrappers", "wrapper-rustle"),
        ("footstep", "footsteps"),
    ],
)
def test_plain_variants(word, name):
    assert keywords.resolve_keyword(word) == name


def test_completion_and_credits():
    assert keywords.complete_keyword("Do")[:3] == ["dog-bark", "door-creak", "door-slam"]
    assert [bool(keyword.credits) for keyword in keywords.list_keywords()] == [True] * 36


@pytest.mark.parametrize("name", ["../../up", "咳", "CON", "a\\b:c"])
def test_a_name_is_never_a_path(name, private_home):
    teach(name)
    assert keywords.load_keyword(name).name == name
    assert [path.parent for path in private_home.rglob("*.json")] == [private_home / "keywords"]


def test_reteaching_changes_the_stamp_and_deleting_restores_a_built_in():
    stamps = [keywords.keyword_stamp(["cough"])]
    for hz in (1000, 2000):
        teach("Cough", hz)
        stamps.append(keywords.keyword_stamp(["cough"]))
    keywords.delete_keyword("cough")
    assert len(set(stamps)) == 3
    assert keywords.keyword_stamp(["cough"]) == stamps[0]
    with pytest.raises(StillroomError, match="built in"):
        keywords.delete_keyword("cough")


def test_a_damaged_file_spares_the_others_and_can_be_deleted(private_home):
    teach("one")
    teach("two")
    next(private_home.rglob("one*.json")).write_text("{")
    assert keywords.load_keyword("two").name == "two"
    with pytest.raises(StillroomError, match="damaged"):
        keywords.load_keyword("one")
    keywords.delete_keyword("one")
    assert keywords.damaged_keywords() == []


def test_the_commands(tmp_path, capsys):
    soundfile.write(tmp_path / "beep.wav", beep().samples, 16000)
    (tmp_path / "broken.wav").write_text("no sound")
    assert main(["train", "beep", "--from", str(tmp_path)]) == 0
    assert "Skipped broken.wav" in capsys.readouterr().err
    assert main(["keywords", "--rename", "beep", "cough"]) == 1
    assert main(["keywords", "--rename", "beep", "pager"]) == 0
    assert main(["keywords"]) == 0
    listed = capsys.readouterr().out
    assert "pager\ttaught" in listed and "beep\ttaught" not in listed
    assert main(["keywords", "--delete", "pager"]) == 0
    assert keywords.resolve_keyword("pager") is None


def test_thousands_of_examples_are_sampled_evenly_in_bounded_memory(monkeypatch):
    monkeypatch.setattr(dictionaries, "MOST_FRAMES", 100)
    examples = (np.full((30, 500), number, np.float32) for number in range(2000))
    tracemalloc.start()
    sample = dictionaries._even_sample(examples)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(sample[:, 0], np.linspace(0, 1999, 100), atol=20)
    assert peak < 2000 * 30 * 500 * 4 / 20


@pytest.mark.parametrize(
    ("word", "meant"),
    [("couhg", "cough"), ("Dgo", "dog-bark"), ("aplause", "clapping"), ("zither", None)],
)
def test_a_slip_is_traced_to_its_keyword(word, meant):
    assert keywords.near_keyword(word) == meant
