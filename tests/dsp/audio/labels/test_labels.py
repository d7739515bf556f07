from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.audio.labels.files import Label, read_labels, write_labels
from dsp.errors import StillroomError

EXAMPLE = Path(__file__).resolve().parents[3] / "examples" / "labels.txt"
LABELS = [
    Label(1.5, 2.25, 'Cough, row "C"'),
    Label(10, 11.125, "Téléphone", 900, 5000.5),
    Label(61.5, 61.5),
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("labels") / "labels.txt"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_labels(path)

    return read


def test_the_example_is_read_and_written_exactly(tmp_path):
    assert read_labels(EXAMPLE) == LABELS
    write_labels(tmp_path / "a.txt", LABELS)
    assert (tmp_path / "a.txt").read_text("utf-8") == EXAMPLE.read_text("utf-8")


def test_open_bounds_and_line_breaks_are_written_safely(tmp_path):
    write_labels(tmp_path / "a.txt", [Label(1, 2, "a\n3\t4", 300, float("inf"))])
    assert read_labels(tmp_path / "a.txt") == [Label(1, 2, "a 3 4", 300, None)]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\n\t\t\n\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_endings(read, encoding, ending):
    assert read(EXAMPLE.read_text("utf-8").replace("\n", ending), encoding) == LABELS


@pytest.mark.parametrize(
    "text",
    [
        "61,5\t62,25\tbig cough",
        "61,5;62,25;big cough;;",
        "61,5 62,25 big cough",
        "61.5  62.25 big cough",
        "61.5 62.25\tbig cough",
        "61.5, 62.25, big cough",
        '"61,5","62,25","big cough"',
        '"61.5"\t"62.25"\t"big cough"',
        "61.5 | 62.25 | big cough",
        "1:01.5\t0:01:02,25\tbig cough",
        "61.5\t\t62.25\t\tbig cough",
        "62.25\t61.5\tbig cough",
        "Concert noises\n# checked\nStart (s)\tEnd (s)\tLabel\n61.5s\t6.225e1\tbig cough",
    ],
)
def test_other_spellings_mean_the_same(read, text):
    assert read(text) == [Label(61.5, 62.25, "big cough")]


@pytest.mark.parametrize(
    "encoding", ["cp1252", "cp1250", "cp1251", "koi8-r", "cp932", "gbk", "big5", "mac-roman"]
)
def test_no_code_page_changes_a_time(read, encoding):
    for name in ("é", "Tür ß", "Кашель", "咳", "咳払い ドア", "Błąd"):
        name = name.encode(encoding, "replace").decode(encoding)
        labels = read(f"1.5\t1.9\t{name}\n20\t21\t{name}1\n31\t32\t{name}", encoding)
        assert [(x.start_s, x.end_s) for x in labels] == [(1.5, 1.9), (20, 21), (31, 32)]


def test_a_start_and_an_end_that_lie_together_are_swapped(read):
    assert read("10\t10.3\n20.5\t20.1") == [Label(10, 10.3), Label(20.1, 20.5)]
    assert read("3.4\t3.1\ta\n3.3\t3\tb") == [Label(3.1, 3.4, "a"), Label(3, 3.3, "b")]


def test_a_name_may_be_a_number(read):
    text = "1.5\t2.5\t1\n3.000000\t4.000000\t4.5\n5\t6\t2 coughs\n7\t8\t3"
    assert [label.text for label in read(text)] == ["1", "4.5", "2 coughs", "3"]


def test_what_a_spreadsheet_adds_is_taken_off(read):
    text = '1\xa0261,5\t1 262,5\t"a ""b"", c"\n1 261,5\t1 262,5\t"Bravo"\t\t'
    assert read(text) == [Label(1261.5, 1262.5, 'a "b", c'), Label(1261.5, 1262.5, '"Bravo"')]


def test_one_time_is_a_point_and_an_empty_file_has_no_labels(read):
    assert read("3.5\tclick\n4") == [Label(3.5, 3.5, "click"), Label(4, 4)]
    assert read("\n") == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\t2\ta\n\nthree\t4\tb", "line 3: .*“three”"),
        ("one\t2\ta\n3\t4\tb", "line 1: .*“one”"),
        ("1\t2.x\ta", "line 1: .*“2.x”"),
        ("1\tnan\ta", "line 1: .*“nan”"),
        ("1\t1e999\ta", "line 1: .*“1e999”"),
        ("1\t1:75\ta", "line 1: .*“1:75”"),
        ("1,5,2,25,cough", "line 1: .*decimal commas"),
        ("\\\t100\t200", "line 1: .*must follow"),
        ("1\t2\n\\\t100", "line 2: .*frequency"),
        ("1\t2\n\\\t100\t5,000", "line 2: .*thousands"),
        ("from,duration\n1,2", "line 1: .*“duration”"),
        ("FRAME,VALUE,DURATION,LABEL\n44100,1,22050,a", "line 1: .*“FRAME”"),
        ("2.5,1,0.75,cough", "line 1: .*a value and a duration"),
        ("0.5\t1\t0.75\tcough", "line 1: .*a value and a duration"),
        ("1\t2.0\t2.5\tcough", "line 1: .*a number, a start and an end"),
        ("0.5,1.1\n1.0,1.2\n1.5,1.3", "line 3: .*a duration or a name"),
        ("2.5\t0.5\tcough", "line 1: .*a duration or a name"),
        ("2.5\t0.5\tcough\n6.5\t0.4\tphone", "line 1: .*a duration or a name"),
        ("\t2\ta", "line 1: .*nothing"),
        ("1\t\ta", "line 1: .*nothing"),
        ("#DIV/0!\t2\ta", "line 1: .*DIV"),
        ("Programme notes", "holds no labels"),
        ("RIFF\0\0WAVEfmt data", "does not hold text"),
    ],
)
def test_mistakes_name_the_line_and_the_cause(read, text, cause):
    with pytest.raises(StillroomError, match=cause):
        read(text)


@given(st.text('019.,:;\t \n"\\-ex'))
def test_any_text_gives_ordered_labels_or_one_line(read, text):
    try:
        assert all(label.start_s <= label.end_s for label in read(text))
    except StillroomError as error:
        assert "\n" not in str(error)
