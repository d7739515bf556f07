import pytest

from dsp import StillroomError, read_labels
from dsp.audio.labels.files import Label
from dsp.limits import MOST_REGIONS

REAPER = "#,Name,Start,End,Length\n"
AUDITION = "Name\tStart\tDuration\tTime Format\tType\tDescription\n"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "markers.csv").write_text(text, "utf-8-sig", newline="\r\n")
        return read_labels(tmp_path / "markers.csv")

    return read


@pytest.mark.parametrize(
    "text",
    [
        REAPER + 'R1,"#1, loud",1:01.100,1:02.300,0:01.200\nM1,2,1:10.000,,\n',
        "Act 1\n" + REAPER + 'R1,"#1, loud",62.3,61.1,1.2\n\nM1,2,70,,\n',
        "#;Name;Start;End;Length;Color\nR1;#1, loud;61,1;62,3;1,2;FF0000\nM1;2;70,0;;;\n",
        AUDITION + '#1, loud\t1:01.100\t0:01.200\tdecimal\tCue\t"two\nlines"\n'
        "2\t1:10.000\t0:00.000\tdecimal\tCue\t\n",
        AUDITION + "#1, loud\t2932800\t57600\t48000 Hz\tCue\t\n2\t3360000\t0\t48000 Hz\tCue\t\n",
    ],
)
def test_marker_lists_equal_the_clean_labels(read, text):
    assert read(text) == [Label(61.1, 62.3, "#1, loud"), Label(70, 70, "2")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (REAPER + "R1,a,5.1.00,6.2.50,1.1.50", "bars and beats"),
        (REAPER + "R1,a,00:00:02:14,00:00:03:00,00:00:00:16", "frame rate"),
        (REAPER + "R1,a,108927,146853,37926", "could be samples"),
        (REAPER + "Total,,16.09,34.54,2.05", "R1 or M1"),
        (REAPER + "R1,a,2,5,3,5,1,0", "more cells"),
        (REAPER + 'R1,"a,2.5,3.5,1.0\nR2,b,4.5,5.5,1.0', "never closed"),
        (AUDITION + "a\t2:1.00\t0:1.00\tBars and Beats\tCue\t", "bars and beats"),
        (AUDITION + "a\t00:02:14\t00:00:10\t75 fps\tCue\t", "frame rate"),
        ("1\t2\n90000\t90001", "24 hours"),
        ("1\t2\n3\t4\t" + "a" * 20_000, "characters long"),
    ],
    ids=lambda value: value[-20:],
)
def test_what_cannot_be_known_names_line_and_cause(read, text, cause):
    with pytest.raises(StillroomError, match=f"line 2: .*{cause}"):
        read(text)


def test_the_number_of_labels_is_limited(read):
    with pytest.raises(StillroomError, match=f"line {MOST_REGIONS + 1}: .*at most"):
        read("1\t2\n" * (MOST_REGIONS + 5))
