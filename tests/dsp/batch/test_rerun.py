"""A second run never costs a result or a correction, and the reports tell the truth."""

import hashlib
import json
import os
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from dsp import Recording, Settings, StageSettings, StillroomError, read_labels, repair_folder
from dsp.batch import ledger
from dsp.batch.state import STATE_NAME, Outcome, read_state, write_state
from stillroom.cli import main
from tests.dsp.audio.writing.test_video import make_video, picture
from tests.dsp.batch.test_folder import contents, record, redone, report
from tests.material import RATE, melody

OTHER = Settings(wet=50)


@pytest.fixture
def card(tmp_path):
    record(tmp_path / "card/a.wav")
    return tmp_path / "card"


@pytest.fixture
def out(card, tmp_path):
    repair_folder(card, tmp_path / "out")
    return tmp_path / "out"


def sound(path):
    return soundfile.read(path)[0]


def test_another_card_with_the_same_name_size_and_date_gets_its_own_result(card, out):
    monday, before = (out / "a.wav").read_bytes(), (card / "a.wav").stat()
    record(card / "a.wav", seed=4)
    os.utime(card / "a.wav", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert (redone(card, out), redone(card, out)) == (["a.wav"], [])
    assert (out / "a.wav").read_bytes() == monday
    assert np.array_equal(sound(out / "a (2).wav")[:RATE], sound(card / "a.wav")[:RATE])
    assert (out / "stillroom-report.csv").read_text("utf-8").count('"done"') == 2


def test_copies_with_new_dates_are_still_done(card, out, tmp_path):
    copies = (shutil.copytree(f, f"{f}2", copy_function=shutil.copy) for f in (card, out))
    assert redone(*copies) == []


def test_an_edited_result_is_kept_unless_forced(card, out):
    soundfile.write(out / "a.wav", melody(2), RATE)
    assert not repair_folder(card, out).failed and report(out)["a.wav"]["status"] == "changed"
    assert repair_folder(card, out, OTHER).failed == ["a.wav"]
    assert len(sound(out / "a.wav")) == 2 * RATE
    assert not repair_folder(card, out, OTHER, force=True).failed
    assert len(sound(out / "a.wav")) == 6 * RATE


@pytest.mark.parametrize("share", [0, 0.0001, 0.5])
def test_an_emptied_or_cut_result_is_made_again(card, out, share):
    whole = (out / "a.wav").read_bytes()
    (out / "a.wav").write_bytes(whole[: int(share * len(whole))])
    assert redone(card, out) == ["a.wav"] and (out / "a.wav").read_bytes() == whole


def test_corrected_labels_are_followed_and_never_rewritten(card, out):
    (out / "a.wav.txt").write_text("1 1.2 mine\n")
    for settings in (Settings(), Settings("attenuate")):
        assert (redone(card, out, settings), redone(card, out, settings)) == (["a.wav"], [])
        assert (out / "a.wav.txt").read_text() == "1 1.2 mine\n"
    changed = np.flatnonzero(sound(out / "a.wav") != sound(card / "a.wav")) / RATE
    assert 0.98 < changed.min() < changed.max() < 1.22
    assert report(out)["a.wav"]["corrected"] == "yes"


def test_a_point_grows_over_its_noise_and_no_label_means_no_repair(card, out):
    (out / "a.wav.txt").write_text("3.1\t3.1\tcough\n")
    assert repair_folder(card, out).outcomes["a.wav"].repaired_s > 0.2
    (out / "a.wav.txt").write_text("")
    assert not repair_folder(card, out).failed
    assert np.array_equal(sound(out / "a.wav"), sound(card / "a.wav"))


def test_a_report_with_notes_in_it_is_kept(card, out):
    (out / "stillroom-report.csv").write_text("My notes")
    for _ in range(2):
        assert repair_folder(card, out).report.name == "stillroom-report (2).csv"
    assert (out / "stillroom-report.csv").read_text() == "My notes"


def test_files_written_just_before_a_crash_are_known_as_the_batchs_own(card, out):
    state = read_state(out)
    forgotten = replace(state.files[0], written={}, outcome=Outcome(), unrecorded=True)
    write_state(out, replace(state, files=(forgotten,), reports={}))
    (out / "stillroom-report.html").unlink()
    assert repair_folder(card, out).summary == "1 file: 1 done."
    assert report(out)["a.wav"]["corrected"] == "no"


@pytest.mark.parametrize("edited", [False, True])
def test_a_batch_of_version_1_is_resumed(card, out, edited):
    entry, status = read_state(out).files[0], (card / "a.wav").stat()
    item = {"file": "a.wav", "output": "a.wav", "digest": entry.digest, "status": "done"}
    item |= {"source_stamp": f"{status.st_size}:{status.st_mtime_ns}", "message": ""}
    item |= {"noises": 1, "repaired_s": 0.4, "duration_s": 6.0}
    shutil.rmtree(out / "stillroom-review")
    (out / "stillroom-report.html").unlink()
    document = {"format": "stillroom-batch", "version": 1, "files": [item]}
    (out / STATE_NAME).write_text(json.dumps(document))
    if edited:
        soundfile.write(out / "a.wav", melody(2), RATE)
        os.utime(out / "a.wav", (status.st_mtime + 99,) * 2)
    assert repair_folder(card, out).kept == 1 and entry.paths(out)["review"].exists()
    assert bool(repair_folder(card, out, OTHER).failed) == edited


def test_originals_in_a_folder_that_once_received_results_are_repaired(card, out, tmp_path):
    record(out / "new.wav", seed=2)
    assert redone(tmp_path, tmp_path / "all") == ["card/a.wav", "out/new.wav"]


def test_a_truncated_file_is_never_called_done(card, tmp_path):
    (card / "a.wav").write_bytes((card / "a.wav").read_bytes()[:100_000])
    for _ in range(2):
        assert main(["batch", str(card), "-o", str(tmp_path / "out")]) == 1
        assert report(tmp_path / "out")["a.wav"]["status"] == "damaged"


def test_the_reports_have_checksums_and_settings_but_no_folder(card, out, tmp_path):
    (card / "b&.wav").write_text("no sound")
    record(card / "taken.wav")
    record(out / "taken.wav")
    result = repair_folder(card, out)
    assert len(result.failed) == 2
    row, page = report(out)["a.wav"], result.page.read_text("utf-8")
    for column, folder in (("source_sha256", card), ("output_sha256", out)):
        assert row[column] == hashlib.sha256((folder / "a.wav").read_bytes()).hexdigest()
        assert row[column] in page
    assert "strength 50%" in row["settings"] and "strength 50%" in page and "b&amp;.wav" in page
    assert not any(tmp_path.name.encode() in content for content in contents(out).values())


def test_stages_alone_say_what_they_did_in_the_chosen_format(card, tmp_path):
    hum = 0.02 * np.sin(2 * np.pi * 50 * np.arange(6 * RATE) / RATE)
    soundfile.write(card / "a.wav", sound(card / "a.wav") + hum, RATE)
    out, stages = tmp_path / "out", [StageSettings("dehum")]
    result = repair_folder(card, out, stages=stages, detect=False, format="flac", bit_depth="24")
    assert result.outcomes["a.wav"].summary.startswith("Hum: Removed")
    assert soundfile.info(out / "a.flac").subtype == "PCM_24"
    assert read_labels(out / "a.flac.txt") == []
    with pytest.raises(StillroomError, match="choose a whole-track stage"):
        repair_folder(card, out, detect=False)


def test_a_video_comes_back_as_a_video(card, tmp_path):
    film = make_video(card / "film.mov")
    assert not repair_folder(card, tmp_path / "out", keep_video=True, bit_depth="24").failed
    assert picture(tmp_path / "out/film.mov")[0] == picture(film)[0]
    with Recording(tmp_path / "out/a.wav") as result:
        assert result.subtype == "PCM_24"


def test_two_batches_never_share_a_folder(card, out, monkeypatch):
    monkeypatch.setattr(ledger, "LOCK_WAIT_S", 0.2)

    def start_another(name, outcome):
        with pytest.raises(StillroomError, match="Another batch"):
            repair_folder(card, out)

    assert repair_folder(card, out, OTHER, on_file=start_another).kept == 0
