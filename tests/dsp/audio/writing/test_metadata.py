"""Sources are built byte by byte, and exports are read by a strict parser, PyAV and mutagen."""

import struct

import av
import numpy as np
import pytest
import soundfile
from mutagen.aiff import AIFF
from mutagen.flac import FLAC, Picture
from mutagen.id3 import TIT2

from dsp import Recording, StillroomError, export_audio
from dsp.audio.patch import Patch, Repaired

STAMP = 48000 * 3600 * 25 + 7  # needs more than 32 bits
SOUND = np.random.default_rng(0).integers(-9000, 9000, (1001, 4)).astype("<i2")
LABELS = [(100, b"Allegro"), (900, "Dvořák".encode())]


def chunk(name, content, order="<"):
    return name + struct.pack(order + "I", len(content)) + content + bytes(len(content) % 2)


def cue(number, sample):
    return struct.pack("<II4sIII", number, sample, b"data", 0, 0, sample)


FORMAT = struct.pack("<HHIIHHHHI", 0xFFFE, 4, 48000, 384000, 8, 16, 22, 16, 0x603)
FORMAT += bytes.fromhex("0100000000001000800000aa00389b71")
BEXT = b"Concert".ljust(338, b"\0") + struct.pack("<Q", STAMP) + bytes(256) + b"A=PCM\r\n"
BEFORE = [(b"bext", BEXT), (b"iXML", b"<BWFXML><AUDIO_BIT_DEPTH>16</AUDIO_BIT_DEPTH></BWFXML>")]
NAMES = b"".join(chunk(b"labl", struct.pack("<I", at) + text + b"\0") for at, text in LABELS)
AFTER = [
    (b"cue ", struct.pack("<I", 2) + b"".join(cue(at, at) for at, _ in LABELS)),
    (b"LIST", b"adtl" + NAMES),
    (b"LIST", b"INFO" + chunk(b"INAM", b"Largo\0") + chunk(b"IENG", b"Engineer\0")),
    (b"odd ", b"abc"),
]


def broadcast_wav(path, tail=b""):
    parts = [(b"fmt ", FORMAT), *BEFORE, (b"MD5 ", bytes(16)), (b"data", SOUND.tobytes()), *AFTER]
    path.write_bytes(chunk(b"RIFF", b"WAVE" + b"".join(chunk(*part) for part in parts) + tail))
    return path


def parse(path):
    """Every chunk. All sizes must add up."""
    content = path.read_bytes()
    order = ">" if content[:4] == b"FORM" else "<"
    (total,) = struct.unpack_from(order + "I", content, 4)
    if content[:4] == b"RF64":
        assert (total, content[12:16]) == (0xFFFFFFFF, b"ds64")
        total, sound = struct.unpack_from("<QQ", content, 20)
    assert total + 8 == len(content)
    chunks, at = [], 12
    while at < len(content):
        name, size = struct.unpack_from(order + "4sI", content, at)
        size = sound if (name, size) == (b"data", 0xFFFFFFFF) else size
        chunks.append((name, content[at + 8 : at + 8 + size]))
        at += 8 + size + size % 2
    assert at == len(content)
    return chunks


def export(source, name, **options):
    with Recording(source) as recording:
        patch = Patch(500, np.full((10, recording.channels), 0.01, np.float32))
        out = source.with_name(name)
        return out, export_audio(Repaired(recording, [patch]), out, **options)


@pytest.mark.parametrize("magic", [b"RIFF", b"RF64"])
def test_a_broadcast_wav_keeps_all_that_is_still_true(tmp_path, monkeypatch, magic):
    if magic == b"RF64":
        monkeypatch.setattr("dsp.audio.writing.encoding._LARGEST_RIFF_BYTES", 1000)
    first, _ = export(broadcast_wav(tmp_path / "in.wav"), "first.wav")
    out, warnings = export(first, "out.wav")  # so that RF64 is a source too
    assert (out.read_bytes()[:4], warnings) == (magic, [])
    kept = [found for found in parse(out) if found[0] not in (b"ds64", b"data")]
    bext = BEXT + b"\0" if magic == b"RF64" else BEXT  # of even length, for libsndfile
    assert kept == [(b"fmt ", FORMAT), (b"bext", bext), BEFORE[1], *AFTER]
    with av.open(str(out)) as peer:
        assert (peer.metadata["time_reference"], peer.metadata["title"]) == (str(STAMP), "Largo")
        layout = peer.streams.audio[0].codec_context.layout
        assert [channel.name for channel in layout.channels] == ["FL", "FR", "SL", "SR"]
        heard = np.hstack([frame.to_ndarray() for frame in peer.decode(audio=0)]).reshape(-1, 4)
    assert heard.shape == SOUND.shape
    assert (heard[510:] == SOUND[510:]).all()


def test_ixml_states_the_new_depth(tmp_path):
    out, _ = export(broadcast_wav(tmp_path / "in.wav"), "out.wav", bit_depth="24")
    assert b">24<" in dict(parse(out))[b"iXML"]


