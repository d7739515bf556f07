"""The list of recordings, and the setting that says where they are."""

import re

import pytest

from benchmarks import data, recordings
from benchmarks.gather.recipes import RECIPES, checksum

LISTED = recordings.entries()


def test_every_file_has_a_credit_a_licence_and_a_checksum():
    for entry in LISTED:
        assert entry.credit and entry.licence and re.fullmatch("[0-9a-f]{40}", entry.checksum)
        if entry.can_be_gathered:
            assert entry.recipe in RECIPES
            for source in entry.sources:
                assert source.repository and source.path
                assert source.commit or entry.recipe == "copy"


def test_nothing_that_is_scored_as_unheard_is_learned_from():
    def marks(*parts):
        chosen = [entry for entry in LISTED if entry.lies_in(parts) and entry.can_be_gathered]
        sources = {(one.repository, one.path) for entry in chosen for one in entry.sources}
        return sources | {entry.checksum for entry in chosen}

    learned = marks("learn", "noise/train", "music")
    unheard = marks("field", "noise/test", "concerts", "live", "damaged")
    assert learned and unheard and not learned & unheard


def test_the_copies_here_are_the_listed_ones(shared_data):
    for entry in LISTED:
        if entry.lies_in(["music", "notes"]):
            assert checksum(shared_data / entry.file, entry.recipe) == entry.checksum


def test_the_setting_comes_first_and_a_copy_beside_the_checkout_is_only_read(tmp_path, monkeypatch):
    monkeypatch.delenv("STILLROOM_DATA", raising=False)
    monkeypatch.setattr(data.platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "cache")
    monkeypatch.setattr(data, "BESIDE_CHECKOUT", beside := tmp_path / "beside")
    cache = tmp_path / "cache" / "recordings"
    assert data.data_folder() == cache
    beside.mkdir()
    assert (data.data_folder(), data.data_folder(to_fill=True)) == (beside, cache)
    cache.mkdir(parents=True)
    assert data.data_folder() == cache
    monkeypatch.setenv("STILLROOM_DATA", str(chosen := tmp_path / "chosen"))
    assert data.data_folder() == data.data_folder(to_fill=True) == chosen


def test_an_incomplete_folder_is_pointed_out(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(recordings, "DATA", tmp_path)
    with pytest.raises(SystemExit, match="STILLROOM_DATA"):
        recordings.expect(voices := tmp_path / "voices")
    voices.mkdir()
    (voices / "singing-female.wav").touch()
    recordings.expect(voices)
    assert "voices/vignesh.wav" in capsys.readouterr().err
    (voices / "vignesh.wav").touch()
    recordings.expect(voices)
    assert not capsys.readouterr().err
