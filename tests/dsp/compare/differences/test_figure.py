import re
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
from PIL import Image
from pytest import approx

from dsp import ArrayAudio, StillroomError
from dsp.compare.alignment.path import Alignment
from dsp.compare.beats.grid import Beats
from dsp.compare.differences.charts import Pair
from dsp.compare.differences.figure import PANES, FigurePlan, write_figure
from dsp.compare.differences.performances import AlignedTake
from stillroom.cli import main
from tests.dsp.compare.playing import CHORDS, RATE, perform

SVG = "{http://www.w3.org/2000/svg}"
NAME = "_$5 <take> & $6"


def swelling():
    """Two takes of a tone. The second is loudest at 0:15, where bar 4 starts."""
    t = np.arange(40 * RATE) / RATE
    tone = 0.05 * np.sin(2 * np.pi * 440 * t)
    a, b = ArrayAudio(tone, RATE), ArrayAudio(tone * (1 + 8 * np.exp(-np.abs(t - 15))), RATE)
    same = Alignment.identity(40.0)
    takes = AlignedTake(1, "Concert", a, same), AlignedTake(2, NAME, b, same)
    return Pair(a, b, same, takes, Beats.counted(np.arange(0, 40, 1.25)))


@pytest.mark.parametrize("span_s", [None, (10.0, 30.0)])
def test_a_peak_stands_above_its_time_and_under_its_bar(tmp_path, span_s):
    write_figure(path := tmp_path / "f.svg", swelling(), FigurePlan(["loudness"], 20, 8, span_s))
    root = ElementTree.parse(path).getroot()
    texts = {text.text: float(text.get("x", 0)) for text in root.iter(f"{SVG}text")}
    line = root.find(f".//{SVG}g[@id='take2']/{SVG}path").get("d")
    xs, ys = np.array(re.findall(r"[\d.]+", line), float).reshape(-1, 2).T
    assert xs[ys.argmin()] == approx((texts["0:10"] + texts["0:20"]) / 2, abs=2)
    assert xs[ys.argmin()] == approx(texts["4"], abs=2)
    assert {NAME, "Concert", "Bar", "Loudness (LUFS)"} <= texts.keys()
    assert float(root.get("width").removesuffix("pt")) == approx(20 / 2.54 * 72, abs=0.01)


def test_the_command_draws_every_pane_on_white_at_the_chosen_size(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(("a.wav", "b.wav")):
        soundfile.write(name, perform(CHORDS[:20], seed)[0], RATE)
    command = ["align", "a.wav", "b.wav", "-o", "p.csv", "--force", "--figure"]
    assert not main(
        [*command, "f.png", "--panes", *PANES, "--width-cm", "12.7", "--height-cm", "25.4"]
    )
    with Image.open("f.png") as picture:
        assert picture.size == (1500, 3000) and picture.getpixel((0, 0))[:3] == (255, 255, 255)
    for _ in range(2):
        assert not main([*command, "f.pdf"])
    assert (tmp_path / "f.pdf").read_bytes().startswith(b"%PDF")
    assert main([*command, "f.jpg"]) and main([*command, "g.svg", "--panes", *PANES])


def test_a_plan_needs_known_charts():
    for panes in ([], ["colour"]):
        with pytest.raises(StillroomError, match="some of these charts"):
            FigurePlan(panes)