def test_wave64_keeps_its_time_stamp(tmp_path):
    source = tmp_path / "in.w64"
    soundfile.write(source, SOUND, 48000)
    guid = b"bext" + bytes.fromhex("f3acd3118cd100c04f8edb8a")
    content = source.read_bytes() + guid + struct.pack("<Q", 24 + len(BEXT)) + BEXT + bytes(7)
    source.write_bytes(content[:16] + struct.pack("<Q", len(content)) + content[24:])
    assert dict(parse(export(source, "out.wav")[0]))[b"bext"] == BEXT


def test_markers_go_to_aiff_stay_there_and_come_back(tmp_path):
    aiff, (warning,) = export(broadcast_wav(tmp_path / "in.wav"), "a.aiff")
    assert "format: the “odd” chunk." in warning
    marks = b"\0\2" + b"\0\1\0\0\0\x64\7Allegro" + b"\0\2\0\0\3\x84\x08" + LABELS[1][1] + b"\0"
    assert dict(parse(aiff))[b"MARK"] == marks
    tagged = AIFF(aiff)
    tagged.tags.add(TIT2(text="Lárgo"))
    tagged.save()

    again, warnings = export(aiff, "b.aiff")
    assert (warnings, str(AIFF(again)["TIT2"])) == ([], "Lárgo")
    before, after = (sorted(c for c in parse(p) if c[0] != b"SSND") for p in (aiff, again))
    assert before == after
    with av.open(str(export(again, "c.wav")[0])) as peer:
        assert [(c["start"], c["metadata"]["title"].encode()) for c in peer.chapters()] == LABELS


@pytest.mark.parametrize("cover_bytes", [3, 70_000])
def test_flac_keeps_comments_and_cover_art(tmp_path, cover_bytes):
    soundfile.write(source := tmp_path / "in.flac", SOUND, 48000)
    tagged, cover = FLAC(source), Picture()
    tagged["performer"], tagged["title"] = ["Violin", "Čelo"], "Largo"
    cover.mime, cover.data = "image/png", np.random.default_rng(0).bytes(cover_bytes)
    tagged.add_picture(cover)
    tagged.save()
    out, warnings = export(source, "out.flac")
    assert (list(FLAC(out).tags), FLAC(out).pictures, warnings) == (list(tagged.tags), [cover], [])
    assert (soundfile.read(out, dtype="int16")[0][510:] == SOUND[510:]).all()


def test_the_time_stamp_and_layout_survive_flac(tmp_path):
    flac, (warning,) = export(broadcast_wav(tmp_path / "in.wav"), "a.flac")
    assert "format: the “odd” chunk." in warning
    assert FLAC(flac)["WAVEFORMATEXTENSIBLE_CHANNEL_MASK"] == ["0x0603"]
    back, _ = export(flac, "b.wav")
    assert dict(parse(back))[b"fmt "] == FORMAT
    assert dict(parse(back))[b"iXML"] == dict(parse(tmp_path / "in.wav"))[b"iXML"]
    with av.open(str(back)) as peer:
        assert (peer.metadata["time_reference"], peer.metadata["title"]) == (str(STAMP), "Largo")


def test_a_surround_flac_gives_wav_its_implied_layout(tmp_path):
    soundfile.write(source := tmp_path / "in.flac", np.zeros((1000, 6)), 48000)
    with av.open(str(source)) as before, av.open(str(export(source, "out.wav")[0])) as after:
        assert (
            before.streams.audio[0].codec_context.layout.name
            == after.streams.audio[0].codec_context.layout.name
        )


@pytest.mark.parametrize("size", [100, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_chunk_that_overstates_its_size_is_left_out_with_a_warning(tmp_path, size):
    source = broadcast_wav(tmp_path / "in.wav", b"liar" + struct.pack("<I", size) + b"abcd")
    out, (warning,) = export(source, "out.wav")
    assert "could not be read" in warning
    assert parse(out)[-len(AFTER) :] == AFTER


def test_a_missing_padding_byte_is_forgiven(tmp_path):
    source = broadcast_wav(tmp_path / "in.wav", chunk(b"one ", b"x")[:-1] + chunk(b"two ", b"yz"))
    assert parse(export(source, "out.wav")[0])[-2:] == [(b"one ", b"x"), (b"two ", b"yz")]


@pytest.mark.parametrize("suffix", [".wav", ".aiff", ".flac"])
def test_whatever_opens_with_broken_metadata_also_exports(tmp_path, suffix):
    whole, _ = export(broadcast_wav(tmp_path / "in.wav"), "whole" + suffix)
    content, rng, exported = whole.read_bytes(), np.random.default_rng(1), 0
    metadata = np.r_[42:200] if suffix == ".flac" else np.r_[60:80, -200:-4] % len(content)
    for trial in range(90):
        broken, at = bytearray(content), rng.choice(metadata)
        broken[at : at + 4] = [b"\xff" * 4, bytes(4), rng.bytes(4)][rng.integers(3)]
        (source := tmp_path / f"broken{suffix}").write_bytes(broken)
        try:
            with Recording(source) as recording:
                expected = recording.read(0, recording.length)
        except StillroomError:
            continue
        out, _ = export(source, "out" + [".wav", ".aiff", ".flac"][trial % 3])
        assert np.array_equal(soundfile.read(out, dtype="float32")[0][510:], expected[510:])
        assert out.suffix == ".flac" or parse(out)
        exported += 1
    assert exported > 30
