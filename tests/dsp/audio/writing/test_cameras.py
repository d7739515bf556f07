"""A video comes back showing the same frames, with each click at its moment of the picture."""

from fractions import Fraction

import av
import numpy as np
import pytest

from dsp import Recording, StillroomError, export_audio
from dsp.audio.patch import Patch, Repaired
from dsp.audio.sound_tracks import open_sound
from dsp.audio.video.remux import video_formats
from dsp.audio.writing.export import check_export
from tests.cameras import (
    RATE,
    Sound,
    atom,
    click_times_s,
    clicks,
    edited,
    film,
    heard,
    shown,
    with_atom,
)

FORMATS = [".mov", ".mp4", ".mkv"]


def again(source, suffix):
    """The video after a repair that changes next to nothing."""
    recording, out = Recording(source), source.with_name(f"out{suffix}")
    export_audio(Repaired(recording, [Patch(0, np.full((9, recording.channels), 1e-3, "f4"))]), out)
    return out


@pytest.mark.parametrize("suffix", [".mov", ".mp4"])
@pytest.mark.parametrize("codec", ["pcm_s16le", "aac"])
@pytest.mark.parametrize("spans_s", [[(0, 1.4)], [(0.6, 2.2)], [(0.2, 1.2), (2.0, 3.0)]], ids=str)
def test_trimmed_footage_stays_hidden(tmp_path, spans_s, codec, suffix):
    source = film(tmp_path / "in.mov", [Sound(clicks([1, 2.5], 4), codec)], range(100))
    out = again(edited(source, spans_s), suffix)
    assert shown(source).shape[1] == round(25 * sum(b - a for a, b in spans_s))
    np.testing.assert_allclose(shown(out), shown(source), atol=1e-3)
    np.testing.assert_allclose(click_times_s(out), click_times_s(source), atol=1e-3)
    assert heard(out)[1][-1] < shown(out)[0, -1] + 0.1


def test_mkv_drops_a_trimmed_end_and_is_refused_where_it_would_show_more(tmp_path):
    def trimmed(*spans_s):
        return edited(film(tmp_path / "in.mov", [Sound(clicks([1], 4))], range(100)), spans_s)

    assert 35 <= shown(again(trimmed((0, 1.4)), ".mkv")).shape[1] <= 37
    with pytest.raises(StillroomError, match=r"hidden\. Export to MP4 or MOV"):
        check_export(Recording(trimmed((0.6, 2.2))), tmp_path / "b.mkv")


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("start_s", [40000, 95443])  # the clock wraps round at 95443.7 s
def test_a_broadcasts_clock_leaves_no_lead_in(tmp_path, suffix, start_s):
    source = film(
        tmp_path / "in.ts", [Sound(clicks([1], 2), "mp2")], start_s=start_s, codec="mpeg2video"
    )
    out = again(source, suffix)
    assert shown(out)[0, 0] < 0.1 and shown(out).shape[1] == 50
    np.testing.assert_allclose(click_times_s(out), click_times_s(source), atol=2e-3)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("second_s", [100, 5000, 20])
def test_a_clock_that_restarts_keeps_sound_and_picture_together(tmp_path, suffix, second_s):
    source, content = tmp_path / "in.ts", b""
    for start_s, sound_s in ((100, 1.7), (second_s, 2.0)):
        film(source, [Sound(clicks([1], sound_s), "mp2")], start_s=start_s, codec="mpeg2video")
        content, (click_s,) = content + source.read_bytes(), click_times_s(source)
    source.write_bytes(content)
    out = again(source, suffix)
    times_s = shown(out)[0] - shown(out)[0, 0]
    assert len(times_s) == 100 and times_s[-1] < 4.1
    np.testing.assert_allclose(click_times_s(out), times_s[[0, 50]] + click_s, atol=3e-3)


@pytest.mark.parametrize("suffix", [".mov", ".mkv"])
@pytest.mark.parametrize("ratio", [0.995, 1.005])
def test_a_drifting_sound_clock_is_followed_without_holes(tmp_path, ratio, suffix):
    sound = Sound(clicks([1, 9, 19], 20, 8000), rate=8000, stamp=lambda time_s: ratio * time_s)
    source = film(tmp_path / "in.mkv", [sound], range(20), rate=1)
    assert "drifts" in Recording(source).notes[0] and not Recording(source).damage
    out = again(source, suffix)
    np.testing.assert_allclose(click_times_s(out), click_times_s(source), atol=2e-3)
    assert np.count_nonzero(heard(out)[0] == 0) < 20


def test_jitter_changes_no_sample(tmp_path):
    def stamp(time_s):
        return time_s + 0.018 * (round(50 * time_s) % 7 == 3)

    sound = np.round(clicks([1], 4) * 2**15) / 2**15
    with Recording(film(tmp_path / "in.mkv", [Sound(sound, stamp=stamp)], range(100))) as recording:
        assert recording.notes == []
        np.testing.assert_array_equal(recording.read(0, recording.length), sound)


def test_a_pause_in_which_opus_sends_nothing_is_no_damage(tmp_path):
    sound = Sound(clicks([0.5, 1.5], 2), "libopus", stamp=lambda time_s: time_s + (time_s >= 1))
    with Recording(film(tmp_path / "in.mkv", [sound], range(75))) as recording:
        assert recording.notes == []
        assert recording.read(2 * RATE, 3 * RATE).argmax() / RATE == pytest.approx(0.5, abs=2e-3)


