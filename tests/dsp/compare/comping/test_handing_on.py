"""The project is read by another parser, and rendered as a DAW would."""

import struct

import numpy as np
import pytest
import rpp
import soundfile
from pytest import approx

from dsp import ArrayAudio, Cancelled, Label, Recording, Region, align, repair_regions
from dsp.audio.multitrack import Microphone, Multitrack
from dsp.compare.alignment.path import Alignment
from dsp.compare.comping.comp import CompSegment, make_comp
from dsp.compare.comping.handing_on import export_clips, export_reaper_project
from dsp.compare.differences.performances import AlignedTake
from stillroom.cli import main
from tests.dsp.compare.playing import CHORDS, RATE, perform

A, B = (perform(CHORDS[:40], seed)[0][:, None] for seed in (0, 1))


def comp_of(a, b, name="b.wav"):
    takes = (
        AlignedTake(1, "a.wav", a, Alignment.identity(a.length / a.rate)),
        AlignedTake(2, name, b, align(a, b)),
    )
    return make_comp(takes, [CompSegment(5, 11, 1)])


def value(item, name, index=1):
    return float(item.find(name)[index])


def rendered(path):
    """Each track's sound by its name, and which samples lie in no fade."""
    tracks, plain = {}, np.ones(20 * RATE, bool)
    for track in rpp.loads(path.read_text(encoding="utf-8")).findall("TRACK"):
        out = 0
        for item in track.findall("ITEM"):
            at, length, offset = (
                round(value(item, n) * RATE) for n in ("POSITION", "LENGTH", "SOFFS")
            )
            media = soundfile.read(
                path.parent / item.find("SOURCE").find("FILE")[1], always_2d=True
            )
            gains = np.full(length, value(item, "VOLPAN"))
            for name, way in (("FADEIN", 1), ("FADEOUT", -1)):
                rising = np.arange(size := round(value(item, name, 2) * RATE)) / max(size, 1)
                gains[::way][:size] *= rising * (2 - rising) if value(item, name) else rising
                plain[at : at + length][::way][:size] = False
            own = media[0][offset : offset + length] * gains[:, None]
            out = out + np.pad(own, ((at, len(plain) - at - length), (0, 0)))
        tracks[track.find("NAME")[1]] = out
    return tracks, plain


def test_the_project_renders_to_the_comp_with_its_repairs_and_has_handles(tmp_path):
    coughed = ArrayAudio(B * [0.5, 0.2], RATE)
    coughed.samples[8 * RATE : 8 * RATE + 3000] += np.random.default_rng(0).normal(
        0, 0.1, (3000, 2)
    )
    b = repair_regions(coughed, [Region.from_label(Label(7.95, 8.25))])
    comp = comp_of(ArrayAudio(A * [1, 0.3], RATE), b, 'It\'s "B" <2>/`x`')
    export_reaper_project(comp, path := tmp_path / "Mass in C.rpp")
    (tracks, plain), sound = rendered(path), comp.read(0, 20 * RATE)
    assert tracks["Comp"][plain] == approx(sound[plain], abs=1e-6)
    assert np.std(tracks["Comp"][~plain] - sound[~plain]) < 0.3 * np.std(sound[~plain])
    middle = rpp.loads(path.read_text(encoding="utf-8")).findall(".//ITEM")[1]
    assert value(middle, "SOFFS") > 4
    assert soundfile.info(tmp_path / middle.find("SOURCE").find("FILE")[1]).frames >= len(B) - 2

    export_reaper_project(comp, path)
    folders = sorted(each.name for each in tmp_path.iterdir() if each.is_dir())
    assert folders == ["Mass in C media", "Mass in C media 2"]


def test_each_microphone_has_a_track_and_its_items_are_grouped(tmp_path):
    def session(name, samples):
        microphones = []
        for microphone, gains in (("Main", [1, 0.5]), ("Spot", [-0.25])):
            soundfile.write(file := tmp_path / f"{name} {microphone}.wav", samples * gains, RATE)
            microphones.append(Microphone(microphone, (Recording(file),)))
        return Multitrack(microphones)

    comp = comp_of(session("a", A), session("b", B))
    export_reaper_project(comp, path := tmp_path / "c.rpp")
    tracks, plain = rendered(path)
    both = np.hstack([tracks["Main"], tracks["Spot"]])
    assert both[plain] == approx(comp.read(0, 20 * RATE)[plain], abs=1e-6)
    items = rpp.loads(path.read_text(encoding="utf-8")).findall(".//ITEM")
    assert [value(item, "GROUP") for item in items] == [1, 2, 3, 1, 2, 3]


def test_clips_at_their_time_stamps_are_the_comp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("a.wav", A, RATE)
    soundfile.write("b.wav", B / 2, RATE)
    command = ["align", "a.wav", "b.wav", "-o", "p.csv", "--use", "5", "11", "--force"]
    assert not main([*command, "--comp", "c.wav", "--comp-clips", "clips"])
    sound, clips = soundfile.read("c.wav")[0], sorted((tmp_path / "clips").glob("*.wav"))
    for clip, second in zip(clips, (2, 8, 14), strict=True):
        content = clip.read_bytes()
        (stamp,) = struct.unpack_from("<Q", content, content.index(b"bext") + 8 + 338)
        own = soundfile.read(clip)[0][second * RATE - stamp :][:RATE]
        assert own == approx(sound[second * RATE :][:RATE], abs=1e-4)
    assert main([*command, "--comp-clips", "clips"])


@pytest.mark.parametrize("export", [export_reaper_project, export_clips])
def test_a_cancelled_export_leaves_nothing(tmp_path, export):
    def cancel(fraction):
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        export(comp_of(ArrayAudio(A, RATE), ArrayAudio(B, RATE)), tmp_path / "c.rpp", cancel)
    assert not list(tmp_path.iterdir())
