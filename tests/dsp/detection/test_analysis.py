import numpy as np
import pytest
import soundfile
import soxr

from dsp import ArrayAudio, StillroomError
from dsp.detection import analyse, find_noises
from dsp.detection.features import passage_features
from dsp.detection.kinds import KIND_OF
from dsp.detection.spectra import Grid
from dsp.detection.twins import with_twins
from dsp.detection.unattended import find_unattended
from dsp.errors import Cancelled
from dsp.keywords.dictionary import learn_dictionary
from dsp.keywords.store import list_keywords, save_keyword
from dsp.progress import no_progress
from tests.material import RATE, applause, melody


def with_noises(clean, *starts_s, rate=RATE):
    """Bursts that die away over half a second."""
    noisy, length = clean.copy(), rate // 2
    for start in (round(start_s * rate) for start_s in starts_s):
        burst = np.random.default_rng(start).normal(0, 0.2, (length, 1))
        noisy[start : start + length] += burst * np.geomspace(1, 0.03, length)[:, None]
    return noisy


def covers(finding, start_s):
    return start_s - 0.4 < finding.start_s <= start_s and 0.45 < finding.end_s - start_s < 1.2


@pytest.mark.parametrize(
    ("rate", "channels", "gain"), [(8000, 1, 1), (44100, 2, 1e-4), (96000, 6, 5)]
)
def test_a_noise_is_found_with_its_tail_in_any_format(rate, channels, gain):
    samples = soxr.resample(with_noises(melody(10), 4.2), RATE, rate) * gain
    (finding,) = find_noises(ArrayAudio(samples * (-1) ** np.arange(channels), rate))
    assert covers(finding, 4.2)


@pytest.mark.parametrize("keywords", [(), ("cough",)])
def test_clean_music_is_left_alone(keywords):
    assert find_noises(ArrayAudio(melody(16), RATE), keywords=keywords) == []


@pytest.mark.parametrize("keywords", [(), ("cough",)])
def test_a_steady_drum_is_left_alone_but_for_its_last_hit(keywords):
    drummed = with_noises(melody(16), *range(16))
    found = find_noises(ArrayAudio(drummed, RATE), keywords=keywords)
    assert all(finding.start_s > 14.8 for finding in found)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("length", [0, 1, 900, RATE + 400, 5 * RATE])
@pytest.mark.parametrize("value", [0, 0.5, np.nan, np.inf])
def test_silence_scraps_and_broken_samples_hold_no_noise(length, value):
    assert find_noises(ArrayAudio(np.full(length, value), RATE), keywords=["cough"]) == []


def test_a_long_recording_is_read_in_pieces_that_join_without_a_seam():
    class Watched(ArrayAudio):
        longest = 0

        def read(self, start, stop):
            self.longest = max(self.longest, stop - start)
            return super().read(start, stop)

    audio = Watched(with_noises(melody(150), 37.4, 130), RATE)  # Two passages meet at 37.5 s.
    first, second = sorted(find_noises(audio), key=lambda finding: finding.start_s)
    assert covers(first, 37.4) and covers(second, 130)
    assert audio.longest < 50 * RATE


