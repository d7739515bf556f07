"""Tags go from every format to every other. FFmpeg writes the sources and reads the exports."""

import struct
from fractions import Fraction

import av
import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from mutagen import apev2, flac, id3, mp4

from dsp import ArrayAudio, Recording, export_audio, separate_stems
from dsp.audio.chunks import pack
from dsp.audio.metadata.source import read_metadata
from dsp.audio.writing.export import EXPORT_FORMATS
from dsp.audio.writing.overwrite import overwrite_original
from dsp.compare.alignment.path import Alignment
from dsp.compare.alignment.stretch import stretch_onto
from tests import material
from tests.media import RATE, encode, tones

SOUND = tones([300, 500], 0.1)
SOURCES = {
    "mp3": ("mp3", "libmp3lame", None),
    "old.mp3": ("mp3", "libmp3lame", {"id3v2_version": "3"}),
    "flac": ("flac", "flac", None),
    "opus": ("ogg", "libopus", None),
    "aiff": ("aiff", "pcm_s16be", {"write_id3v2": "1"}),
    "m4a": ("ipod", "aac", None),
    "mka": ("matroska", "flac", None),
    "caf": ("caf", "pcm_s16be", None),
    "wv": ("wv", "wavpack", None),
}
NAMES = ("title", "artist", "album", "album_artist", "composer", "copyright", "comment")
TEXTS = st.text("aZ9 é=/;’řЖ咳🎻", min_size=1, max_size=70).map(lambda text: f"x{text}x")
COVER = bytes.fromhex(
    "89504e470d0a1a0a0000000d4948445200000001000000010806000000"
    "1f15c4890000000d4944415478da63f8ffff3f0005fe02fea7d6a4520000000049454e44ae426082"
)


def make(folder, kind, tags, samples=SOUND):
    container, codec, options = SOURCES[kind]
    return encode(folder / f"in.{kind}", samples, container, codec, tags=tags, options=options)


def export(source, suffix, stem="out"):
    with Recording(source) as recording:
        return (out := source.with_name(stem + suffix)), export_audio(recording, out)


def probe(path):
    """Tags, chapters and covers."""
    with av.open(str(path)) as file:
        tags = file.metadata | file.streams.audio[0].metadata
        # Newer FFmpegs add the language to the name of a comment.
        tags = {name.lower().replace("comment-eng", "comment"): t for name, t in tags.items()}
        chapters = [
            (round(float(c["start"] * c["time_base"]), 3), c["metadata"].get("title", ""))
            for c in file.chapters()
        ]
        covers = [bytes(p) for p in file.demux() if p.size and p.stream.type == "video"]
    return tags, chapters, covers


def texts(path):
    """FFmpeg shows only INFO where a WAV has ID3 too, so that tag is shown to it in an MP3."""
    tags = probe(path)[0]
    if path.suffix == ".wav" and (tag := path.read_bytes().partition(b"id3 ")[2][4:]):
        bare = encode(
            path.with_name("tag.mp3"), SOUND, "mp3", "libmp3lame", options={"id3v2_version": "0"}
        )
        bare.write_bytes(tag + bare.read_bytes())
        return probe(bare)[0] | tags
    return tags


@pytest.mark.parametrize("kind", SOURCES)
@settings(max_examples=3)
@given(tags=st.fixed_dictionaries(dict.fromkeys(NAMES, TEXTS)))
def test_tags_survive_every_pair_of_formats(tmp_path_factory, kind, tags):
    tags = {name: name + text for name, text in tags.items()} | {"date": "1998", "track": "3"}
    source = make(tmp_path_factory.mktemp("tags"), kind, tags)
    for one in EXPORT_FORMATS:
        first, warnings = export(source, one, "first")
        assert warnings == [] and tags.items() <= texts(first).items()
        for other in EXPORT_FORMATS if kind == "flac" else ():
            second, warnings = export(first, other, "second")
            assert warnings == [] and tags.items() <= texts(second).items()


def test_a_wav_shows_its_composer_to_programs_that_read_only_info(tmp_path):
    out, _ = export(make(tmp_path, "flac", {"title": "Largo", "composer": "Dvořák"}), ".wav")
    assert probe(out)[0]["imus"] == "Dvořák"


