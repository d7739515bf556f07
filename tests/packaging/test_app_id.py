"""The app id has changed since the first release. What its users stored must still be found."""

import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

from dsp.keywords.store import list_keywords
from dsp.repair.presets import list_presets
from gui.models.preferences import Preferences

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
RELEASED_FOLDERS = {"linux": ".local/share", "darwin": "Library/Application Support"}


def test_the_id_claims_no_domain_and_succeeds_the_released_one(load):
    linux, macos = load("linux"), load("macos")
    component = ElementTree.parse(linux.DATA / "metainfo.xml")
    assert component.findtext("id") == macos.IDENTIFIER
    assert Path(linux.METAINFO).name == f"{macos.IDENTIFIER}.metainfo.xml"
    assert macos.IDENTIFIER.startswith("local.") and macos.PROJECT_TYPE.startswith("local.")
    assert component.findtext("replaces/id") == "app.stillroom.Stillroom"


def test_settings_are_found_where_the_first_release_left_them(monkeypatch, tmp_path):
    monkeypatch.delenv("STILLROOM_HOME")
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    if sys.platform == "win32":
        monkeypatch.setattr("platformdirs.windows.get_win_folder", lambda _: str(tmp_path))
    presets, keywords = set(list_presets()), len(list_keywords())
    folder = tmp_path / RELEASED_FOLDERS.get(sys.platform, "") / "Stillroom"
    (folder / "keywords").mkdir(parents=True)
    shutil.copy(EXAMPLES / "preferences-v1.json", folder / "preferences.json")
    shutil.copy(EXAMPLES / "presets-v1.json", folder / "presets.json")
    shutil.copy(EXAMPLES / "keyword-v1.json", folder / "keywords" / "beep.json")
    assert Preferences.load() != Preferences()
    assert set(list_presets()) > presets
    assert len(list_keywords()) == keywords + 1
