from pathlib import Path

from dsp import load_project
from dsp.compare.comping.joins import Cut
from dsp.project.compare import Passage, StoredTake, pins_between

EXAMPLE = Path(__file__).parents[2] / "examples" / "project-v3-takes.stillroom"


def test_the_example_keeps_its_takes_joins_and_bar_numbers():
    project = load_project(EXAMPLE)
    assert not project.problems
    assert project.takes[0].takes[1] == StoredTake(7, 59, 70, "Best trill", "Überraschend gut", 4)
    assert project.comps[0].passages[1] == Passage(1.5, 4, 2, 7, True, Cut(1.5, 61, 0.25), 120)
    assert project.bars[0].beats.counts[:, 0].tolist() == [7, 7, 8, 8, 1]
    assert pins_between(project.pins, 2, 1, take=7) == ((61.5, 2),)
    assert not pins_between(project.pins, 2, 1)
