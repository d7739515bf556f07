"""Files that are joined, cut short or damaged give all their sound, and say what is wrong."""

import struct

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from dsp import Recording, StillroomError, export_audio
from dsp.audio.writing.overwrite import overwrite_original
from tests.media import RATE, decode, encode, pitches_of, tones

NOISE = np.random.default_rng(0).integers(-5000, 5000, (2 * RATE, 2)) / 2**15
KINDS = {
    "mp3": ("mp3", "libmp3lame", None),
    "bare mp3": ("mp3", "libmp3lame", {"write_xing": "0", "id3v2_version": "0"}),
    "mp2": ("mp2", "mp2", None),
    "opus": ("ogg", "libopus", None),
    "ogg flac": ("ogg", "flac", None),
    "flac": ("flac", "flac", None),
    "wav": ("wav", "pcm_s16le", None),
    "aiff": ("aiff", "pcm_s16be", None),
    "aac": ("adts", "aac", None),
    "caf": ("caf", "pcm_s16be", None),
    "w64": ("w64", "pcm_s16le", None),
    "au": ("au", "pcm_s16be", None),
    "mka": ("matroska", "flac", None),
    "wavpack": ("wv", "wavpack", None),
    "wma": ("asf", "pcm_s16le", None),
    "flv": ("flv", "aac", None),
    "broadcast": ("mpegts", "mp2", None),
    "ac3": ("ac3", "ac3", None),
    "fragments": ("mp4", "aac", {"movflags": "empty_moov", "frag_duration": "200000"}),
}
JOINABLE = ["mp3", "bare mp3", "vorbis", "opus", "ogg flac", "flac", "wav", "aiff", "aac"]


def make(path, kind, samples, rate=RATE, **tags):
    if kind == "vorbis":
        soundfile.write(path, samples, rate, format="OGG")
        return path.read_bytes()
    container, codec, options = KINDS[kind]
    return encode(
        path, samples, container, codec, rate=rate, tags=tags, options=options
    ).read_bytes()


def read(path, content):
    path.write_bytes(content)
    with Recording(path) as recording:
        return recording.read(0, recording.length, np.float64), " ".join(recording.notes)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "take"


@pytest.mark.parametrize("kind", JOINABLE)
def test_joined_files_sound_like_one_after_the_other(path, kind):
    pitches = [[300, 500], [700, 900], [300, 500]]
    parts = [make(path, kind, tones(pair)) for pair in pitches]
    lengths = [len(read(path, part)[0]) for part in parts]
    heard, notes = read(path, b"".join(parts))
    assert (len(heard), notes) == (sum(lengths), "")
    assert [pitches_of(part) for part in np.split(heard, np.cumsum(lengths)[:-1])] == pitches


MIXABLE = [*JOINABLE, "caf", "mka", "fragments"]


@pytest.mark.parametrize("first", MIXABLE)
def test_files_of_different_formats_open_whole_when_joined(path, first):
    one = make(path, first, tones([300, 500]))
    opening, _ = read(path, one)
    for second in MIXABLE:
        other = make(path, second, tones([700, 900]))
        middle, _ = read(path, other)
        heard, notes = read(path, one + other + one)
        assert notes == "", second
        if first == second and first in ("aac", "bare mp3"):  # one decoder runs through all
            continue
        expected = np.concatenate([opening, middle, opening])
        np.testing.assert_allclose(heard, expected, atol=1e-4, err_msg=second)


