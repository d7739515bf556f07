"""The rendered pianos and their tables, from match files of a few notes."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from benchmarks.gather.pianos import Piano
from benchmarks.gather.programs import GatherError
from benchmarks.gather.recipes import RECIPES
from benchmarks.rendering import SOUNDFONT

# An upbeat, a spread chord with a note left out, a wrong note, and a last note under the pedal.
PLAYED = """info(midiClockUnits,480).
snote(n1,[E,n],4,0:3,0,1/4,-1.0000,0.0000,[v1])-note(n0,64,96,300,70,0,1).
snote(n2,[C,#],4,1:1,0,1/4,0.0000,1.0000,[v1])-note(n1,61,960,1100,70,0,1).
snote(n3,[E,n],4,1:1,0,1/4,0.0000,1.0000,[v2])-note(n2,64,984,1100,70,0,1).
snote(n4,[A,n],4,1:1,0,1/4,0.0000,1.0000,[v3])-note(n3,69,1056,1100,70,0,1).
snote(n5,[A,n],2,1:1,0,1/4,0.0000,1.0000,[v4])-deletion.
insertion-note(n4,50,1440,1500,40,0,1).
snote(n6,[A,n],4,2:1,0,1/4,3.0000,4.0000,[v1])-note(n5,69,{last},{last_up},90,0,1).
sustain(2800,100).
sustain(4800,10).
"""


@pytest.fixture
def made(tmp_path):
    sources = [tmp_path / "a.match", tmp_path / "b.match"]
    for source, last in zip(sources, (2880, 3840), strict=True):
        source.write_text(PLAYED.format(last=last, last_up=last + 50))

    def make(recipe, name="table", count=1):
        recipe(None, sources[:count], tmp_path / name)
        return tmp_path / name

    return make


@pytest.mark.parametrize(
    ("recipe", "count", "lines"),
    [
        ("note-onsets", 1, "0.1000 1.0000 1.1000 1.5000 3.0000"),
        ("bar-times", 1, "bar,a_s 1,1.0250 2,3.0000"),
        ("pair-times", 2, "a_s,b_s 0.1000,0.1000 1.0250,1.0250 3.0000,4.0000"),
        ("late-pair-times", 2, "a_s,b_s 0.1000,9.1000 1.0250,10.0250 3.0000,13.0000"),
    ],
)
def test_tables(made, recipe, count, lines):
    assert made(RECIPES[recipe], count=count).read_text().split() == lines.split()


@pytest.mark.skipif(
    not (shutil.which("fluidsynth") and Path(SOUNDFONT).is_file()), reason="needs FluidSynth"
)
def test_a_flat_piano_keeps_its_time_and_its_pedal(made):
    sound, rate = soundfile.read(made(Piano(cents=-100, late_s=2).play, "b.ogg"))
    last = 4 * rate + np.argmax(np.abs(sound[4 * rate :]) > 0.05)
    assert last / rate == pytest.approx(5, abs=0.03)
    held = np.abs(np.fft.rfft(sound[round(5.8 * rate) :][:rate]))
    assert held.argmax() == pytest.approx(415.3, abs=2)


def test_another_kind_of_file_is_refused(tmp_path):
    (source := tmp_path / "a.match").write_text("<html>")
    with pytest.raises(GatherError, match="not a match file"):
        RECIPES["note-onsets"](None, [source], tmp_path / "table")