def test_it_can_be_cancelled():
    def cancel(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        analyse(ArrayAudio(melody(), RATE), (), cancel)


def test_bad_settings_are_named():
    audio = ArrayAudio(melody(1), RATE)
    with pytest.raises(StillroomError, match="Sensitivity"):
        find_noises(audio, sensitivity=101)
    with pytest.raises(StillroomError, match="zeppelin"):
        find_noises(audio, keywords=["zeppelin"])


def test_a_real_cough_is_found_and_named(shared_data):
    music, rate = soundfile.read(shared_data / "takes/piano-second-pianist.wav")
    cough, native = soundfile.read(shared_data / "noise/test/cough/cough027.flac")
    cough = soxr.resample(cough, native, rate)
    under = music[10 * rate :][: len(cough)]
    under += cough * under.std() / cough.std()
    surest = find_noises(ArrayAudio(music, rate), keywords=["knock", "cough"])[0]
    assert surest.start_s < 10 + np.abs(cough).argmax() / rate < surest.end_s
    assert surest.to_label().text == "cough"


@pytest.mark.parametrize("view_s", [0, 80])
def test_findings_appear_while_the_search_goes_on_and_those_in_view_first(monkeypatch, view_s):
    monkeypatch.setattr("dsp.detection.listening.CORES", 1)
    early = []
    audio = ArrayAudio(with_noises(melody(80), 20, 70), RATE)
    final = analyse(
        audio, on_partial=lambda so_far: early.append(so_far.findings()), first_s=view_s
    )
    both = sorted(final.findings(), key=lambda finding: abs(finding.start_s - view_s))
    assert len(both) == 2 and early == [both[:1]]


def test_a_second_search_does_not_listen_again(monkeypatch):
    audio = ArrayAudio(with_noises(melody(10), 4), RATE)
    (plain,) = find_noises(audio)
    monkeypatch.setattr(audio, "read", None)
    (named,) = find_noises(audio, keywords=["door"])
    assert covers(plain, 4) and covers(named, 4)


def test_a_noise_that_comes_again_and_again_does_not_explain_itself():
    samples, starts_s = melody(24), (3.1, 7.6, 12.2, 16.3, 20.8)
    burst = with_noises(np.zeros((RATE, 1), "f4"), 0)
    for start_s in starts_s:
        samples[round(start_s * RATE) :][:RATE] += burst / 5
    found = sorted(finding.start_s for finding in find_noises(ArrayAudio(samples, RATE)))
    assert np.allclose(found, starts_s, atol=0.25)


@pytest.mark.parametrize("is_machine", [True, False])
def test_only_a_sound_that_repeats_in_every_detail_has_twins(is_machine):
    samples, starts, rng = melody(12), np.arange(1, 11, 2) * RATE, np.random.default_rng(0)
    for number, start in enumerate(starts):
        ring = np.random.default_rng(0 if is_machine else number).normal(size=150)
        samples[start:][:5000, 0] += np.convolve(rng.normal(0, 1e-3, 5000), ring, "same")
    audio, grid = ArrayAudio(samples + rng.normal(0, 1e-4, samples.shape), RATE), Grid.at(RATE)
    cells = passage_features(grid.spectra(audio, range(480))).cells
    middles = (starts + 2500) // grid.stft.hop
    assert with_twins(cells, np.zeros(480))[middles].tolist() == [is_machine] * 5
    assert not with_twins(cells, np.full(480, -8.0)).any()


def test_a_closing_applause_is_not_offered():
    samples = np.concatenate([melody(20), applause(4)])
    assert find_noises(ArrayAudio(samples, RATE), sensitivity=75) == []


def test_it_works_without_the_encoder(monkeypatch):
    monkeypatch.setattr("dsp.detection.encoder.has_encoder", lambda: False)
    (finding,) = find_noises(ArrayAudio(with_noises(melody(10), 4.2), RATE))
    assert covers(finding, 4.2)


def test_a_squeal_of_several_seconds_is_found_whole():
    samples, times = melody(24), np.arange(5 * RATE) / RATE
    squeal = np.sin(2 * np.pi * 2700 * times) * np.minimum(times / 0.5, 1)
    samples[9 * RATE : 14 * RATE] += 1.4 * samples.std() * squeal[:, None]
    (finding,) = find_noises(ArrayAudio(samples, RATE))
    assert 8.5 < finding.start_s < 9.5 and 13.9 < finding.end_s < 14.6
    assert finding.name in ("tone", "alarm", "phone")


@pytest.mark.parametrize("note", ["with overtones", "with vibrato", "dying away"])
def test_a_held_high_note_is_not_repaired_unattended(note):
    samples, times = melody(24), np.arange(5 * RATE) / RATE
    turns = 2 * np.pi * 1760 * times
    held = {
        "with overtones": np.sin(turns) + 0.4 * np.sin(2 * turns) + 0.2 * np.sin(3 * turns),
        "with vibrato": np.sin(turns + 8 * np.sin(2 * np.pi * 5.5 * times)),
        "dying away": np.sin(turns) * 3 * np.exp(-times / 1.5),
    }[note]
    samples[9 * RATE : 14 * RATE] += 1.4 * samples.std() * held[:, None]
    assert find_unattended(ArrayAudio(samples, RATE), (), None, no_progress).taken == []


def test_a_taught_keyword_claims_its_own_noise_and_no_other():
    times = np.arange(RATE // 2) / RATE
    buzzer = sum(np.sin(2 * np.pi * hz * times) for hz in (3100, 4400, 5900))[:, None] / 10
    save_keyword(learn_dictionary("buzzer", [ArrayAudio(buzzer, RATE)]))
    samples = with_noises(melody(20), 4)
    samples[12 * RATE :][: len(buzzer)] += buzzer
    first, second = find_noises(ArrayAudio(samples, RATE), keywords=["buzzer"])
    assert covers(first, 12) and first.name == "buzzer"
    assert covers(second, 4) and second.name != "buzzer"


def test_every_built_in_keyword_has_a_name_among_the_kinds():
    assert {keyword.name for keyword in list_keywords()} == set(KIND_OF)


@pytest.mark.parametrize("name", ["mozart-ave-verum-senftenberg", "victoria-o-vos-omnes-tudor"])
def test_a_choirs_consonants_are_not_repaired_unattended(shared_data, name):
    samples, rate = soundfile.read(shared_data / f"live/{name}.ogg", dtype="float32")
    assert find_unattended(ArrayAudio(samples, rate), (), None, no_progress).taken == []


def test_a_burst_that_is_louder_than_the_music_is_repaired_unattended():
    audio = ArrayAudio(with_noises(melody(8), 3), RATE)
    (finding,) = find_unattended(audio, (), None, no_progress).taken
    assert covers(finding, 3)
