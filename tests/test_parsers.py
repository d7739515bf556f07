"""Whatever a file holds, a parser gives a value or a StillroomError."""

import json
import os
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsp import StillroomError, read_labels
from dsp.keywords.dictionary import read_dictionary
from dsp.limits import LONGEST_S
from dsp.project.storage import load_project, save_project
from dsp.repair.labelled import regions_from_labels
from dsp.repair.presets import list_presets
from gui.models.preferences import Preferences

EXAMPLES = Path(__file__).parent / "examples"
ODD = [None, True, -1, 0, 1.5, 10**400, 1e308, float("nan"), "", "1", "a\0", "\ud800", "x" * 5000]
ODD += [[], [[]], [1, "a"], ["a\0"], {}, {"self": 1}]
HEADINGS = ["", "#,Name,Start,End,Length\n", "Name\tStart\tDuration\tTime Format\n"]
PIECES = [*'\t\t,,;| \n\n"\\#-:.²٣', "1", "2.5", "1:02", "1e999", "9" * 400, "nan", "48000 Hz", "é"]


def use_labels(path):
    labels = read_labels(path)
    assert all(-LONGEST_S <= each.start_s <= each.end_s <= LONGEST_S for each in labels)
    assert len(regions_from_labels(labels)) <= len(labels)


def use_project(path):
    project = load_project(path)
    for track in project.tracks:
        for region in track.regions:
            hash(region)
            assert region.to_label().start_s >= 0
        for each, now in track.review.statuses(track.numbered_regions).items():
            hash(each.region(now.span, track.review.match_settings))
    save_project(path, project)


def use_preferences(path):
    preferences = Preferences.load()
    assert isinstance(preferences.folder, Path)
    preferences.save()


PARSERS = {
    "labels.txt": use_labels,
    "project-v1.stillroom": use_project,
    "project-v2.stillroom": use_project,
    "project-v2-full.stillroom": use_project,
    "project-v3.stillroom": use_project,
    "project-v3-locked.stillroom": use_project,
    "project-v3-takes.stillroom": use_project,
    "presets-v1.json": lambda path: list_presets(),
    "presets-v2.json": lambda path: list_presets(),
    "preferences-v1.json": use_preferences,
    "keyword-v1.json": read_dictionary,
}


def parse(example, content):
    path = Path(os.environ["STILLROOM_HOME"]) / example.replace("-v1", "").replace("-v2", "")
    path.write_bytes(content)
    with suppress(StillroomError):
        PARSERS[example](path)


def places(node):
    keys = list(node) if isinstance(node, dict) else range(min(len(node), 2))
    for key in keys:
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


@pytest.mark.parametrize("example", list(PARSERS)[1:])
@settings(max_examples=250)
@given(random=st.randoms(use_true_random=True))
def test_documents_with_odd_values(example, random):
    document = json.loads((EXAMPLES / example).read_bytes())
    node, key = random.choice(list(places(document)))
    if random.random() < 0.1:
        del node[key]
    else:
        node[key] = random.choice(ODD)
    parse(example, json.dumps(document).encode())


@pytest.mark.parametrize("example", PARSERS)
@given(where=st.floats(0, 1), cut=st.integers(0, 9000), junk=st.binary(max_size=8))
def test_damaged_bytes(example, where, cut, junk):
    content = (EXAMPLES / example).read_bytes()
    at = round(where * len(content))
    parse(example, content[:at] + junk + content[at + cut :])


@settings(max_examples=400)
@given(st.sampled_from(HEADINGS), st.lists(st.sampled_from(PIECES), max_size=14))
def test_label_soup(heading, pieces):
    parse("labels.txt", (heading + "".join(pieces)).encode())
