"""A click must stay at its moment of the picture, and the picture's packets stay as they are."""

from fractions import Fraction

import av
import numpy as np
import pytest
import soundfile
from mutagen.mp4 import MP4

from dsp import Recording, StillroomError, export_audio
from dsp.audio.markers import Marker
from dsp.audio.patch import Patch, Repaired
from dsp.audio.writing.overwrite import overwrite_original
from dsp.errors import Cancelled
from stillroom.cli import main
from tests.media import PITCHES, decode, pitches_of, tones

RATE = 48000


def make_video(path, codec="aac", sound_at_s=0.0, picture_at_s=0.0, options=None):
    sound = np.zeros((2 * RATE, 2), np.float32)
    sound[RATE // 2 : RATE // 2 + 24] = 0.8 * np.hanning(24)[:, None]
    sound[RATE : RATE + 4800] = np.random.default_rng(0).normal(0, 0.05, (4800, 2))
    with path.open("wb") as file, av.open(file, "w", options=options) as out:
        video = out.add_stream("mpeg4", rate=25, options={"bf": "2"}, width=64, height=48)
        audio = out.add_stream(codec, rate=RATE, layout="stereo")
        packets = []
        for index in range(50):
            frame = av.VideoFrame.from_ndarray(np.full((48, 64, 3), 5 * index, np.uint8))
            frame.pts, frame.time_base = round(25 * picture_at_s) + index, Fraction(1, 25)
            packets += video.encode(frame)
        frame = av.AudioFrame.from_ndarray(sound.reshape(1, -1), "flt", "stereo")
        frame.sample_rate, frame.time_base = RATE, Fraction(1, RATE)
        frame.pts = round(sound_at_s * RATE)
        out.mux(packets + video.encode(None) + audio.encode(frame) + audio.encode(None))
    return path


def picture(path):
    with av.open(str(path)) as file:
        packets = [packet for packet in file.demux(video=0) if packet.size]
        return [bytes(p) for p in packets], np.array([float(p.pts * p.time_base) for p in packets])


def sound_by_picture(path):
    """The left channel, and each sample's time after the first picture."""
    with av.open(str(path)) as file:
        frames = list(file.decode(audio=0))
        floats = av.AudioResampler("fltp")
        left = np.concatenate([floats.resample(frame)[0].to_ndarray()[0] for frame in frames])
    return left, frames[0].time + np.arange(len(left)) / RATE - picture(path)[1].min()


def without_burst(recording):
    start = RATE - 4800
    return Repaired(recording, [Patch(start, recording.read(start, start + 4 * 4800))])


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".mkv"])
@pytest.mark.parametrize(
    ("name", "codec", "sound_at_s", "picture_at_s"),
    [
        ("a.mp4", "aac", 0, 0),
        ("a.mp4", "aac", 0.3, 0),
        ("a.mov", "pcm_s16le", 0, 0.4),
        ("a.mkv", "aac", 0, 0),
        ("a.mkv", "flac", 1.25, 1.0),
    ],
)
def test_the_picture_is_copied_and_the_sound_stays_in_sync(
    tmp_path, name, codec, sound_at_s, picture_at_s, suffix
):
    source, out = (
        make_video(tmp_path / name, codec, sound_at_s, picture_at_s),
        tmp_path / f"b{suffix}",
    )
    export_audio(without_burst(Recording(source)), out)
    (before, shown), (after, shown_after) = picture(source), picture(out)
    assert before == after
    assert np.allclose(shown - shown.min(), shown_after - shown_after.min(), atol=1e-3)
    (old, old_s), (new, new_s) = sound_by_picture(source), sound_by_picture(out)
    click_s = old_s[old.argmax()]
    assert new_s[new.argmax()] == pytest.approx(click_s, abs=1.1e-3)  # MKV counts milliseconds
    assert abs(old[old_s > click_s + 0.2]).max() > 0.1 > 50 * abs(new[new_s > click_s + 0.2]).max()


