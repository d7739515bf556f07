"""Files as they really are: every format, unfinished headers, and the limits."""

import os
import struct
import subprocess
import sys
from fractions import Fraction

import av
import numpy as np
import pytest
import soundfile

from dsp import Recording, export_audio
from dsp.errors import DamageWarning, StillroomError

RATE = 48000
NOISE = np.random.default_rng(0).integers(-(1 << 21), 1 << 21, (30_011, 16)) / (1 << 23)
TIME = np.arange(len(NOISE))[:, None] / RATE
SWEEP = 0.4 * np.sin(2 * np.pi * (300 * TIME + [2000, 3000] * TIME**2))


def whole(path):
    with Recording(path) as recording:
        return recording.read(0, recording.length, np.float64)


def write_media(path, samples, container, codec, depth=None, picture=False, lost=(), shift=0):
    layout = {1: "mono", 2: "stereo", 6: "5.1", 8: "7.1", 16: "hexadecagonal"}[samples.shape[1]]
    with path.open("wb") as file, av.open(file, "w", container) as out:
        out.metadata["title"] = "Dvořák"
        sound = out.add_stream(codec, RATE, layout=layout, **({"format": depth} if depth else {}))
        if picture:
            video = out.add_stream("mpeg4", 25, width=32, height=32)
            black = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))
            out.mux([*video.encode(black), *video.encode()])
        frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1).copy(), "dbl", layout)
        frame.sample_rate, frame.pts, frame.time_base = RATE, 0, Fraction(1, RATE)
        packets = [*sound.encode(frame), *sound.encode()]
        packets[-1].pts = packets[-1].dts = packets[-1].pts + shift
        out.mux([packet for index, packet in enumerate(packets) if index not in lost])
    return path