@pytest.mark.parametrize(("head", "speech", "hint"), [(b"#!AMR\n", 32, 8), (b"#!AMR-WB\n", 59, 9)])
def test_the_pauses_of_a_phones_amr_keep_their_time(tmp_path, head, speech, hint):
    talk = 25 * (b"\x3c" + bytes(speech - 1))
    pause = bytes([hint << 3 | 4]) + bytes(5) + b"\x7c" * 24
    (tmp_path / "a.amr").write_bytes(head + pause + talk + pause + talk + pause)
    with Recording(tmp_path / "a.amr") as recording:
        assert (recording.length / recording.rate, recording.notes) == (2.5, [])


@pytest.mark.parametrize("suffix", FORMATS)
def test_dropped_frames_keep_the_timecode(tmp_path, suffix):
    frames, rate = [n for n in range(60) if n % 6 != 5], Fraction(30000, 1001)
    source = film(
        tmp_path / "in.mov", [Sound(clicks([1], 2))], frames, rate, timecode="10:00:00;25"
    )
    assert Recording(again(source, suffix)).facts.timecode.text(1.002) == "10:00:01;25"


def test_a_wav_gets_the_timecode_as_its_time_stamp(tmp_path):
    sound = Sound(clicks([1], 2), stamp=lambda time_s: time_s + 0.5)
    with av.open(
        str(again(film(tmp_path / "in.mov", [sound], timecode="01:00:00:05"), ".wav"))
    ) as wav:
        assert int(wav.metadata["time_reference"]) == round(3600.7 * RATE)


@pytest.mark.parametrize(
    "suffixes", [[".mp4"], [".mov"], [".mkv", ".mov"], [".mkv", ".mp4"]], ids=str
)
def test_the_marks_of_dolby_vision_360_and_3d_are_kept(tmp_path, suffixes):
    projection = atom(b"proj", atom(b"prhd", bytes(16)) + atom(b"equi", bytes(20)))
    marks = atom(b"dvvC", b"\1\0\x10\x25\x40".ljust(24, b"\0")), atom(b"st3d", bytes(4) + b"\2")
    sphere = atom(b"sv3d", atom(b"svhd", bytes(5)) + projection)
    source = film(tmp_path / "in.mp4", [Sound(clicks([1], 2), "aac")])
    place = b"moov trak mdia minf stbl stsd mp4v".split()
    source.write_bytes(with_atom(source.read_bytes(), place, b"".join(marks) + sphere))
    for suffix in suffixes:
        source = again(source, suffix)
    assert all(source.read_bytes().count(mark) == 1 for mark in (*marks, projection))
    assert shown(source).shape[1] == 50


def test_dv_goes_into_mov(tmp_path):
    sound = Sound(clicks([0.2], 0.4, channels=2))
    source = film(tmp_path / "in.dv", [sound], range(10), codec="dvvideo", size=(720, 576))
    assert list(video_formats(source, Recording(source).facts)) == [".mov"]
    np.testing.assert_allclose(shown(again(source, ".mov")), shown(source), atol=1e-3)


def test_a_picture_that_no_format_holds_is_named_on_opening(tmp_path):
    recording = open_sound(film(tmp_path / "in.avi", [Sound(clicks([1], 2))], codec="flv"))
    assert "Only the sound of in.avi can be exported" in recording.notes[0]
    with pytest.raises(StillroomError, match="Only its sound"):
        check_export(recording, tmp_path / "b.mkv")


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("codec", ["pcm_s16le", "pcm_s24le", "pcm_s32le", "pcm_f32le"])
def test_a_videos_sound_keeps_every_bit(tmp_path, codec, suffix):
    recording = Recording(source := film(tmp_path / "in.mov", [Sound(clicks([1], 2), codec)]))
    export_audio(recording, out := tmp_path / f"out{suffix}")
    np.testing.assert_array_equal(heard(out)[0], heard(source)[0])


@pytest.mark.parametrize(("suffix", "peak"), [(".mov", 1.6), (".mkv", 1.6), (".mp4", 0.98)])
def test_a_videos_sound_is_not_clipped(tmp_path, suffix, peak):
    recording = Recording(film(tmp_path / "in.mov", [Sound(clicks([1], 2))]))
    loud = Repaired(recording, [Patch(0, -recording.read(0, recording.length))])
    (note,) = export_audio(loud, out := tmp_path / f"out{suffix}")
    assert "no peak is clipped" in note and heard(out)[0].max() == pytest.approx(peak, abs=0.01)


@pytest.mark.parametrize("suffix", [".mov", ".mp4"])
def test_a_cameras_data_track_is_carried_along(tmp_path, suffix):
    plain, source = film(tmp_path / "a.mov", [Sound(clicks([1], 2))]), tmp_path / "in.mp4"
    with av.open(str(plain)) as old, av.open(str(source), "w") as new:
        copies = [new.add_stream_from_template(stream, opaque=True) for stream in old.streams]
        data = new.add_data_stream("bin_data")
        data.time_base = Fraction(1, 1000)
        for packet in (packet for packet in old.demux() if packet.size):
            packet.stream = copies[packet.stream.index]
            new.mux(packet)
        for number in range(4):
            packet = av.Packet(b"motion %d" % number)
            packet.stream, packet.time_base, packet.duration = data, data.time_base, 500
            packet.pts = packet.dts = 500 * number
            new.mux(packet)
    source.write_bytes(source.read_bytes().replace(b"gpmd", b"mebx"))

    def motion(path):
        with av.open(str(path)) as file:
            return [(bytes(p), p.pts * p.time_base) for p in file.demux(data=0) if p.size]

    out = tmp_path / f"out{suffix}"
    assert export_audio(Recording(source), out) == []
    assert motion(out) == motion(source) != [] and b"mebx" in out.read_bytes()