@pytest.mark.parametrize("suffix", [".flac", ".mkv"])
def test_tags_and_chapters_in_an_old_code_page_keep_their_letters(tmp_path, suffix):
    title, stand_in = "Noël à la cathédrale", "x" * 20
    with av.open(str(source := tmp_path / "in.mkv"), "w") as out:
        video = out.add_stream("mpeg4", rate=25, width=64, height=48)
        sound = out.add_stream("flac", RATE, layout="stereo")
        out.metadata["title"] = sound.metadata["comment"] = stand_in
        chapter = {"id": 1, "start": 0, "end": 100, "time_base": Fraction(1, 1000)}
        out.set_chapters([chapter | {"metadata": {"title": stand_in}}])
        frame = av.AudioFrame.from_ndarray(tones([300, 500]).reshape(1, -1), "dbl", "stereo")
        frame.sample_rate, frame.pts = RATE, 0
        black = av.VideoFrame.from_ndarray(np.zeros((48, 64, 3), np.uint8))
        out.mux([*video.encode(black), *video.encode(), *sound.encode(frame), *sound.encode()])
    source.write_bytes(source.read_bytes().replace(stand_in.encode(), title.encode("cp1252")))
    export_audio(Recording(source), path := tmp_path / f"out{suffix}")
    with av.open(str(path)) as file:
        tags = file.metadata | file.streams.audio[0].metadata
        tags = {name.lower(): text for name, text in tags.items()}
        assert tags["title"] == tags["comment"] == file.chapters()[0]["metadata"]["title"] == title


APPLE = {
    "com.apple.quicktime.location.ISO6709": "+48.8577+002.2950/",
    "com.apple.quicktime.creationdate": "2020-01-02T03:04:05+0100",
}


def make_camera_file(path, codec, pixels, options=None, layout="stereo"):
    """Anamorphic, at 29.97 frames a second with a drop-frame timecode, and with Apple's tags."""
    with path.open("wb") as file, av.open(file, "w", options=options) as out:
        out.metadata.update(APPLE)
        video = out.add_stream(codec, rate=Fraction(30000, 1001), width=64, height=48)
        video.codec_context.pix_fmt = pixels
        video.codec_context.sample_aspect_ratio = Fraction(4, 3)
        video.metadata["timecode"] = "01:02:03;04"
        sound = out.add_stream("pcm_s16le", rate=RATE, layout=layout)
        pitches = [PITCHES[channel.name] for channel in sound.codec_context.layout.channels]
        frame = av.AudioFrame.from_ndarray(tones(pitches).reshape(1, -1), "dbl", layout)
        frame.sample_rate, frame.pts = RATE, 0
        for index in range(15):
            black = av.VideoFrame.from_ndarray(np.zeros((48, 64, 3), np.uint8))
            black.pts = index
            out.mux(video.encode(black))
        out.mux([*video.encode(), *sound.encode(frame), *sound.encode()])
    return path


@pytest.mark.parametrize(
    ("codec", "pixels", "suffixes"),
    [
        ("prores", "yuv422p10le", [".mov", ".mkv", ".mov"]),
        ("mjpeg", "yuvj420p", [".mp4", ".mkv", ".mp4"]),
    ],
)
def test_timecode_shape_and_apples_tags_survive(tmp_path, codec, pixels, suffixes):
    source = make_camera_file(tmp_path / "a.mov", codec, pixels, {"movflags": "use_metadata_tags"})
    for number, suffix in enumerate(suffixes):
        recording, source = Recording(source), tmp_path / f"{number}{suffix}"
        assert export_audio(recording, source) == []
        with av.open(str(source)) as file:
            video = file.streams.video[0]
            tags = {name.lower(): text for name, text in (file.metadata | video.metadata).items()}
            assert (tags["timecode"], video.sample_aspect_ratio) == ("01:02:03;04", Fraction(4, 3))
            assert all(tags[name.lower()] == text for name, text in APPLE.items())
            assert "title" not in tags


