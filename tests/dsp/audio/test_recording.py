import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile

from dsp.audio.reading.libsndfile import Sndfile
from dsp.audio.recording import Recording
from dsp.audio.writing.export import export_audio
from dsp.errors import Cancelled, StillroomError

RATE = 44100
SOUND = np.random.default_rng(0).uniform(-0.4, 0.4, (150_000, 2))


@pytest.mark.parametrize("suffix", ["wav", "flac", "aiff", "caf", "ogg", "mp3"])
def test_ranges_read_from_many_threads_match_one_whole_decode(tmp_path, suffix):
    path = tmp_path / f"take.{suffix}"
    soundfile.write(path, SOUND, RATE)
    whole = np.pad(soundfile.read(path, dtype="float32")[0], ((5000, 9000), (0, 0)))
    starts = [-5000, len(SOUND) - 7, len(SOUND) + 9, *range(140_000, -2000, -2999)]
    with Recording(path) as recording, ThreadPoolExecutor(4) as pool:
        assert (recording.rate, recording.length, recording.channels) == (RATE, len(SOUND), 2)
        parts = list(pool.map(lambda start: recording.read(start, start + 4000), starts))
    for start, part in zip(starts, parts, strict=True):
        assert part.dtype == np.float32
        # The MP3 decoder's last bit depends on how its buffer is aligned.
        error = abs(part - whole[start + 5000 : start + 9000]).max()
        assert error <= (1e-6 if suffix == "mp3" else 0)


@pytest.mark.parametrize("format", ["FLAC", "MP3"])
@pytest.mark.parametrize("name", ["take", "take.wav", "take.raw", "Dvořák 第9.mp3", "caf\udce9"])
def test_content_decides_not_the_name(tmp_path, name, format):
    if "\udce9" in name and sys.platform != "linux":
        pytest.skip("only Linux has names that are not Unicode")
    soundfile.write(tmp_path / "written", SOUND[:5000], RATE, format=format)
    with Recording((tmp_path / "written").rename(tmp_path / name)) as recording:
        assert (recording.format, recording.length) == (format, 5000)


