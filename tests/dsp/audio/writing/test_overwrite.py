import os
from contextlib import suppress

import numpy as np
import pytest
import soundfile

from dsp import Recording, StillroomError
from dsp.audio.patch import Patch, Repaired
from dsp.audio.writing.overwrite import check_overwrite, overwrite_original
from dsp.errors import Cancelled
from stillroom.cli import main

SOUND = np.random.default_rng(0).uniform(-0.3, 0.3, (16000, 2))


def muted(recording, start):
    return Repaired(recording, [Patch(start, recording.read(start, start + 100))])


@pytest.mark.parametrize("format", ["WAV", "WAVEX", "RF64", "W64", "CAF", "AIFF", "FLAC", "AU"])
def test_the_file_keeps_its_format_whatever_its_name(tmp_path, format):
    path = tmp_path / "täke.dat"
    soundfile.write(path, SOUND, 8000, "PCM_24", format=format)
    before, recording = path.read_bytes(), Recording(path)
    sound = recording.read(0, 16000)
    done = overwrite_original(recording, muted(recording, 500))
    assert done.backup.read_bytes() == before and set(tmp_path.iterdir()) == {path, done.backup}
    assert (soundfile.info(path).format, soundfile.info(path).subtype) == (format, "PCM_24")
    now = soundfile.read(path, dtype="float32")[0]
    assert abs(now[500:600]).max() < 1e-6 and np.array_equal(now[600:], sound[600:])
    assert recording.path == done.backup and np.array_equal(recording.read(0, 16000), sound)


def test_a_second_overwrite_starts_from_the_backup_and_replaces_none(tmp_path):
    path = tmp_path / "take.wav"
    soundfile.write(path, SOUND, 8000, "FLOAT")
    original, recording = path.read_bytes(), Recording(path)
    first = overwrite_original(recording, muted(recording, 500))
    between, other = path.read_bytes(), Recording(path)
    second = overwrite_original(recording, muted(recording, 900), also_open=[other])
    assert (first.backup.read_bytes(), second.backup.read_bytes()) == (original, between)
    assert (second.path, recording.path, other.path) == (path, first.backup, second.backup)
    now = soundfile.read(path)[0]
    assert now[500:600].all() and not now[900:1000].any()


@pytest.mark.parametrize("at", [0.1, 0.9])
def test_cancelling_leaves_everything_as_it_was(tmp_path, at):
    path = tmp_path / "take.wav"
    soundfile.write(path, SOUND, 8000)
    before, recording = path.read_bytes(), Recording(path)

    def cancel(fraction):
        if fraction > at:
            raise Cancelled

    with pytest.raises(Cancelled):
        overwrite_original(recording, muted(recording, 0), progress=cancel)
    assert list(tmp_path.iterdir()) == [path] == [recording.path] and path.read_bytes() == before


def test_a_file_that_changed_since_opening_is_not_overwritten(tmp_path):
    path = tmp_path / "take.wav"
    soundfile.write(path, SOUND, 8000)
    check_overwrite(recording := Recording(path))
    os.utime(path, (0, 1e9))
    with pytest.raises(StillroomError, match="changed since"):
        overwrite_original(recording, recording)


def test_a_refused_replace_leaves_no_backup_and_can_be_tried_again(tmp_path, held):
    soundfile.write(path := tmp_path / "take.wav", SOUND, 8000)
    before, recording, other = path.read_bytes(), Recording(path), Recording(path)
    held[path.name] = 99
    for _ in range(2):
        with pytest.raises(StillroomError, match="another program"):
            overwrite_original(recording, muted(recording, 0), also_open=[other])
        assert list(tmp_path.iterdir()) == [path] == [recording.path] == [other.path]
    held[path.name] = 2  # a brief hold
    done = overwrite_original(recording, muted(recording, 0), also_open=[other])
    assert (done.backup.name, done.backup.read_bytes()) == ("take (Stillroom backup 1).wav", before)


@pytest.mark.parametrize("earlier", ["refused", "written", "nothing"])
def test_a_change_by_another_program_is_seen_whatever_came_before(tmp_path, held, earlier):
    soundfile.write(path := tmp_path / "take.wav", SOUND, 8000)
    recording, held[path.name] = Recording(path), 4 * (earlier == "refused")
    if earlier != "nothing":
        with suppress(StillroomError):
            overwrite_original(recording, muted(recording, 0))
    soundfile.write(path, SOUND[::2], 8000)
    theirs, files = path.read_bytes(), set(tmp_path.iterdir())
    with pytest.raises(StillroomError, match="changed since"):
        overwrite_original(recording, recording)
    assert (path.read_bytes(), set(tmp_path.iterdir())) == (theirs, files)


def test_the_command_overwrites_only_when_told_to(tmp_path):
    path, labels = tmp_path / "take.wav", tmp_path / "l.txt"
    soundfile.write(path, SOUND, 8000)
    labels.write_text("0.5\t0.7\tnoise\n")
    before, command = path.read_bytes(), ["repair", str(path), "--regions", str(labels)]
    assert main([*command, "-o", str(path)]) and path.read_bytes() == before
    assert not main([*command, "--overwrite-original", "--method", "rebuild"])  # always changes it
    assert (tmp_path / "take (Stillroom backup 1).wav").read_bytes() == before != path.read_bytes()
