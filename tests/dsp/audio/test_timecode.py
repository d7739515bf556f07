"""Timecode is checked against a naive counter that steps from frame to frame."""

from fractions import Fraction

import pytest

from dsp.audio.timecode import Timecode


def counted(nominal, drop_frame, minutes):
    for minute in range(minutes):
        for second in range(60):
            skipped = nominal // 15 if drop_frame and second == 0 and minute % 10 else 0
            for frame in range(skipped, nominal):
                yield f"00:{minute:02}:{second:02}{';' if drop_frame else ':'}{frame:02}"


@pytest.mark.parametrize(
    ("rate", "drop_frame"), [(25, False), (23.976, False), (29.97, True), (59.94, True)]
)
def test_every_frame_has_the_number_that_counting_gives(rate, drop_frame):
    texts = list(counted(round(rate), drop_frame, 12))
    timecode = Timecode.starting_at(texts[100], rate)
    exact = Fraction(rate) if rate == 25 else Fraction(1000 * round(rate), 1001)
    for index, text in enumerate(texts):
        if text[6:8] in ("00", "59"):
            time_s = float((index - 100) / exact)
            assert timecode.text(time_s) == text
            assert timecode.seconds(text) == pytest.approx(time_s, abs=1e-6)


def test_a_recording_may_run_past_midnight():
    timecode = Timecode.starting_at("23:59:59:00", 25)
    assert (timecode.text(2.04), timecode.seconds("00:00:01:01")) == ("00:00:01:01", 2.04)


@pytest.mark.parametrize(("start", "rate"), [("10:00:58;25", 29.97), ("23:59:58:07", 25)])
def test_a_rulers_labels_are_round_timecodes(start, rate):
    timecode = Timecode.starting_at(start, rate)
    labels = {text: time_s for time_s, text in timecode.ticks(0, 12, 4) if text}
    assert [text[6:8] for text in labels] == ["00", "05", "10"]
    assert all(timecode.seconds(text) == pytest.approx(at_s) for text, at_s in labels.items())
