import numpy as np
import pytest
import soundfile
import soxr

from dsp import Recording, StageSettings, StillroomError, apply_stages, repair_regions
from dsp.audio.metadata.source import read_metadata
from dsp.audio.mix import Fader, mixed
from dsp.audio.writing.microphone_files import export_microphones
from dsp.grouping.combine import Grouping, combine, suggest_grouping
from dsp.stages.outcome import stage_outcomes
from tests.concert import microphones, player, recorder_files, write
from tests.material import RATE, span

MICROPHONES, PARTS = Grouping
SOUNDS = MAIN, VOICE, VIOLIN = microphones()


def opened(*paths):
    return [Recording(path) for path in paths]


def layout(track):
    return [[part.path.name for part in each.parts] for each in track.microphones]


@pytest.mark.parametrize("split_s", [8, 9])
@pytest.mark.parametrize("stamp", [None, 0, 7, 24 * 3600 * RATE - 1000])
def test_three_microphones_in_two_parts_make_one_track(tmp_path, stamp, split_s):
    paths = recorder_files(tmp_path, SOUNDS, split_s, stamp)
    files = opened(*(paths[n] for n in (3, 1, 5, 0, 2, 4)))
    assert suggest_grouping(files) == MICROPHONES
    track, notes = combine(files, MICROPHONES)
    assert layout(track) == [[paths[n].name, paths[n + 3].name] for n in range(3)]
    assert [group.name for group in track.channel_groups] == ["TrLR", "Tr3", "Tr4"] and not notes
    assert np.allclose(track.read(0, track.length), np.hstack(SOUNDS), atol=1e-6)


@pytest.mark.parametrize("stamp", [None, 1234])
def test_parts_join_to_the_sample(tmp_path, stamp):
    files = opened(*recorder_files(tmp_path, [MAIN], 9.25, stamp))
    assert suggest_grouping(files[:: -1 if stamp else 1]) == PARTS
    track, _ = combine(files[:: -1 if stamp else 1], PARTS)
    whole = np.concatenate([each.read_exact(0, each.length) for each in files])
    assert np.array_equal(track.read_exact(0, track.length), whole) and not track.channel_groups


@pytest.mark.parametrize("stamps", [(None, None), (100, 100 + 60 * RATE)])
def test_two_takes_are_not_offered_as_one_track(tmp_path, stamps):
    paths = [write(tmp_path / f"take{n}.wav", player(n, 5 + n), stamps[n]) for n in (0, 1)]
    assert suggest_grouping(opened(*paths)) is None


def test_ixml_names_the_inputs_and_tells_of_a_missing_file(tmp_path):
    def ixml(index, name):
        family = "<FILE_SET><TOTAL_FILES>3</TOTAL_FILES><FAMILY_UID>X</FAMILY_UID></FILE_SET>"
        track = f"<CHANNEL_INDEX>{index}</CHANNEL_INDEX><NAME>{name}</NAME>"
        return f"{family}<TRACK_LIST><TRACK>{track}</TRACK></TRACK_LIST>"

    files = opened(
        write(tmp_path / "A101_1.WAV", VOICE, 5, ixml=ixml(1, "Soprano &amp; lute")),
        write(tmp_path / "A101_2.WAV", VIOLIN, 5, ixml=ixml(2, "Violin")),
    )
    assert suggest_grouping(files) == MICROPHONES
    track, (note,) = combine(files, MICROPHONES)
    assert [group.name for group in track.channel_groups] == ["Soprano & lute", "Violin"]
    assert "set of 3" in note
    with pytest.raises(StillroomError, match="different inputs"):
        combine(files, PARTS)


@pytest.mark.parametrize(
    ("grouping", "second", "words"),
    [
        (PARTS, {"stamp": 7 + 16 * RATE + 160}, "gap of 10 ms"),
        (PARTS, {"stamp": 7 + 15 * RATE}, "overlap by 1.0 s"),
        (PARTS, {"rate": 8000}, "16000 Hz and 8000 Hz"),
        (PARTS, {"samples": MAIN}, "1 and 2 channels"),
        (MICROPHONES, {"rate": 8000}, "rates differ"),
        (MICROPHONES, {"stamp": 7 + 20 * RATE}, "gap of 4.0 s"),
        (MICROPHONES, {"samples": player(9, 12)}, "share no sound"),
    ],
)
def test_files_that_do_not_fit_are_refused_with_the_cause(tmp_path, grouping, second, words):
    paths = (
        write(tmp_path / "a1.wav", VOICE, 7),
        write(tmp_path / "a2.wav", **{"samples": VIOLIN} | second),
    )
    with pytest.raises(StillroomError, match=words):
        combine(opened(*paths), grouping)


