"""The mixtures are what they claim, and a command whose effect is known gets the right score."""

import json
import shlex
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
import soundfile

from benchmarks.scorers import live, score, sections, songs, takes
from benchmarks.scorers.command import Command, CommandFailed, Label, means
from benchmarks.scorers.concerts import Concert
from benchmarks.scorers.mixtures import disturbed
from benchmarks.scorers.scenes import LEVELS_DB, scenes
from dsp.bundled import VERSION

RATE = 8000
COPIES = "import shutil, sys; shutil.copy(sys.argv[2], sys.argv[4])"


def python(code):
    words = [Path(sys.executable).as_posix(), "-c", code]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def level_db(sound, reference):
    return 10 * np.log10(np.sum(sound**2) / np.sum(reference**2))


@pytest.fixture
def data(tmp_path):
    rng = np.random.default_rng(0)
    lengths_s = {"music/a": 8, "noise/test/cough/a": 0.5}
    lengths_s |= {"field/programme/band-a": 24, "field/noise/cough/a": 0.5, "field/rooms/a": 0.1}
    for name, seconds in lengths_s.items():
        (path := tmp_path / f"{name}.wav").parent.mkdir(parents=True)
        soundfile.write(path, rng.normal(0, 0.1, int(seconds * RATE)), RATE)
    return tmp_path


@pytest.fixture
def scored(data, monkeypatch, capsys):
    def run(job, code, *more):
        options = ["--data", str(data), "--rounds", "1", "--command", python(code)]
        monkeypatch.setattr(sys, "argv", ["score", job, *options, *more])
        score.main()
        return json.loads(capsys.readouterr().out.splitlines()[-1])

    return run


def test_a_burst_lies_at_the_asked_level_and_nowhere_else(data):
    (mixture,) = disturbed(data, snr_db=12, rounds=1)
    (burst,), noise = mixture.bursts, mixture.mix - mixture.clean
    assert level_db(mixture.clean[burst.span], noise) == pytest.approx(12)
    assert not np.delete(noise, burst.span, axis=0).any()


def test_a_scene_has_a_painted_noise_at_every_level(data):
    (scene,) = scenes(data / "field")
    assert sorted(event.level for event in scene.events) == sorted(LEVELS_DB)
    for event in scene.events:
        noise, under = (scene.mix - scene.clean)[event.noise], scene.clean[event.noise]
        assert event.paint.start < event.noise.start < event.noise.stop < event.paint.stop
        if event.level == "stray":
            assert not noise.any()
        else:
            margin_db = 3 if event.level == "pause" else 0.1  # room tone rumbles
            assert level_db(noise, under) == pytest.approx(LEVELS_DB[event.level], abs=margin_db)


def test_doing_nothing_gains_nothing_and_harms_nothing(scored):
    figures = scored("repair", COPIES)
    assert (figures["nsdr_db"], figures["stray_stroke_sdr_db"]) == (0, 40)
    assert figures["band_error_db"] == figures["band_error_before_db"] > 1
    assert figures["samples_changed_outside"] == 0


def test_extra_arguments_reach_the_command_and_its_refusal_ends_the_scorer(scored):
    with pytest.raises(SystemExit, match="repair exited 1: similar"):
        scored("repair", "import sys; sys.exit(sys.argv[-2])", "--", "--method", "similar")


def test_missing_recordings_say_how_to_get_them(scored):
    with pytest.raises(SystemExit, match=r"takes is missing.*benchmarks\.gather"):
        scored("align", COPIES)


def test_the_default_command_is_this_checkouts(tmp_path):
    command = Command(None, tmp_path)
    assert VERSION in command.call("--version").stdout
    with pytest.raises(CommandFailed, match=r"absent\.wav"):
        command.run("onsets", "absent.wav", "-o", "out.txt")


def test_a_concert_is_scored_by_its_clear_noises_and_by_short_findings():
    events = {
        Label(1, 2, "cough"): "sure",
        Label(10, 11, "knock"): "likely",
        Label(20, 21, "click"): "faint",
        Label(30, 40, "applause"): "sure",
    }
    findings = [Label(*span, "") for span in [(1.5, 2.5), (5, 15), (20, 21), (25, 26)]]
    tally = defaultdict(list)
    assert live.judge(Concert(Path("concert.wav"), events), findings, tally) == 1
    assert means(tally) == {"recall": 0.5, "sure_recall": 1}


def test_a_piece_must_be_one_section_that_is_not_much_too_long():
    truth = [Label(start_s, start_s + 20, "music") for start_s in (10, 40, 70)]
    spans = [(9.5, 32), (39.5, 50), (50.5, 61), (65, 91), (100, 105)]
    tally = defaultdict(list)
    sections.judge_staged([Label(*span, "Music") for span in spans], truth, tally)
    assert tally["pieces_whole"] == [True, False, True]
    assert tally["pieces_neat"] == [True, False, False]
    assert tally["false_pieces"] == [1]


def test_a_take_counts_as_found_when_it_is_close_and_as_exact_when_it_is_closer():
    line = np.linspace(0, 10, 11)
    truth = [np.column_stack([line, line]) + start_s for start_s in (0, 20, 40, 60)]
    found = [truth[0], truth[1] + [0.1, 0], truth[2] + [1, 0]]
    assert takes.judge(found, truth) == {"within_50ms": 0.25, "takes_found": 0.5, "other_paths": 1}
    assert takes.judge([], truth)["takes_found"] == 0


def test_passing_the_mixture_off_as_the_voice_gains_nothing(monkeypatch):
    monkeypatch.setattr(songs, "RATE", 100)
    voice, players = np.random.default_rng(0).normal(size=(2, 3000, 1))
    voice[:600] = players[2600:] = 0
    mix = voice + players
    assert list(songs.judge(voice, mix, mix).values()) == [0, 0, -40]
    assert list(songs.judge(voice, mix, voice).values()) == pytest.approx([40, -40, -40], abs=0.5)