@pytest.mark.parametrize(
    ("format", "subtype", "rate", "channels"),
    [
        *[("WAV", s, 8000, 1) for s in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")],
        *[(f, "PCM_24", 384000, 16) for f in ("WAVEX", "RF64", "W64", "AIFF", "CAF")],
        ("FLAC", "PCM_24", 192000, 8),
        ("CAF", "ALAC_24", 96000, 2),
    ],
)
def test_lossless_formats_are_exact_under_any_name(tmp_path, format, subtype, rate, channels):
    samples = np.round(NOISE[:, :channels] * 128) / 128
    soundfile.write(tmp_path / "a", samples, rate, subtype, format=format)
    path = (tmp_path / "a").rename(tmp_path / "حفلة 音楽会.m4a")
    with Recording(path) as recording:
        assert (recording.rate, recording.subtype, recording.notes) == (rate, subtype, [])
    np.testing.assert_array_equal(whole(path)[: len(samples)], samples)


@pytest.mark.parametrize(
    ("container", "codec", "picture"),
    [
        *[("ipod", "aac", False), ("mp4", "aac", True), ("mov", "aac", True)],
        *[("matroska", "aac", True), ("matroska", "libopus", True), ("ogg", "libopus", False)],
        ("mp3", "libmp3lame", False),
    ],
)
def test_lossy_sound_is_in_place_to_the_sample(tmp_path, container, codec, picture):
    name = "音楽 #1%d.wav" if os.name == "nt" else "音楽 #1%d?.wav"  # Windows forbids ? in a name
    path = write_media(tmp_path / name, SWEEP, container, codec, picture=picture)
    with Recording(path) as recording:
        assert (recording.has_video, recording.notes) == (picture, [])
        assert recording.tags["title"] == "Dvořák"
        unstated_padding = 1023 if (container, codec) == ("matroska", "aac") else 0
        assert 0 <= recording.length - len(SWEEP) <= unstated_padding
        errors = [np.std(recording.read(lag, lag + len(SWEEP)) - SWEEP) for lag in (0, -1, 1)]
    assert errors[0] < 0.5 * min(errors[1:])


def test_bare_aac_keeps_the_delay_that_it_does_not_state(tmp_path):
    samples = whole(write_media(tmp_path / "a", SWEEP, "adts", "aac"))
    errors = [np.std(samples[lag : lag + len(SWEEP)] - SWEEP) for lag in range(1000, 1050)]
    assert 1000 + np.argmin(errors) == 1024


@pytest.mark.parametrize(
    ("container", "codec", "depth", "bits", "channels"),
    [
        *[("ipod", "alac", "s16p", 16, 1), ("ipod", "alac", "s32p", 24, 2)],
        *[("matroska", "flac", "s32", 24, 8), ("mov", "pcm_s24le", "s32", 24, 16)],
        ("matroska", "pcm_s32le", "s32", 32, 6),
    ],
)
def test_lossless_tracks_keep_their_depth(tmp_path, container, codec, depth, bits, channels):
    samples = np.round(NOISE[:, :channels] / 1.1 * 2 ** (bits - 1)) / 2 ** (bits - 1)
    with Recording(write_media(tmp_path / "a", samples, container, codec, depth)) as recording:
        export_audio(recording, tmp_path / "b.wav")
    assert soundfile.info(tmp_path / "b.wav").subtype == f"PCM_{bits}"
    np.testing.assert_array_equal(soundfile.read(tmp_path / "b.wav", always_2d=True)[0], samples)


def test_lost_packets_do_not_move_what_follows(tmp_path):
    path = write_media(tmp_path / "a", SWEEP, "matroska", "aac", lost=(9, 10, 11))
    intact = whole(write_media(tmp_path / "b", SWEEP, "matroska", "aac"))
    with Recording(path) as recording:
        assert "gaps" in recording.notes[0]
        assert abs(recording.length - len(intact)) <= RATE / 1000  # Matroska counts milliseconds


def test_an_m4a_that_understates_its_length_loses_nothing(tmp_path):
    samples = np.tile(NOISE[:, :2], (3, 1))
    content = bytearray(write_media(tmp_path / "a", samples, "ipod", "alac", "s32p").read_bytes())
    at = content.rindex(b"mdhd") + 20
    content[at : at + 4] = struct.pack(">I", 5000)
    (tmp_path / "a").write_bytes(content)
    np.testing.assert_array_equal(whole(tmp_path / "a"), samples)


def test_a_playlist_is_not_followed(tmp_path):
    soundfile.write(tmp_path / "a.wav", SWEEP, RATE)
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile a.wav\n")
    with pytest.raises(StillroomError, match="not audio"):
        Recording(tmp_path / "list.mp4")


def test_pyav_is_not_loaded_for_a_wav(tmp_path):
    soundfile.write(tmp_path / "a.wav", SWEEP, RATE)
    code = "import dsp, sys; dsp.Recording('a.wav'); sys.exit('av' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == 0


def test_a_read_only_folder_is_read_and_left_alone(tmp_path):
    path = write_media(tmp_path / "a.m4a", SWEEP, "ipod", "aac")
    path.chmod(0o444)
    tmp_path.chmod(0o555)
    try:
        assert len(whole(path)) == len(SWEEP)
        assert list(tmp_path.iterdir()) == [path]
    finally:
        tmp_path.chmod(0o755)


def recorded(path, format, stated=None, tail=b""):
    soundfile.write(path, NOISE[:, :1], RATE, "PCM_24", format=format)
    content = bytearray(path.read_bytes())
    if stated is not None and format == "RF64":
        content[20:44] = struct.pack("<QQQ", stated, stated, stated // 3)
    elif stated is not None:
        at = content.index(b"data") + 4
        content[4:8] = content[at : at + 4] = struct.pack("<I", stated)
    path.write_bytes(content + tail)
    return path


CHUNKS = b"iXML\x09\0\0\0<BWFXML/>\0" + b"mine\4\0\0\0abcd"


@pytest.mark.parametrize("format", ["WAV", "WAVEX", "RF64"])
@pytest.mark.parametrize("stated", [0, 3000, 0xFFFFFFFF])
@pytest.mark.parametrize("tail", [b"", b"\7", CHUNKS])
def test_an_unfinished_header_gives_all_the_sound_and_says_so(tmp_path, format, stated, tail):
    path = recorded(tmp_path / "a.wav", format, stated, tail)
    before = path.read_bytes()
    np.testing.assert_array_equal(whole(path), NOISE[:, :1])
    assert "never finished" in Recording(path).notes[0]
    assert path.read_bytes() == before


@pytest.mark.parametrize("format", ["WAV", "RF64"])
@pytest.mark.parametrize(
    "tail", [CHUNKS, CHUNKS[18:], CHUNKS[:12], b"TAG" + b"x" * 125, b"ID3\3\0" * 9, bytes(999)]
)
def test_what_follows_a_finished_sound_is_not_sound(tmp_path, format, tail):
    with Recording(recorded(tmp_path / "a.wav", format, tail=tail)) as recording:
        assert (recording.length, recording.notes) == (len(NOISE), [])


@pytest.mark.skipif(sys.platform == "win32", reason="needs sparse files")
def test_an_unfinished_wav_may_pass_4_gb_but_not_24_hours(tmp_path):
    path = recorded(tmp_path / "a.wav", "WAV", 0)
    os.truncate(path, 44 + 3 * RATE * 3600 * 10)
    with Recording(path) as recording:
        assert recording.length == RATE * 3600 * 10
        np.testing.assert_array_equal(recording.read(0, len(NOISE)), NOISE[:, :1])
    os.truncate(path, 3 * RATE * 3600 * 25)
    with pytest.raises(StillroomError, match=r"25\.0 hours"):
        Recording(path)
    path.unlink()


@pytest.mark.parametrize(
    ("rate", "channels", "cause"), [(5, 1, "5 Hz"), (10**9, 1, "rate"), (RATE, 65, "65 channels")]
)
def test_a_shape_beyond_the_limits_is_refused(tmp_path, rate, channels, cause):
    soundfile.write(tmp_path / "a.wav", np.zeros((9, channels)), rate)
    with pytest.raises(StillroomError, match=cause):
        Recording(tmp_path / "a.wav")


def test_a_lie_about_the_length_is_refused_before_decoding(tmp_path):
    soundfile.write(flac := tmp_path / "a.flac", SWEEP, RATE)
    content = bytearray(flac.read_bytes())
    content[21] |= 15
    flac.write_bytes(content)
    mkv = write_media(tmp_path / "a.mkv", SWEEP, "matroska", "aac", shift=RATE * 3600 * 99)
    for path in (flac, mkv):
        with pytest.raises(StillroomError, match="hours"):
            Recording(path, lambda _: pytest.fail("it was decoded"))


@pytest.mark.parametrize("subtype", ["FLOAT", "DOUBLE"])
def test_loud_floats_are_kept_and_absurd_ones_are_silence(tmp_path, subtype):
    soundfile.write(tmp_path / "a.wav", [8, -1000, 1e30, -3e38, np.nan], RATE, subtype)
    assert whole(tmp_path / "a.wav")[:, 0].tolist() == [8, -1000, 0, 0, 0]


@pytest.mark.parametrize(
    ("container", "codec"), [("ipod", "aac"), ("matroska", "flac"), ("wav", "pcm_s16le")]
)
def test_random_damage_gives_sound_or_one_line(tmp_path, container, codec):
    path = write_media(tmp_path / "a", SWEEP[:6000], container, codec)
    content, random = np.fromfile(path, np.uint8), np.random.default_rng(1)
    for _ in range(60):
        damaged = content.copy()
        damaged[random.integers(-700, 90, 4)] = random.integers(0, 256, 4)
        damaged.tofile(path)
        try:
            assert np.isfinite(Recording(path).read(0, 6000)).all()
        except StillroomError as error:
            assert "\n" not in str(error)


@pytest.mark.parametrize("bits", [16, 24, 32])
def test_floats_at_integer_scale_are_read_at_the_usual_scale(tmp_path, bits):
    sound = SWEEP.astype(np.float32)
    soundfile.write(tmp_path / "a.wav", sound * 2 ** (bits - 1), RATE, "FLOAT")
    np.testing.assert_array_equal(whole(tmp_path / "a.wav"), sound)


def test_garbage_among_floats_is_damage_and_no_integer_scale(tmp_path):
    sound = SWEEP.astype(np.float32)
    sound[9000:] = np.frombuffer(np.random.default_rng(0).bytes(sound[9000:].nbytes), "f4").reshape(
        -1, 2
    )
    soundfile.write(tmp_path / "a.wav", sound, RATE, "FLOAT")
    with pytest.warns(DamageWarning, match="a.wav has samples that are damaged"):
        np.testing.assert_array_equal(whole(tmp_path / "a.wav")[:9000], sound[:9000])