@pytest.mark.parametrize("stamps", [(9, 9 + RATE), (None, None), (9, 9 + 4 * RATE)], ids=str)
def test_a_late_microphone_is_placed_by_its_stamp_or_else_by_sound(tmp_path, stamps):
    recorder = "F8" if stamps[1] == 9 + RATE else "Another, whose clock is wrong"
    spot = write(tmp_path / "spot.wav", VOICE[RATE:], stamps[1], recorder)
    track, _ = combine(opened(spot, write(tmp_path / "main.wav", MAIN, stamps[0])), MICROPHONES)
    starts_s = [each.span_s[0] for each in track.microphones]
    assert starts_s == pytest.approx([1, 0], abs=0 if recorder == "F8" else 0.007)


def test_each_file_comes_back_unchanged_outside_the_paint_even_if_it_drifts(tmp_path):
    main, voice, _ = microphones(40)
    noisy = voice.copy()
    noisy[20 * RATE :][:4000] += np.random.default_rng(0).normal(0, 0.1, (4000, 1))
    clean, noisy = (soxr.resample(each[RATE:], 1, 1.0001) for each in (voice, noisy))
    paths = [
        write(tmp_path / "a" / "take.wav", main, 99, ixml="<NOTE>Kept</NOTE>"),
        write(tmp_path / "b" / "take.wav", noisy, subtype="PCM_16"),
        write(tmp_path / "c.flac", main[:, 0]),
    ]
    track, _ = combine(opened(*paths), MICROPHONES)
    assert track.microphones[1].clock.drift_ppm == pytest.approx(100, abs=3)
    repaired = repair_regions(track, [span(19.9, 20.4)])
    assert export_microphones(track, repaired, tmp_path / "out") == []
    for path, start_s in zip(paths, (0, 1, 0), strict=True):
        back = tmp_path / "out" / path.relative_to(tmp_path)
        (before, _), (after, _) = soundfile.read(path), soundfile.read(back)
        assert soundfile.info(back).subtype == soundfile.info(path).subtype
        changed_s = np.nonzero(after != before)[0] / RATE + start_s
        assert np.all((changed_s > 19.87) & (changed_s < 20.43))
    kept = read_metadata(Recording(tmp_path / "out" / "a" / "take.wav"))
    assert kept.time_reference == 99 and b"Kept" in kept.first(b"iXML")
    after, _ = soundfile.read(tmp_path / "out" / "b" / "take.wav", always_2d=True)
    assert (after - clean).std() < (noisy - clean).std() / 3
    with pytest.raises(StillroomError, match="original"):
        export_microphones(track, repaired, tmp_path)


def test_the_mix_follows_its_faders(tmp_path):
    track, _ = combine(opened(*recorder_files(tmp_path, SOUNDS)), MICROPHONES)
    half = 0.5**0.5
    for faders, wanted in [
        ((), 10 ** (-5 / 20) * (MAIN + half * (VOICE + VIOLIN))),
        ((Fader(-20), Fader(muted=True), Fader(pan=100)), 0.1 * MAIN + VIOLIN * [0, 1]),
        ((Fader(), Fader(solo=True, muted=True)), half * VOICE * [1, 1]),
        ((Fader(muted=True),) * 3, 0 * MAIN),
    ]:
        assert np.allclose(mixed(track, faders).read(0, track.length), wanted, atol=1e-5)


def test_stages_treat_each_microphone_as_they_would_its_own_file(tmp_path):
    times_s = np.arange(len(VOICE))[:, None] / RATE
    sounds = [
        sound + 0.02 * np.sin(2 * np.pi * hz * times_s) for sound, hz in ((MAIN, 50), (VOICE, 60))
    ]
    files = opened(*(write(tmp_path / f"{n}.wav", x, 7) for n, x in zip("ab", sounds, strict=True)))
    stages = [StageSettings("dehum"), StageSettings("declick")]
    together = apply_stages(combine(files, MICROPHONES)[0], stages)
    alone = [apply_stages(each, stages).read_exact(0, each.length) for each in files]
    assert np.array_equal(together.read_exact(0, together.length), np.hstack(alone))
    clicks, hum = stage_outcomes(together)
    assert clicks.stage == "declick" and "50" in hum.summary and "60" in hum.summary