def test_samples_that_are_not_finite_are_silence(tmp_path):
    soundfile.write(tmp_path / "a.wav", [0.5, np.nan, np.inf, -np.inf, 2.0], RATE, "FLOAT")
    assert Recording(tmp_path / "a.wav").read(0, 5)[:, 0].tolist() == [0.5, 0, 0, 0, 2]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.wav", None, "no such file|cannot find|not found"),
        ("a.wav", b"", "is empty"),
        ("a.wav", b"Programme notes " * 99, "not audio"),
        ("a.au", b"Programme notes " * 99, "not audio"),
        ("a.m4a", b"\0\0\0\x20ftypM4A " + bytes(99), "M4A"),
    ],
)
def test_unreadable_files_name_the_cause(tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(StillroomError, match=cause):
        Recording(tmp_path / name)


def test_a_folder_and_a_bare_header_are_refused(tmp_path):
    with pytest.raises(StillroomError, match="folder"):
        Recording(tmp_path)
    soundfile.write(tmp_path / "a.wav", SOUND[:0], RATE)
    with pytest.raises(StillroomError, match="no sound"):
        Recording(tmp_path / "a.wav")


def test_a_cut_wav_gives_what_is_left(tmp_path):
    soundfile.write(tmp_path / "a.wav", SOUND, RATE)
    os.truncate(tmp_path / "a.wav", 400_044)
    assert Recording(tmp_path / "a.wav").length == 100_000


def test_a_streamed_flac_that_states_no_length_is_read_whole(tmp_path):
    path = tmp_path / "a.flac"
    soundfile.write(path, SOUND, RATE)
    expected = soundfile.read(path, dtype="float32")[0]
    content = bytearray(path.read_bytes())
    content[22:26] = bytes(4)
    path.write_bytes(content)
    recording = Recording(path)
    assert np.array_equal(recording.read(0, recording.length), expected)


def test_damage_in_one_place_leaves_the_rest_readable(tmp_path):
    path = tmp_path / "a.flac"
    soundfile.write(path, SOUND, RATE)
    expected = soundfile.read(path, dtype="float32")[0]
    content = bytearray(path.read_bytes())
    content[200_000:210_000] = bytes(10_000)
    path.write_bytes(content)
    recording = Recording(path)
    heard = recording.read(0, recording.length)
    assert np.all((heard == expected) | (heard == 0)) and 0.8 < np.mean(heard == expected) < 1
    assert "read as silence" in export_audio(recording, tmp_path / "b.wav")[0]


def test_a_file_that_is_cut_while_open_says_so(tmp_path):
    soundfile.write(path := tmp_path / "a.flac", SOUND, RATE)
    recording = Recording(path)
    os.truncate(path, 200_000)
    with pytest.raises(StillroomError, match="changed since"):
        recording.read(0, recording.length)


def test_decoding_can_be_cancelled_and_a_closed_file_says_so(tmp_path):
    def cancel(fraction):
        raise Cancelled

    soundfile.write(tmp_path / "a.ogg", SOUND[:5000], RATE)
    with pytest.raises(Cancelled):
        Recording(tmp_path / "a.ogg", cancel)
    recording = Recording(tmp_path / "a.ogg")
    recording.close()
    with pytest.raises(StillroomError, match="closed"):
        recording.read(0, 10)


def test_an_mp3_that_states_no_length_is_read_to_its_end(tmp_path):
    path = tmp_path / "a.mp3"
    soundfile.write(path, np.concatenate([SOUND[:20_000], np.zeros_like(SOUND)]), RATE)
    content = path.read_bytes()
    without_header = content[content.index(b"\xff\xfb", 200) :]
    path.write_bytes(without_header + b"TAG" + bytes(125))
    assert 170_000 <= Recording(path).length < 173_000  # the encoder's padding stays in


@pytest.fixture
def slow_disk(monkeypatch):
    """Reads from sample 0 stall until the second event is set. The first says that one has."""
    stalled, go, fill = threading.Event(), threading.Event(), Sndfile.fill

    def slowly(file, out, start):
        if start == 0:
            stalled.set()
            go.wait(30)
        return fill(file, out, start)

    monkeypatch.setattr(Sndfile, "fill", slowly)
    return stalled, go


@pytest.mark.parametrize("suffix", ["wav", "flac"])
def test_a_read_passes_a_slow_one(tmp_path, slow_disk, suffix):
    stalled, go = slow_disk
    soundfile.write(path := tmp_path / f"take.{suffix}", SOUND, RATE, "PCM_24")
    with Recording(path) as recording, ThreadPoolExecutor() as pool:
        slow = pool.submit(recording.read, 0, 1000)
        stalled.wait(30)
        np.testing.assert_allclose(recording.read(5000, 6000), SOUND[5000:6000], atol=1e-6)
        assert not slow.done()
        go.set()


@pytest.mark.parametrize("suffix", ["wav", "flac"])
def test_after_letting_go_it_still_reads_but_never_another_file(tmp_path, suffix):
    soundfile.write(path := tmp_path / f"take.{suffix}", SOUND, RATE, "PCM_24")
    soundfile.write(other := tmp_path / f"other.{suffix}", -SOUND, RATE, "PCM_16")
    with Recording(path) as recording:
        recording.release_file()
        np.testing.assert_allclose(recording.read(5000, 6000), SOUND[5000:6000], atol=1e-6)
        other.replace(path)
        for _ in range(2):
            with pytest.raises(StillroomError, match="has changed"):
                recording.read(5000, 6000)


@pytest.mark.skipif(os.name == "nt", reason="Windows does not replace an open file")
def test_a_passing_read_never_takes_from_a_file_that_replaced_ours(tmp_path, slow_disk):
    stalled, go = slow_disk
    soundfile.write(path := tmp_path / "take.wav", SOUND, RATE, "PCM_24")
    soundfile.write(other := tmp_path / "other.wav", -SOUND[:-1], RATE, "PCM_24")
    with Recording(path) as recording, ThreadPoolExecutor() as pool:
        other.replace(path)
        pool.submit(recording.read, 0, 1000)
        stalled.wait(30)
        threading.Timer(0.1, go.set).start()
        np.testing.assert_allclose(recording.read(5000, 6000), SOUND[5000:6000], atol=1e-6)