@pytest.mark.parametrize("suffix", [".mov", ".mp4", ".mkv"])
@pytest.mark.parametrize("layout", ["5.1", "FL+FC+FR+BL+BR+LFE", "7.1"])
def test_surround_stays_on_its_speakers(tmp_path, layout, suffix):
    source = make_camera_file(tmp_path / "a.mov", "mpeg4", "yuv420p", layout=layout)
    out = tmp_path / f"b{suffix}"
    assert export_audio(Recording(source), out) == []
    (names, samples), (old_names, old_samples) = decode(out), decode(source)
    before = dict(zip(old_names, pitches_of(old_samples), strict=True))
    assert dict(zip(names, pitches_of(samples), strict=True)) == before
    assert suffix != ".mov" or names == old_names


def test_the_old_encoders_delay_is_not_carried_over(tmp_path):
    tagged = MP4(source := make_video(tmp_path / "a.mp4"))
    tagged["----:com.apple.iTunes:iTunSMPB"], tagged["©wrk"] = b" 00000000 00000400 0 0", "Mass"
    tagged.save()
    export_audio(Recording(source), tmp_path / "b.mp4")
    kept = MP4(tmp_path / "b.mp4")
    assert kept["©wrk"] == ["Mass"] and not any("iTunSMPB" in name for name in kept)


@pytest.mark.parametrize("flags", ["frag_keyframe+empty_moov", "frag_keyframe"])
def test_a_fragmented_mp4_is_healthy(tmp_path, flags):
    assert Recording(make_video(tmp_path / "a.mp4", options={"movflags": flags})).notes == []


def test_another_containers_picture_can_be_exported_but_not_overwritten(tmp_path):
    recording = Recording(source := make_video(tmp_path / "a.avi", "pcm_s16le"))
    export_audio(recording, tmp_path / "b.mkv")
    assert picture(tmp_path / "b.mkv")[0] == [
        bytes(p) for p in av.open(str(source)).demux(video=0) if p.size
    ]
    with pytest.raises(StillroomError, match="does not write its format"):
        overwrite_original(recording, recording)


def test_a_cancelled_export_leaves_the_old_file(tmp_path):
    source, out = make_video(tmp_path / "a.mp4"), tmp_path / "b.mp4"
    out.write_bytes(b"old")

    def cancel(fraction):
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        export_audio(Recording(source), out, progress=cancel)
    assert out.read_bytes() == b"old" and len(list(tmp_path.iterdir())) == 2


def test_sound_without_a_picture_is_refused(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(100), RATE)
    with pytest.raises(StillroomError, match="no picture"):
        export_audio(Recording(tmp_path / "a.wav"), tmp_path / "b.mp4")


@pytest.mark.parametrize("name", ["a.mp4", "a.mov", "a.mkv"])
def test_an_overwritten_video_keeps_its_container(tmp_path, name):
    source = make_video(tmp_path / name)
    before, recording = source.read_bytes(), Recording(source)
    done = overwrite_original(recording, without_burst(recording))
    assert done.backup.read_bytes() == before != source.read_bytes()
    assert source.read_bytes()[:12] == before[:12]
    assert picture(source)[0] == picture(done.backup)[0]


def test_the_command_writes_a_video(tmp_path):
    source, labels, out = make_video(tmp_path / "a.mp4"), tmp_path / "l.txt", tmp_path / "b.mkv"
    labels.write_text("0.98\t1.12\tnoise\n")
    assert not main(["repair", str(source), "--regions", str(labels), "-o", str(out)])
    assert picture(out)[0] == picture(source)[0]
    assert Recording(out).read(RATE, RATE + 4800).std() < 0.025


def test_markers_that_a_video_cannot_take_are_named(tmp_path):
    sound = Repaired(Recording(make_video(tmp_path / "in.mp4")), [])
    sound.origin = sound.origin.marked((Marker(1.0, "Solo"),))
    assert export_audio(sound, tmp_path / "out.mp4") == ["Left out in this format: your markers."]
