"""Reports, read back with other readers than those that wrote them."""

import base64
import csv
import io
from dataclasses import replace
from html.parser import HTMLParser

import av
import numpy as np
import pytest
from PySide6.QtGui import QImage

from dsp import ArrayAudio, Cancelled, StillroomError
from dsp.audio.patch import Patch
from dsp.repair.engine.report import report_on
from dsp.report import write
from dsp.report.contents import RepairedTrack
from dsp.report.write import write_report
from dsp.stages.chain import Chain, apply_stages
from dsp.stages.settings import StageSettings
from tests.material import span

MARKUP = '"><script>alert(1)</script><img src=x> & Tür'


def track(rate=16000, channels=2, level=0.2, name=MARKUP):
    """A low tone, and from 3 to 3.5 s a high one that the first region takes out exactly."""
    times = np.arange(8 * rate)[:, None] / rate + np.zeros(channels)
    noise = level * np.sin(2 * np.pi * 3000 * times) * ((times >= 3) & (times < 3.5))
    audio = ArrayAudio(level * np.sin(2 * np.pi * 200 * times) + noise, rate)
    cut = noise[3 * rate : 4 * rate].astype(np.float32)
    regions = {
        4: replace(span(3.0, 3.5), name=name),
        5: replace(span(6, 7), enabled=False),
        7: replace(span(-0.2, 0.25, method="attenuate"), channels=(1,)),
    }
    sound = Chain(audio, audio, (Patch(3 * rate, cut), Patch(0, 0 * cut)))
    pairs = zip((regions[4], regions[7]), sound.patches, strict=True)
    reports = [(region, report_on(audio, patch, "", [])) for region, patch in pairs]
    return RepairedTrack("=take <b>.wav", sound, regions, reports)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)

    def embedded(self, kind):
        found = (attrs["src"] for tag, attrs in self.tags if tag == kind)
        return [base64.b64decode(source.partition(",")[2]) for source in found]


def heard(mp3):
    """The first channel, by FFmpeg, and its rate."""
    with av.open(io.BytesIO(mp3)) as file:
        frames = list(file.decode(audio=0))
    return np.concatenate([frame.to_ndarray()[0] for frame in frames]), frames[0].rate


def amplitude(mp3, hz, start_s, end_s):
    samples, rate = heard(mp3)
    places = np.arange(round(start_s * rate), round(end_s * rate))
    return 2 * abs(np.mean(samples[places] * np.exp(2j * np.pi * hz * places / rate)))


def test_the_table_lists_what_is_switched_on_in_order_of_time(tmp_path, echo_stage):
    plain, stages = track(name="=1+1;x"), (StageSettings("echo"),)
    sound = replace(plain.sound, staged=apply_stages(plain.sound.original, stages))
    echoed = replace(plain, sound=sound, stages=stages)
    write_report(tmp_path / "r.csv", [echoed])
    with (tmp_path / "r.csv").open(encoding="utf-8-sig", newline="") as file:
        _, whole, first, second = csv.reader(file)
    assert whole[2:7] == ["Whole recording", "0:00.000", "0", "8.0", "Echo"]
    assert first[1:7] == ["1", "Region 7", "0:00.000", "0.0", "0.25", "Attenuate"]
    assert second[:6] == ["'=take <b>.wav", "2", "'=1+1;x", "0:03.000", "3.0", "3.5"]
    assert whole[-1] == "Removed a part 6 dB below the sound"
    assert float(first[-2]) == 0 and float(second[-2]) > 5


def test_names_stay_text_and_the_page_needs_nothing_else(tmp_path):
    write_report(tmp_path / "r.html", [track()])
    page = Page(tmp_path / "r.html")
    assert page.texts.count(MARKUP) == 2 and "=take <b>.wav" in page.texts
    assert not {"script", "b", "link"} & {tag for tag, _ in page.tags}
    targets = [attrs[key] for _, attrs in page.tags for key in ("src", "href") if key in attrs]
    anchors = {f"#{attrs['id']}" for _, attrs in page.tags if "id" in attrs}
    assert len(targets) == 10
    assert all(each.startswith("data:") or each in anchors for each in targets)


@pytest.mark.parametrize(("rate", "channels"), [(16000, 1), (96000, 2), (37800, 6)])
def test_the_noise_is_heard_and_seen_before_but_not_after(tmp_path, rate, channels):
    write_report(tmp_path / "r.html", [track(rate, channels)])
    page = Page(tmp_path / "r.html")
    before, after = page.embedded("audio")[2:]
    samples, mp3_rate = heard(after)
    assert len(samples) / mp3_rate == pytest.approx(3, abs=0.1)
    assert amplitude(before, 3000, 1.6, 1.9) == pytest.approx(0.2, rel=0.1)
    assert amplitude(after, 3000, 1.6, 1.9) < 0.002
    assert amplitude(after, 200, 1.6, 1.9) == pytest.approx(0.2, rel=0.1)
    y = round(160 * (1 - np.log(3000 / 60) / np.log(min(rate / 2, 20000) / 60)))
    before, after = (
        [max(image.pixelColor(x, y + n).lightness() for n in (-1, 0, 1)) for x in (200, 280, 360)]
        for image in map(QImage.fromData, page.embedded("img")[2:])
    )
    assert before[1] > 200 and max(before[0], before[2], *after) < 30


def test_sound_above_full_scale_is_lowered_alike_before_and_after(tmp_path):
    write_report(tmp_path / "r.html", [track(level=4.0)])
    before, after = Page(tmp_path / "r.html").embedded("audio")[2:]
    assert np.abs(heard(before)[0]).max() < 1
    assert amplitude(after, 200, 0.5, 1) == pytest.approx(amplitude(before, 200, 0.5, 1), rel=0.02)


@pytest.mark.parametrize("name", ["r.html", "r.csv"])
def test_it_replaces_a_report_but_no_other_file(tmp_path, name):
    write_report(tmp_path / name, [track()])
    write_report(tmp_path / name, [track(name="Second")])
    assert "Second" in (tmp_path / name).read_text(encoding="utf-8")
    (tmp_path / name).write_text("1.0\t2.0\tcough\n")
    with pytest.raises(StillroomError, match="it is a label file"):
        write_report(tmp_path / name, [track()])


def test_refusals_and_a_cancel_leave_no_file(tmp_path, monkeypatch):
    def cancel(fraction):
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        write_report(tmp_path / "r.html", [track()], cancel)
    with pytest.raises(StillroomError, match="must end in"):
        write_report(tmp_path / "r.pdf", [track()])
    with pytest.raises(StillroomError, match="nothing to report"):
        write_report(tmp_path / "r.csv", [])
    monkeypatch.setattr(write, "MOST_ON_A_PAGE", 1)
    with pytest.raises(StillroomError, match=r"there are 2\. Write a \.csv"):
        write_report(tmp_path / "r.html", [track()])
    assert not list(tmp_path.iterdir())
