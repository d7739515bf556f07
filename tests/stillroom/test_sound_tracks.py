"""Every sound track of a video is repaired, and goes back in its place with its name and flags."""

import av
import numpy as np
import pytest
import soundfile

from stillroom.cli import main
from tests.cameras import Sound, click_times_s, clicks, film, heard, shown

REBUILD = ["--regions", "labels.txt", "--method", "rebuild"]


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "labels.txt").write_text("0.99\t1.01\tclick\n")


def two_tracks(path, codec="pcm_s24le", rate=48000):
    """Both have clicks at 1 and 1.5 s. The second starts later, and is the one that plays."""
    room = Sound(clicks([1, 1.5], 2, channels=2), codec, tags={"title": "Room"})
    tags = {"title": "Soloist", "language": "ita"}
    close = Sound(clicks([0.75, 1.25], 1.5, rate), codec, rate, lambda s: s + 0.25, tags, True)
    return film(path, [room, close], timecode="10:00:00:00")


@pytest.mark.parametrize("suffix", [".mov", ".mp4", ".mkv"])
@pytest.mark.parametrize("rate", [48000, 32000])
def test_all_tracks_are_repaired_and_keep_their_places(tmp_path, suffix, rate):
    source = two_tracks(tmp_path / "in.mov", rate=rate)
    out = f"out{suffix}"
    assert not main(["repair", "in.mov", "-o", out, *REBUILD])
    with av.open(out) as file:
        found = [
            (
                s.metadata.get("handler_name") or s.metadata["title"],
                s.channels,
                s.rate,
                s.disposition.value,
            )
            for s in file.streams.audio
        ]
        assert file.streams.audio[1].language == "ita"
    assert found == [("Room", 2, 48000, 0), ("Soloist", 1, rate, 1)]
    for track in (0, 1):
        np.testing.assert_allclose(click_times_s(out, track), [1.5], atol=2e-3)
        (old, times_s), (new, _) = heard(source, track), heard(out, track)
        assert abs(times_s[old != new] - 1).max() < 0.03


@pytest.mark.parametrize("choice", [["--sound-track", "2"], ["--channels", "3"]])
def test_a_track_that_is_not_chosen_is_copied(tmp_path, choice):
    source = two_tracks(tmp_path / "in.mp4", "aac")
    delay_s = 0.25 * ("--sound-track" in choice)  # times count from the start of what is opened
    (tmp_path / "labels.txt").write_text(f"{0.97 - delay_s}\t{1.05 - delay_s}\tclick\n")
    assert not main(["repair", "in.mp4", "-o", "out.mp4", *REBUILD, *choice])
    np.testing.assert_array_equal(heard("out.mp4")[0], heard(source)[0])
    np.testing.assert_allclose(click_times_s("out.mp4", 1), [1.5], atol=2e-3)


def test_a_cameras_two_mono_tracks_are_both_played(tmp_path):
    film(tmp_path / "in.mxf", 2 * [Sound(clicks([1], 2))], codec="mpeg2video")
    for out in ("out.mov", "out.wav"):
        assert not main(["repair", "in.mxf", "-o", out, *REBUILD])
    with av.open("out.mov") as file:
        assert [track.disposition.value for track in file.streams.audio] == [1, 1]
    assert soundfile.info("out.wav").channels == 2 and soundfile.read("out.wav")[0].max() < 0.1


def test_an_mp3_gets_the_track_that_is_played(tmp_path, capsys):
    two_tracks(tmp_path / "in.mov")
    assert not main(["repair", "in.mov", "-o", "out.mp3", *REBUILD])
    assert soundfile.info("out.mp3").channels == 1
    assert "only sound track 2" in capsys.readouterr().err


def test_overwriting_and_batch_reach_every_track(tmp_path):
    (tmp_path / "in").mkdir()
    two_tracks(tmp_path / "in.mov")
    assert not main(["repair", "in.mov", "--overwrite-original", *REBUILD])
    assert [len(click_times_s("in.mov", track)) for track in (0, 1)] == [1, 1]
    hum = 0.2 * np.sin(2 * np.pi * 50 * np.arange(8 * 8000) / 8000)[:, None] + clicks([], 8, 8000)
    film(tmp_path / "in/a.mkv", 2 * [Sound(hum, rate=8000)], range(8), rate=1)
    assert not main(["batch", "in", "-o", "done", "--dehum", "--no-detect", "--keep-video"])
    assert all(heard("done/a.mkv", track)[0].std() < 0.02 for track in (0, 1))


@pytest.mark.parametrize(
    ("number", "cause"), [("3", "it has 2 sound tracks"), ("0", "counts from 1")]
)
def test_a_track_that_is_not_there_is_named(tmp_path, capsys, number, cause):
    two_tracks(tmp_path / "in.mov")
    assert main(["repair", "in.mov", "-o", "out.mov", *REBUILD, "--sound-track", number])
    assert cause in capsys.readouterr().err


def test_separate_gives_each_stem_with_the_picture(tmp_path):
    source = film(tmp_path / "in.mov", [Sound(clicks([0.5], 2, 16000) / 2, "pcm_s24le", 16000)])
    assert not main(["separate", "in.mov", "-o", "stems", "--keep-video"])
    stems = list((tmp_path / "stems").glob("*.mov"))
    assert len(stems) == 2 and all(shown(stem).shape[1] == 50 for stem in stems)
    np.testing.assert_allclose(sum(heard(stem)[0] for stem in stems), heard(source)[0], atol=1e-5)


def test_export_keeps_every_track(tmp_path, capsys):
    two_tracks(tmp_path / "in.mov")
    assert not main(["export", "in.mov", "-o", "out.wav"])
    assert "Only sound track" not in capsys.readouterr().err
    assert soundfile.read("out.wav")[0][round(1.5 * 48000)].max() > 0.9  # both have a click there


def test_a_cameras_two_mono_tracks_are_mixed_as_left_and_right(tmp_path):
    sides = [clicks([time_s], 2) for time_s in (0.5, 1.5)]
    film(tmp_path / "in.mxf", [Sound(side, "pcm_s24le") for side in sides], codec="mpeg2video")
    assert not main(["export", "in.mxf", "-o", "out.wav"])
    np.testing.assert_allclose(soundfile.read("out.wav")[0], np.hstack(sides), atol=1e-6)