@pytest.fixture
def rich_mp3(tmp_path):
    tag = id3.ID3(path := make(tmp_path, "mp3", {"title": "Largo"}, tones([300, 500], 1)))
    tag.add(id3.USLT(3, "ces", "", "Dvořák\nsecond line"))
    tag.add(id3.TXXX(3, "REPLAYGAIN_TRACK_GAIN", "-3.20 dB"))
    tag.add(id3.TPE1(3, ["Violin", "Čelo"]))
    tag.add(id3.APIC(3, "image/png", 3, "", COVER))
    for number, title in enumerate(("Úvod", "Finale")):
        tag.add(id3.CHAP(title, 500 * number, 500 * number + 500, sub_frames=[id3.TIT2(3, title)]))
    tag.save()
    return path


@pytest.mark.parametrize("other", [".mp3", ".flac"])
@pytest.mark.parametrize("one", EXPORT_FORMATS)
def test_lyrics_chapters_gain_and_cover_go_there_and_on(rich_mp3, one, other):
    first, warnings = export(rich_mp3, one, "first")
    second, more = export(first, other, "second")
    assert warnings == [] and all("dithered to 24 bits" in warning for warning in more)
    for path in (first, second):
        assert probe(path)[1:] == ([(0, "Úvod"), (0.5, "Finale")], [COVER])
        assert {"Dvořák\nsecond line", "-3.20 dB"} <= set(texts(path).values())
    artists = id3.ID3(second)["TPE1"].text if other == ".mp3" else flac.FLAC(second)["artist"]
    assert artists == ["Violin", "Čelo"]


@pytest.mark.parametrize("version", [3, 4])
def test_mp3_keeps_its_version_and_all_frames_that_stay_true(rich_mp3, version):
    tag = id3.ID3(rich_mp3)
    tag.add(id3.POPM("me", 200, 7))
    tag.add(id3.GEOB(3, "application/x", "", "cues", b"\0\1"))
    tag.add(id3.COMM(0, "eng", "iTunSMPB", " 00000000 00000210"))
    tag.save(v2_version=version)
    before, (out, warnings) = id3.ID3(rich_mp3, translate=False), export(rich_mp3, ".mp3")
    after = id3.ID3(out, translate=False)
    assert (warnings, after.version[1]) == ([], version)
    assert dict(after) == {
        k: v for k, v in before.items() if k not in ("TSSE", "COMM:iTunSMPB:eng")
    }
    assert "rating" in (warning := export(rich_mp3, ".flac")[1][0]) and "embedded files" in warning


def test_an_mp3s_older_tags_count_too(tmp_path):
    path = encode(tmp_path / "in.mp3", SOUND, "mp3", "libmp3lame", options={"id3v2_version": "0"})
    tag = apev2.APEv2()
    tag["REPLAYGAIN_TRACK_GAIN"] = "+1.00 dB"
    tag.save(path)
    path.write_bytes(path.read_bytes() + b"TAG" + b"Largo".ljust(124, b"\0") + b"\xff")
    for suffix in (".mp3", ".ogg"):
        tags = texts(export(path, suffix)[0])
        assert (tags["title"], tags["replaygain_track_gain"]) == ("Largo", "+1.00 dB")


def test_m4a_gives_its_work_cover_and_chapters(tmp_path):
    with av.open(str(path := tmp_path / "in.m4a"), "w") as out:
        sound = out.add_stream("aac", RATE, layout="stereo")
        chapter = {"id": 0, "start": 0, "end": 100, "time_base": Fraction(1, 1000)}
        out.set_chapters([chapter | {"metadata": {"title": "Úvod"}}])
        frame = av.AudioFrame.from_ndarray(SOUND.reshape(1, -1), "dbl", "stereo")
        frame.sample_rate, frame.pts = RATE, 0
        out.mux([*sound.encode(frame), *sound.encode()])
    tagged = mp4.MP4(path)
    tagged["©wrk"], tagged["trkn"], tagged["covr"] = (
        "Symphony 9",
        [(2, 4)],
        [mp4.MP4Cover(COVER, 14)],
    )
    tagged.save()
    tags, chapters, covers = probe(export(path, ".mp3")[0])
    assert (tags["work"], tags["track"], chapters, covers) == (
        "Symphony 9",
        "2/4",
        [(0, "Úvod")],
        [COVER],
    )


def test_a_date_in_words_is_kept_and_a_name_that_comments_cannot_hold_is_reported(tmp_path):
    assert (
        texts(export(make(tmp_path, "flac", {"date": "May 1998"}), ".mp3")[0])["date"] == "May 1998"
    )
    (warning,) = export(make(tmp_path, "mp3", {"Зал": "Большой"}), ".flac")[1]
    assert "the tag “Зал”" in warning


