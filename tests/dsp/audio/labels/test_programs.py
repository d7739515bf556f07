"""Each sample is laid out as its program writes it."""

import pytest

from dsp import Label, StillroomError, read_labels

SPANS = [Label(2.5, 3.25, "1"), Label(66.4, 67.0, "phone, loud")]
POINTS = [Label(2.5, 2.5, "1.1"), Label(66.4, 66.4, "1.2")]
RX = "Marker file version: 1\nTime format: {}\n"
SESSION = (
    "SESSION NAME:\tConcert\nSAMPLE RATE:\t48000.000000\nSESSION START TIMECODE:\t01:00:00:00\n\n"
    "T R A C K  L I S T I N G\nCHANNEL \tEVENT   \tCLIP NAME\tSTART TIME\n1\t1\tTake\t0:00.000\n\n"
)
LISTING = (
    "M A R K E R S  L I S T I N G\n"
    "#   \tLOCATION     \tTIME REFERENCE    \tUNITS    \tNAME    \tCOMMENTS\n"
)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "theirs.txt").write_text(text, "utf-8")
        return read_labels(tmp_path / "theirs.txt")

    return read


@pytest.mark.parametrize(
    "text",
    [
        'TIME,VALUE,DURATION,LABEL\n2.500000000,7,0.750000000,1\n66.4,2,0.6,"phone, loud"\n',
        "2.500000000,7,0.750000000,1\n66.400000000,2,0.600000000,phone, loud\n",
        "2.500000000\t7\t0.750000000\t1\n66.400000000\t100\t0.600000000\tphone, loud\n",
        "2.500000000\t440\t0.750000000\t0.8\t1\n66.400000000\t9\t0.600000000\t1\tphone, loud\n",
        "No;Start (s);End (s);Label\n1;2,5;3,25;1\n2;66,4;67;phone, loud\n",
        RX.format("Time") + "1\t00:00:02.50000000\t00:00:03.25000000\t\n"
        "phone, loud\t00:01:06,40000000\t00:01:07,00000000\trow C\n",
        "1\t00:00:02.50000000\t00:00:03.25000000\nphone, loud\t00:01:06.40000000\t0:01:07\n",
        RX.format("Timecode") + "Frame rate: 25,000\n1\t00:00:02:12.50\t00:00:03:06.25\n"
        "phone, loud\t00:01:06:10.00\t00:01:07:00.00\n",
        "1\n00:00:02,500 --> 00:00:03,250\n1\n\n2\n00:01:06,400 --> 00:01:07,000\nphone,\nloud\n\n",
        "1\n00:00:02,500 --> 00:00:03,250\n1\n2\n00:01:06,400 --> 00:01:07,000\nphone, loud",
        "WEBVTT\n\nNOTE 3 4\n\n1\n00:00:02.500 --> 00:00:03.250\n1\n\n"
        "01:06.400 --> 01:07.000 align:start\n<i>phone</i>&#44; loud\n",
    ],
    ids=lambda text: text[:12],
)
def test_regions(read, text):
    assert read(text) == SPANS


@pytest.mark.parametrize(
    "text",
    [
        "2.500000000,1.1\n66.400000000,1.2\n",
        "2.500000000\t1.1\n66.400000000\t1.2\n",
        "2,500000000;1.1\n66,400000000;1.2\n",
        "TIME,LABEL\n2.5,1.1\n66.4,1.2\n",
        "2.500000000,440,1.1\n66.400000000,220.5,1.2\n",
        RX.format("Time") + "1.1\t00:00:02.50000000\t\t\n1.2\t00:01:06.40000000\n",
        SESSION + LISTING + "1   \t01:00:02:12  \t120000 \tSamples  \t1.1   \ttwo\n5 lines\n"
        "2   \t34|1|768\t3187200\tSamples  \t1.2  \t\n",
        LISTING + "1\t0:02.500\t120000\tSamples\t1.1\t\n2\t1:06.400\t127488\tTicks\t1.2\t\n",
    ],
    ids=lambda text: text[:16],
)
def test_points(read, text):
    assert read(text) == POINTS


def test_a_start_and_an_end_with_nine_decimals_are_still_a_span(read):
    assert read("2.500000000\t3.250000000\t1") == SPANS[:1]
    assert read("2.123456789\t3.25\ta") == [Label(2.123456789, 3.25, "a")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (RX.format("Samples") + "1\t4000\t8000", "line 3: .*in samples"),
        (RX.format("Source Time") + "1\t10:00:02.00000000", "line 3: .*time stamp"),
        (RX.format("Timecode") + "Frame rate: 29.970\n1\t00:00:02:12.00", "line 4: .*frame rate"),
        (RX.format("Time") + "1\tsoon", "line 3: .*“soon”"),
        (SESSION, "without its markers"),
        ('2.000000000,2.500000000,"2,000","4,000",a', "line 1: .*thousands"),
        (SESSION + LISTING + "1\t3|1|000\t7680\tTicks\ta\t", "line 11: .*bars and beats"),
        (LISTING + "1\t01:00:02:12\t120000\tSamples\ta\t", "line 3: .*frame rate"),
        ("1\n00:00:02,500 --> later\ncough", "line 2: .*“later”"),
        ("n/a,1.1\n1.000000000,1.2\n1.500000000,1.3", "line 1: .*nine decimals"),
        ("2.500000000,0.750000000,1,cough", "line 1: .*a duration"),
    ],
    ids=lambda value: value[-16:],
)
def test_what_cannot_be_known_names_line_and_cause(read, text, cause):
    with pytest.raises(StillroomError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "2.000000000,2.500000000,2000,4000.5,phone\n",
        "2.000000000\t2.500000000\t2000\t4000.5\tphone\n",
        "2.000000000 2.500000000 2000 4000.5 phone\n",
        "2;2,5;2000;4000,5;phone\n",
        "2;2,5;2.000;4 000,5;phone\n",
        "START,END,EXTENT_START,EXTENT_END,LABEL\n2.000000000,2.500000000,2000,4000.5,phone\n",
        "Label;Start;End;Low (Hz);High (Hz)\nphone;2;2,5;2000;4000,5\n",
    ],
)
def test_a_box_keeps_its_band(read, text):
    assert read(text) == [Label(2.0, 2.5, "phone", 2000, 4000.5)]


@pytest.mark.parametrize(
    ("frames", "first", "second", "span_s"),
    [
        ("25 Frame", "01:00:50:00", "01:01:06:10", (66.4, 66.4)),
        ("23.976 Frame", "01:00:49:22.80", "01:01:06:12.50", (66.58735, 66.58735)),
        ("29.97 Drop Frame", "01:00:49;28", "01:01:00;02", (60.06, 60.06)),
        ("25 Frame", "75+00", "99+09.60", (66.4, 66.4)),
        ("25 Frame", "0:50", "1:06", (66, 67)),
    ],
)
def test_a_pro_tools_marker_on_bars_is_placed_by_its_location(read, frames, first, second, span_s):
    rows = f"1\t{first}\t2400000\tSamples\ta\t\n2\t{second}\t34|1\tTicks\tb\t\n"
    exact, on_bars = read(f"TIMECODE FORMAT:\t{frames}\n" + SESSION + LISTING + rows)
    assert exact == Label(50, 50, "a")
    assert (on_bars.start_s, on_bars.end_s) == pytest.approx(span_s, abs=1e-4)
