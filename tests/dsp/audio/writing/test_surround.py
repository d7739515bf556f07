"""Each speaker has a pitch of its own, and FFmpeg must hear it there."""

import struct

import av
import pytest
import soundfile

from dsp import Recording, export_audio
from dsp.audio.writing.overwrite import overwrite_original
from tests.media import PITCHES, RATE, decode, encode, pitches_of, tones

SOURCES = {
    "wav": ("wav", "pcm_s24le"),
    "aiff": ("aiff", "pcm_s16be"),
    "caf": ("caf", "pcm_s16be"),
    "flac": ("flac", "flac"),
    "opus": ("ogg", "libopus"),
    "m4a": ("ipod", "aac"),
    "alac": ("ipod", "alac"),
    "alac.caf": ("caf", "alac"),
}


def make(folder, kind, layout):
    names = [channel.name for channel in av.AudioLayout(layout).channels]
    samples = tones([PITCHES[name] for name in names])
    return encode(folder / f"in.{kind}", samples, *SOURCES[kind], layout=layout)


def heard(path):
    """By speaker. A lone surround pair counts as the back pair."""
    names, samples = decode(path)
    if "BL" not in names:
        names = [{"SL": "BL", "SR": "BR"}.get(name, name) for name in names]
    return dict(zip(names, pitches_of(samples), strict=True))


@pytest.mark.parametrize(
    ("kind", "layout"),
    [
        *[(kind, "5.1") for kind in SOURCES],
        *[(kind, n) for kind in ("wav", "opus") for n in ("3.0", "quad", "5.0", "6.1", "7.1")],
        ("flac", "5.1(side)"),
    ],
)
def test_every_speaker_keeps_its_sound_from_format_to_format(tmp_path, kind, layout):
    expected = heard(source := make(tmp_path, kind, layout))
    assert 0 not in expected.values() and "FL" in expected
    for suffix in (".wav", ".aiff", ".flac", ".ogg"):
        assert export_audio(Recording(source), first := tmp_path / f"first{suffix}") == []
        assert export_audio(Recording(first), second := tmp_path / "second.wav") == []
        assert heard(first) == heard(second) == expected


@pytest.mark.parametrize(
    ("kind", "layout"), [("m4a", "4.0"), ("caf", "2.1"), ("alac", "7.1(wide)")]
)
def test_an_unusual_layout_is_kept_or_named(tmp_path, kind, layout):
    expected = heard(source := make(tmp_path, kind, layout))
    for suffix in (".wav", ".aiff", ".flac"):
        assert export_audio(Recording(source), out := tmp_path / f"out{suffix}") == []
        assert heard(out) == expected
    assert "speaker layout" in export_audio(Recording(source), out := tmp_path / "out.ogg")[0]
    assert list(heard(out).values()) == list(expected.values())


def test_a_caf_in_film_order_is_read_by_speaker_and_overwritten_as_it_was(tmp_path):
    film = [PITCHES[name] for name in ("FL", "FC", "FR", "SL", "SR", "LFE")]
    soundfile.write(path := tmp_path / "in.caf", tones(film), RATE)
    layout = b"chan" + struct.pack(">qIII", 12, 123 << 16 | 6, 0, 0)  # Apple's MPEG_5_1_C
    content = path.read_bytes()
    path.write_bytes(content[:52] + layout + content[52:])
    expected, recording = heard(path), Recording(path)
    export_audio(recording, tmp_path / "out.wav")
    assert heard(tmp_path / "out.wav") == expected and expected["LFE"] == 60
    assert overwrite_original(recording, recording).warnings == []
    assert heard(path) == expected and pitches_of(soundfile.read(path)[0]) == film


@pytest.mark.parametrize("rate", [32000, 44100, 48000, 64000, 96000])
def test_six_microphones_all_keep_their_treble_in_ogg(tmp_path, rate):
    pitches = [3000, 3500, 4000, 4500, 5000, 5500]
    soundfile.write(tmp_path / "six.wav", sound := tones(pitches, rate=rate), rate)
    assert export_audio(Recording(tmp_path / "six.wav"), out := tmp_path / "out.ogg") == []
    assert (soundfile.info(out).samplerate, soundfile.info(out).frames) == (rate, len(sound))
    assert pitches_of(decode(out)[1], rate) == pitches
