import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

from dsp.audio.patch import Patch, Repaired
from dsp.audio.recording import Recording
from dsp.audio.source import ArrayAudio
from dsp.audio.writing.encoding import choose_encoding
from dsp.audio.writing.export import EXPORT_FORMATS, check_export, export_audio
from dsp.errors import Cancelled, StillroomError

STEP = {"PCM_U8": 2**-7, "PCM_S8": 2**-7, "PCM_16": 2**-15, "PCM_24": 2**-23, "PCM_32": 2**-31}
LOSSLESS = [
    *(("wav", s) for s in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
    *(("aiff", s) for s in ("PCM_S8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
    *(("flac", s) for s in ("PCM_S8", "PCM_16", "PCM_24")),
]


def tone(rate, channels=2, seconds=2):
    wave = 0.5 * np.sin(2 * np.pi * 440 * np.arange(seconds * rate) / rate)
    return ArrayAudio(np.tile(wave[:, None], channels), rate)


@pytest.mark.parametrize("channels", [1, 6])
@pytest.mark.parametrize(("suffix", "subtype"), LOSSLESS)
def test_only_patched_samples_change(tmp_path, suffix, subtype, channels):
    rng = np.random.default_rng(1)
    sound = rng.uniform(-1, 1, (70_001, channels))
    sound[:2] = [[1], [-1]]
    patched = np.s_[65_000:66_000]  # across the edge of a block
    sound[patched] *= 0.5
    source, out = tmp_path / f"in.{suffix}", tmp_path / f"out.{suffix}"
    soundfile.write(source, sound, 48000, subtype)
    patch = Patch(65_000, rng.uniform(-0.2, 0.2, (1000, channels)).astype(np.float32))

    assert export_audio(Repaired(Recording(source), [patch]), out) == []

    before, (after, rate) = soundfile.read(source, always_2d=True)[0], soundfile.read(out)
    after = after.reshape(-1, channels)
    assert (rate, after.shape, soundfile.info(out).subtype) == (48000, before.shape, subtype)
    error = abs(after[patched] - (before[patched] - patch.removed)).max()
    assert error <= (1.5 * STEP[subtype] if subtype in STEP else 2**-24)  # dither and rounding
    after[patched] = before[patched]
    assert after.tobytes() == before.tobytes()


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".aiff"])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24"])
def test_an_odd_number_of_bytes_keeps_its_length(tmp_path, subtype, suffix):
    soundfile.write(tmp_path / "in.wav", np.full(1001, 0.5), 8000, subtype)
    export_audio(Recording(tmp_path / "in.wav"), tmp_path / f"out{suffix}")
    assert soundfile.read(tmp_path / f"out{suffix}")[0].tolist() == [0.5] * 1001


@pytest.mark.parametrize("suffix", [".ogg", ".mp3"])
def test_lossy_formats_keep_length_and_timing(tmp_path, suffix):
    audio = tone(44100)
    assert export_audio(audio, tmp_path / f"a{suffix}") == []
    assert np.std(soundfile.read(tmp_path / f"a{suffix}")[0] - audio.samples) < 0.01


def test_a_forced_rate_or_depth_is_reported(tmp_path):
    (warning,) = export_audio(tone(96000), tmp_path / "a.mp3")
    assert "converted to 48000 Hz" in warning
    assert np.std(soundfile.read(tmp_path / "a.mp3")[0] - tone(48000).samples) < 0.01
    export_audio(tone(8000), tmp_path / "float.wav")
    (warning,) = export_audio(Recording(tmp_path / "float.wav"), tmp_path / "a.flac")
    assert "24 bits" in warning


@pytest.mark.parametrize("suffix", EXPORT_FORMATS)
def test_tags_are_kept(tmp_path, suffix):
    with soundfile.SoundFile(tmp_path / "in.flac", "w", 44100, 1) as file:
        file.title, file.artist, file.tracknumber = "Largo", "Dvořák Trio", "2"
        file.write(np.zeros(5000))
    export_audio(Recording(tmp_path / "in.flac"), tmp_path / f"out{suffix}")
    with soundfile.SoundFile(tmp_path / f"out{suffix}") as file:
        assert (file.title, file.artist) == ("Largo", "Dvořák Trio")


@pytest.mark.parametrize("attempt", [check_export, export_audio])
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("a.mp3", "at most 2 channels"),
        ("a.flac", "at most 8 channels"),
        ("a.m4a", "must end in"),
        ("nowhere/a.wav", "does not exist"),
        ("in.wav", "original recording"),
    ],
)
def test_refusals_leave_everything_as_it_was(tmp_path, attempt, name, cause):
    source = tmp_path / "in.wav"
    soundfile.write(source, np.full((100, 9), 0.5), 44100)
    before = source.read_bytes()
    with pytest.raises(StillroomError, match=cause):
        attempt(Repaired(Recording(source), []), tmp_path / name)
    assert list(tmp_path.iterdir()) == [source]
    assert source.read_bytes() == before


def test_cancelling_keeps_the_earlier_export(tmp_path):
    def cancel(fraction):
        raise Cancelled

    (tmp_path / "a.wav").write_text("earlier")
    with pytest.raises(Cancelled):
        export_audio(tone(44100), tmp_path / "a.wav", progress=cancel)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_running_out_of_room_leaves_no_file(tmp_path):
    script = """
import resource, sys, numpy
from dsp.audio.writing.export import EXPORT_FORMATS, StillroomError, export_audio
from dsp.audio.source import ArrayAudio
noise = ArrayAudio(numpy.random.default_rng(0).uniform(-0.5, 0.5, 50_000), 44100)
resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))
for suffix in EXPORT_FORMATS:
    try:
        export_audio(noise, sys.argv[1] + "/a" + suffix)
    except StillroomError as error:
        print(error)
"""
    said = subprocess.check_output([sys.executable, "-B", "-c", script, tmp_path], text=True)
    assert said.count("file too large") == len(EXPORT_FORMATS)
    assert list(tmp_path.iterdir()) == []


def test_over_four_gigabytes_needs_rf64():
    concert = SimpleNamespace(rate=96000, length=96000 * 7200, channels=2)
    assert choose_encoding(concert, None, Path("a.WAV")).format == "RF64"
    with pytest.raises(StillroomError, match="4 GB"):
        choose_encoding(concert, None, Path("a.aif"))