def broadcast_wav(path, samples=SOUND, rate=RATE, format="WAV"):
    soundfile.write(path, samples, rate, format=format)
    bext = b"Act one".ljust(338, b"\0") + struct.pack("<Q", 123456) + bytes(256)
    cue = struct.pack("<III4s8xI", 1, 1, 480, b"data", 480)
    region = [(b"labl", b"\1\0\0\0Cough\0"), (b"ltxt", struct.pack("<II4s8x", 1, 960, b"rgn "))]
    info = b"INFO" + pack([(b"INAM", "Концерт для скрипки".encode() + b"\0")])
    chunks = [(b"bext", bext), (b"cue ", cue), (b"LIST", b"adtl" + pack(region)), (b"LIST", info)]
    content = path.read_bytes() + pack(chunks)
    path.write_bytes(b"RIFF" + struct.pack("<I", len(content) - 8) + content[8:])
    return path


@pytest.mark.parametrize(
    ("suffix", "lost"),
    [(".flac", ["Left out in this format: the ends of regions"]), (".mp3", []), (".aiff", [])],
)
def test_a_broadcast_wavs_texts_and_regions_are_translated(tmp_path, suffix, lost):
    out, warnings = export(broadcast_wav(tmp_path / "in.wav"), suffix)
    tags, chapters, _ = probe(out)
    assert (tags["title"], tags["bwf_description"]) == ("Концерт для скрипки", "Act one")
    assert chapters == [(0.01, "Cough")] and [w.partition(".")[0] for w in warnings] == lost
    assert probe(export(out, ".wav")[0])[0]["time_reference"] == "123456"


def test_hundreds_of_chapters_fit_an_mp3(tmp_path):
    tags = {f"CHAPTER{n:03}": f"00:00:00.{n:03}" for n in range(300)}
    soundfile.write(path := tmp_path / "in.flac", tones([300], 0.4), RATE)
    tagged = flac.FLAC(path)
    tagged.update(tags)
    tagged.save()
    assert len(probe(export(path, ".mp3")[0])[1]) == 300


def test_stems_keep_tags_and_time_stamp_and_a_stretched_take_its_markers(tmp_path):
    take = Recording(broadcast_wav(tmp_path / "in.wav", material.melody(2), material.RATE))
    stem = next(iter(separate_stems(take, "harmonic-percussive").values()))
    out = tmp_path / "stem.wav"
    assert export_audio(stem, out) == []
    assert soundfile.info(out).subtype == "FLOAT"
    kept = read_metadata(Recording(out))
    assert (kept.time_reference, kept.tags.values("TITLE")) == (123456, ["Концерт для скрипки"])

    slower = Alignment(np.array([0.0, 3.0]), np.array([0.0, 2.0]), np.ones(2, bool))
    stretched = stretch_onto(take, slower, ArrayAudio(np.zeros(3 * take.rate), take.rate))
    warning = export_audio(stretched, out := tmp_path / "stretched.flac")[-1]
    tags, chapters, _ = probe(out)
    assert tags["title"] == "Концерт для скрипки" and "time_reference" not in tags
    assert "timing is new: time stamp" in warning
    moved = [marker.start_s for marker in read_metadata(Recording(out)).all_markers()]
    assert chapters and moved == pytest.approx([1.5 * m.start_s for m in kept.markers], abs=1e-3)


@pytest.mark.parametrize(("container", "codec"), [("caf", "pcm_s24be"), ("w64", "pcm_s24le")])
def test_overwriting_keeps_the_chunks_of_caf_and_wave64(tmp_path, container, codec):
    samples = tones([300])[:1001]
    path = encode(tmp_path / "take", samples, container, codec, tags={"title": "Largo"})
    if container == "w64":
        extra = (
            b"mine"
            + bytes.fromhex("f3acd3118cd100c04f8edb8a")
            + struct.pack("<Q", 32)
            + b"Largo..."
        )
        head, name, rest = path.read_bytes().partition(b"data")
        path.write_bytes(head + extra + name + rest)
    recording = Recording(path)
    assert overwrite_original(recording, recording).warnings == []
    assert b"Largo" in path.read_bytes()
    assert np.array_equal(soundfile.read(path)[0], soundfile.read(recording.path)[0])
