"""An export carries no tag that has stopped being true, and no place unless that is asked for."""

import numpy as np
import pytest
import soundfile

import dsp
from dsp.audio.chunks import pack
from dsp.audio.level import Lowered
from dsp.audio.mixdown import Mixdown
from dsp.audio.patch import Patch, Repaired
from tests.media import RATE, encode, tones

TAGS = {
    **{"title": "Vespers", "ISRC": "GBAYE0000351"},
    **{"REPLAYGAIN_TRACK_GAIN": "-7.25 dB", "REPLAYGAIN_TRACK_PEAK": "0.987654"},
}
KINDS = {
    ".flac": ("flac", "flac", None),
    ".mp3": ("mp3", "libmp3lame", None),
    ".aiff": ("aiff", "pcm_s16be", {"write_id3v2": "1"}),
}


def holds(path, text):
    return any(text.encode(coding) in path.read_bytes() for coding in ("utf-8", "utf-16-le"))


def kept(sound, path):
    dsp.export_audio(sound, path)
    return [name for name, text in TAGS.items() if holds(path, text)]


@pytest.mark.parametrize("suffix", KINDS)
@pytest.mark.parametrize("target", [None, ".wav", ".ogg"])
def test_loudness_and_the_isrc_stay_only_while_they_are_true(tmp_path, suffix, target):
    sound = tones([300, 500], 4)
    sound[RATE : RATE + 9] = 0.9
    container, codec, options = KINDS[suffix]
    source = encode(tmp_path / f"in{suffix}", sound, container, codec, tags=TAGS, options=options)
    recording, out = dsp.Recording(source), tmp_path / f"out{target or suffix}"

    def muted(start):
        return Repaired(recording, [Patch(start, recording.read(start, start + 200))])

    assert kept(muted(2 * RATE), out) == list(TAGS)
    assert kept(muted(RATE - 100), out) == ["title", "ISRC", "REPLAYGAIN_TRACK_GAIN"]
    assert kept(Lowered(recording, 2), out) == ["title", "ISRC"]
    assert kept(Mixdown(recording, [(recording, 0.5)]), out) == ["title"]


def test_a_broadcast_wav_states_its_true_depth_loudness_and_identity(tmp_path):
    soundfile.write(source := tmp_path / "in.wav", tones([300]), RATE, "PCM_24")
    bext = bytes(346) + b"\2\0" + b"U" * 64 + b"LOUDNESS!!" + bytes(180)
    adm = b'<x><audioTrackUID bitDepth="24"/>'
    adm += b'<identifier formatLabel="ISRC">GBAYE0000351</identifier></x>'
    info = b"INFO" + pack([(b"INAM", b"Vespers\0"), (b"ISRC", b"GBAYE0000351\0")])
    body = source.read_bytes()[8:] + pack([(b"bext", bext), (b"axml", adm), (b"LIST", info)])
    source.write_bytes(b"RIFF" + len(body).to_bytes(4, "little") + body)
    recording, out = dsp.Recording(source), tmp_path / "out.wav"
    dsp.export_audio(recording, out, bit_depth="16")
    assert all(holds(out, text) for text in ('bitDepth="16"', "LOUDNESS!!", "GBAYE0000351", "UUUU"))
    assert kept(Mixdown(recording, [(recording, 0.5)]), out) == ["title"]
    assert holds(out, 'bitDepth="32"') and not holds(out, "LOUDNESS!!") and not holds(out, "UUUU")


@pytest.mark.parametrize("name", ["com.apple.quicktime.location.ISO6709", "location"])
@pytest.mark.parametrize("suffix", [".wav", ".flac", ".mp3", ".ogg", ".aiff"])
def test_a_phones_coordinates_are_left_out_unless_asked_for(tmp_path, name, suffix):
    options = {"movflags": "use_metadata_tags"} if "apple" in name else None
    tags = {name: "+12.3456-065.4321/", "title": "Vespers"}
    source = encode(
        tmp_path / "in.mov", tones([300]), "mov", "pcm_s16le", tags=tags, options=options
    )
    (note,) = dsp.export_audio(dsp.Recording(source), out := tmp_path / f"out{suffix}")
    assert "place" in note and holds(out, "Vespers") and not holds(out, "12.345")
    dsp.export_audio(dsp.Recording(source), out, keep_location=True)
    assert holds(out, "12.345")


def test_a_place_that_someone_typed_stays(tmp_path):
    source = encode(
        tmp_path / "in.flac", np.zeros((999, 1)), "flac", "flac", tags={"LOCATION": "Ely"}
    )
    out = tmp_path / "out.flac"
    assert dsp.export_audio(dsp.Recording(source), out) == []
    assert holds(out, "LOCATION=Ely")