@pytest.mark.parametrize("kind", ["aiff", "caf", "au", "w64"])
@pytest.mark.parametrize("stated_share", [0, 0.25])
def test_a_file_that_was_never_closed_gives_all_its_sound(path, kind, stated_share):
    content = bytearray(make(path, kind, NOISE, title="Vespers"))
    size = round(4 * len(NOISE) * stated_share)
    if kind == "aiff":
        struct.pack_into(">I", content, 4, content.index(b"SSND") + 8 + size)
        struct.pack_into(">I", content, content.index(b"SSND") + 4, size and size + 8)
        struct.pack_into(">I", content, content.index(b"COMM") + 10, size // 4)
    elif kind == "caf":
        struct.pack_into(">q", content, content.index(b"data") + 4, size + 4)
    elif kind == "au":
        struct.pack_into(">I", content, 8, size)
    else:
        struct.pack_into("<Q", content, content.index(b"data") + 16, size and size + 24)
    heard, notes = read(path, content)
    assert "never finished" in notes
    np.testing.assert_array_equal(heard, NOISE)
    told = export_audio(Recording(path), path.with_suffix(".wav"))
    assert not any("metadata" in note for note in told)


def test_a_caf_whose_sound_runs_to_the_end_is_whole(path):
    content = bytearray(make(path, "caf", NOISE))
    struct.pack_into(">q", content, content.index(b"data") + 4, -1)
    np.testing.assert_array_equal(read(path, content)[0], NOISE)


@pytest.mark.parametrize("between", [b"", b"TAG" + b"x" * 125, bytes(3000), b"ID3\3\0\0\0\0\0\0"])
@pytest.mark.parametrize("kinds", [("mp3", "mp3"), ("mp3", "bare mp3"), ("bare mp3", "mp3")])
def test_each_mp3_of_a_join_loses_its_own_delay_and_no_more(path, kinds, between):
    parts = [make(path, kind, NOISE[:20_000]) for kind in kinds]
    expected = []
    for part in parts:
        path.write_bytes(part)
        expected.append(decode(path)[1])
    heard, notes = read(path, between.join(parts))
    assert notes == ""
    np.testing.assert_allclose(heard, np.concatenate(expected), atol=1e-4)


@pytest.mark.parametrize("kind", ["mp3", "vorbis", "flac", "aac"])
@pytest.mark.parametrize("order", [1, -1])
def test_parts_of_other_shapes_become_the_widest(path, kind, order):
    parts = [make(path, kind, tones([300], rate=24000), 24000), make(path, kind, tones([700, 900]))]
    heard, notes = read(path, b"".join(parts[::order]))
    assert "changes its rate or channels" in notes and 1 <= len(heard) / RATE < 1.15
    halves = [pitches_of(half) for half in np.array_split(heard, 2)]
    assert halves[::order] == [[300, 300], [700, 900]]


@pytest.mark.parametrize("kind", ["mp3", "vorbis"])
def test_overwriting_a_joined_file_keeps_its_length(path, kind):
    read(path, 2 * make(path, kind, tones([300, 500])))
    overwrite_original(recording := Recording(path), recording)
    assert soundfile.info(path).frames == RATE


def test_the_tags_of_later_parts_are_not_lost_in_silence(path):
    read(path, b"".join(make(path, "mp3", tones([300]), title=title) for title in ("I", "II")))
    assert "first part's" in export_audio(Recording(path), path.with_suffix(".flac"))[0]


def test_a_header_that_counts_too_little_hides_nothing(path):
    mp3, flac = (bytearray(make(path, kind, NOISE)) for kind in ("mp3", "flac"))
    expected = read(path, mp3)[0]
    struct.pack_into(">I", mp3, mp3.index(b"Info") + 8, 10)
    np.testing.assert_allclose(read(path, mp3)[0], expected, atol=1e-6)
    struct.pack_into(">I", flac, 22, RATE)
    np.testing.assert_array_equal(read(path, flac)[0], NOISE)


@pytest.mark.parametrize("kind", ["vorbis", *KINDS])
def test_a_whole_file_has_no_note_and_a_cut_one_gives_what_is_there(path, kind):
    content = make(path, kind, NOISE)
    whole, notes = read(path, content)
    assert notes == "" and 0 <= len(whole) - len(NOISE) < 3000
    heard, notes = read(path, content[: len(content) * 4 // 5 + 1])
    assert "cut short" in notes and 0.45 < len(heard) / len(whole) < 0.85
    np.testing.assert_allclose(heard[:-3000], whole[: len(heard) - 3000], atol=1e-4)


@pytest.mark.parametrize("kind", ["mp3", "bare mp3", "vorbis", "aac", "ogg flac"])
@pytest.mark.parametrize("tail", [bytes(70_000), b"TAG" + b"x" * 125], ids=["zeros", "tag"])
def test_what_follows_the_last_frame_is_no_fault(path, kind, tail):
    whole, _ = read(path, content := make(path, kind, NOISE[:20_000]))
    heard, notes = read(path, content + tail)
    assert notes == ""
    np.testing.assert_allclose(heard, whole, atol=1e-6)


@pytest.mark.parametrize("kind", ["mp3", "bare mp3", "mp2", "vorbis"])
def test_damage_in_the_middle_is_reported_and_the_end_stays_in_place(path, kind):
    whole, _ = read(path, content := make(path, kind, NOISE))
    half = len(content) // 2
    heard, notes = read(path, content[:half] + bytes(2000) + content[half + 2000 :])
    assert "silence" in notes and len(heard) == len(whole)
    np.testing.assert_allclose(heard[-9000:-3000], whole[-9000:-3000], atol=1e-3)


@pytest.mark.parametrize(
    ("container", "codec", "subtype"),
    [
        ("caf", "alac", "PCM_24"),
        ("ogg", "flac", "PCM_16"),
        ("tta", "tta", "PCM_16"),
        ("voc", "pcm_s16le", "PCM_16"),
    ],
)
def test_rarer_lossless_files_export_exactly(path, container, codec, subtype):
    export_audio(Recording(encode(path, NOISE, container, codec)), out := path.with_suffix(".wav"))
    assert soundfile.info(out).subtype == subtype
    np.testing.assert_array_equal(soundfile.read(out)[0], NOISE)


def test_bw64_opens_and_is_overwritten_as_bw64(path):
    soundfile.write(path, NOISE, RATE, format="RF64")
    heard, notes = read(path, b"BW64" + path.read_bytes()[4:])
    assert notes == "" and np.array_equal(heard, NOISE)
    overwrite_original(recording := Recording(path), recording)
    assert path.read_bytes()[:4] == b"BW64" and np.array_equal(decode(path)[1], NOISE)


def checksum(content, polynomial, bits):
    value = 0
    for byte in content:
        value ^= byte << bits - 8
        for _ in range(8):
            value = value << 1 ^ (polynomial if value >> bits - 1 else 0)
    return value.to_bytes(bits // 8)


@pytest.mark.parametrize("bits", [4, 12, 15, 20, 32])
def test_flac_of_any_depth_is_exact(path, bits):
    """One frame of 256 uncoded samples, as RFC 9639 lays it out."""
    steps = np.random.default_rng(0).integers(-(1 << bits - 1), 1 << bits - 1, 256)
    info = struct.pack(">HH6xQ16x", 256, 256, RATE << 44 | bits - 1 << 36 | 256)
    head = b"\xff\xf8\x80\0\0"
    coded = "".join(f"{step % (1 << bits):0{bits}b}" for step in steps.tolist())
    frame = head + checksum(head, 0x107, 8) + b"\2" + int(coded, 2).to_bytes(32 * bits)
    heard, notes = read(path, b"fLaC\x80\0\0\x22" + info + frame + checksum(frame, 0x18005, 16))
    assert notes == "" and np.array_equal(heard[:, 0] * (1 << bits - 1), steps)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    path = tmp_path_factory.mktemp("parts") / "take"
    for kind in ("vorbis", *KINDS):
        make(path.with_name(kind), kind, NOISE[:9000])
    return path.parent


@given(st.randoms(use_true_random=True))
def test_any_splice_gives_sound_or_one_line(samples, random):
    path = samples / "take"
    one, other = ((samples / kind).read_bytes() for kind in random.choices(["vorbis", *KINDS], k=2))
    cut = random.randrange(1, random.choice([60, 300, len(one)]))
    try:
        heard, _ = read(path, one[:cut] + other[random.choice([0, cut + 3]) :])
    except StillroomError as error:
        assert "\n" not in str(error)
    else:
        assert len(heard) and np.isfinite(heard).all()
        export_audio(Recording(path), path.with_suffix(".wav"))
