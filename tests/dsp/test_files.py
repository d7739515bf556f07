"""After a kill or a full disk, the old file is whole, or the new one."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import soundfile

from dsp import Recording
from dsp.audio.writing.export import EXPORT_FORMATS, export_audio
from dsp.errors import StillroomError
from dsp.files import STALE_AFTER_S, atomic_path, write_document, write_text
from dsp.project.document import Project, ProjectTrack
from dsp.project.storage import load_project, save_project

# Stops for good at one step of the writing, and says so.
WRITER = """
import os, sys, time
from pathlib import Path
from dsp import Recording
from dsp.audio.writing.export import export_audio
from dsp.project.document import Project, ProjectTrack
from dsp.project.storage import save_project

source, target, moment = Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3]

def halt(*_):
    print(flush=True)
    time.sleep(60)

def progress(fraction):
    if moment == "midway" and any(p.stat().st_size > 1000 for p in target.parent.glob(".*.part")):
        halt()

if moment == "written":
    os.fsync = halt
elif moment == "replaced":
    replace = Path.replace
    Path.replace = lambda *paths: halt(replace(*paths))
if target.suffix == ".wav":
    export_audio(Recording(source), target, progress=progress)
else:
    save_project(target, Project((ProjectTrack(source),)))
"""


@pytest.fixture
def source(tmp_path):
    soundfile.write(tmp_path / "in.wav", np.random.default_rng(0).normal(0, 0.1, 400_000), 44100)
    return tmp_path / "in.wav"


def scratch_in(folder):
    return list(folder.glob(".stillroom-*"))


@pytest.mark.parametrize(
    ("name", "moment"),
    [
        ("out.wav", "midway"),
        ("out.wav", "written"),
        ("out.wav", "replaced"),
        ("out.stillroom", "written"),
        ("out.stillroom", "replaced"),
    ],
)
def test_a_killed_writer_leaves_a_whole_file(source, tmp_path, name, moment):
    target = tmp_path / name
    target.write_bytes(b"the old file")
    command = [sys.executable, "-c", WRITER, source, target, moment]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        try:
            assert child.stdout.readline()
            write_text(tmp_path / "other.txt", "A living writer keeps its scratch file.")
            assert len(scratch_in(tmp_path)) == (moment != "replaced")
        finally:
            child.kill()
    if moment != "replaced":
        assert target.read_bytes() == b"the old file"
    elif name == "out.wav":
        assert np.array_equal(soundfile.read(target)[0], soundfile.read(source)[0])
    else:
        assert load_project(target).sources[0].path == source
    write_text(tmp_path / "other.txt", "The next write tidies up.")
    assert os.name != "posix" or not scratch_in(tmp_path)


def test_another_computers_scratch_file_goes_only_when_old(tmp_path):
    old, fresh = (tmp_path / f".stillroom-00000000-999999999-{c * 12}.part" for c in "ab")
    foreign = tmp_path / "download.part"
    for path in (old, fresh, foreign):
        path.touch()
    for path in (old, foreign):
        os.utime(path, (time.time() - STALE_AFTER_S - 60,) * 2)
    with atomic_path(tmp_path / "new"):
        pass
    assert set(tmp_path.iterdir()) == {fresh, foreign, tmp_path / "new"}


@pytest.mark.parametrize("share", [0.01, 0.5, 0.999])
@pytest.mark.parametrize("suffix", [*EXPORT_FORMATS, ".stillroom"])
def test_a_full_disk_keeps_the_old_file(source, tmp_path, suffix, share):
    resource = pytest.importorskip("resource")
    soundfile.write(source, soundfile.read(source, frames=50_000)[0], 44100)
    target = tmp_path / f"out{suffix}"

    def write():
        if suffix == ".stillroom":
            save_project(target, Project((ProjectTrack(source),)))
        else:
            export_audio(Recording(source), target)

    write()
    old, limits = target.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    assert signal.getsignal(signal.SIGXFSZ) == signal.SIG_IGN
    with pytest.raises(StillroomError, match="Cannot write"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(share * len(old)), limits[1]))
        try:
            write()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert target.read_bytes() == old
    assert not scratch_in(tmp_path)


def test_a_document_too_large_to_read_never_replaces_a_readable_one(tmp_path):
    write_document(path := tmp_path / "a.json", "presets", 1, {}, most_bytes=1000)
    with pytest.raises(StillroomError, match="would be over"):
        write_document(path, "presets", 1, {"text": "x" * 1000}, most_bytes=1000)
    assert path.stat().st_size < 100
