import shutil
from pathlib import Path

import pytest

from gui.models.preferences import Preferences

EXAMPLE = Path(__file__).parents[2] / "examples" / "preferences-v1.json"


def test_the_saved_example_loads(private_home):
    shutil.copy(EXAMPLE, private_home / "preferences.json")
    recent = ["Concerts/Brahms.wav", "Concerts/Dvořák.stillroom"]
    assert Preferences.load() == Preferences(recent, brush_px=48, follow_playhead=False)


def test_the_saved_example_of_version_2_loads(private_home):
    shutil.copy(EXAMPLE.with_name("preferences-v2.json"), private_home / "preferences.json")
    preferences = Preferences.load()
    assert (preferences.folded_panels, preferences.send_back) == (["lists"], "beside")


def test_recent_files_are_the_ten_newest_without_repeats(tmp_path):
    preferences = Preferences()
    for number in [*range(12), 5]:
        preferences.remember(tmp_path / f"{number}.wav")
    stems = [int(Path(path).stem) for path in Preferences.load().recent]
    assert stems == [5, 11, 10, 9, 8, 7, 6, 4, 3, 2]


@pytest.mark.parametrize(
    "text",
    ["", "[1]", '{"format": "stillroom-preferences", "version": 1, "recent": [3], "brush_px": ""}'],
)
def test_a_damaged_file_gives_the_defaults(private_home, text):
    (private_home / "preferences.json").write_text(text)
    assert Preferences.load() == Preferences()
