"""Ordinary files, and what each must not lose in a repair."""

from collections.abc import Callable

from benchmarks.data import require
from benchmarks.scorers.desk import Desk, demand

PICTURE = ["-f", "lavfi", "-i", "testsrc=s=320x240:r=25:d=8"]


def chapters(desk: Desk) -> None:
    text = ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=4000\ntitle=Opening words\n"
    (desk.folder / "meta.txt").write_text(text)
    desk.keeps(
        desk.make("in.mp3", *desk.music, "-i", "meta.txt", "-map_chapters", 1),
        ".mp3",
        "Opening words",
    )


def labels_over_a_recording(desk: Desk) -> None:
    source, other = desk.make("in.wav", *desk.music), desk.make("other.wav", *desk.music)
    before = other.read_bytes()
    desk.command.call("detect", source, "-o", other)
    demand(other.read_bytes() == before, "the recording was destroyed")


TAGS = {
    "artist": "Chœur de chambre de Besançon et ses invités",
    "composer": "Dvořák",
    "copyright": "Some rights",
    "album_artist": "Choir",
}
CASES: dict[str, Callable[[Desk], None]] = {
    "joined_mp3": lambda desk: desk.keeps_length(desk.joined(".mp3")),
    "chained_ogg": lambda desk: desk.keeps_length(desk.joined(".ogg")),
    "cut_mp3": lambda desk: desk.keeps_length(
        desk.edited(desk.make("in.mp3", *desk.music, "-write_xing", 0), lambda b: b[:100_001])
    ),
    "flac_12_bit": lambda desk: desk.keeps_length(require(desk.data / "files/12-bit.flac")),
    "ogg_flac": lambda desk: desk.keeps_length(desk.make("in.oga", *desk.music, "-c:a", "flac")),
    "surround_from_ogg": lambda desk: desk.keeps_speakers("in.ogg", ".flac"),
    "surround_to_ogg": lambda desk: desk.keeps_speakers("in.wav", ".ogg"),
    "mp3_tags": lambda desk: desk.keeps(desk.tagged("in.mp3", **TAGS), ".mp3", *TAGS.values()),
    "ogg_tags": lambda desk: desk.keeps(desk.tagged("in.ogg", **TAGS), ".ogg", *TAGS.values()),
    "aiff_tags": lambda desk: desk.keeps(
        desk.tagged("in.flac", album="Vespers"), ".aiff", "Vespers"
    ),
    "itunes_tags": lambda desk: desk.keeps(
        require(desk.data / "files/itunes.aiff"), ".flac", "Test Album"
    ),
    "chapters": chapters,
    "timecode": lambda desk: desk.keeps(
        desk.make("in.mov", *PICTURE, *desk.music, "-c:v", "prores", "-timecode", "01:02:03:04"),
        ".mov",
        "01:02:03:04",
    ),
    "anamorphic": lambda desk: desk.keeps(
        desk.make("in.mov", *PICTURE, *desk.music, "-c:v", "prores", "-vf", "setsar=4/3"),
        ".mov",
        '"16:9"',
    ),
    "sonic_visualiser": lambda desk: desk.reads_spans(
        "TIME,VALUE,DURATION,LABEL\n"
        "2.500000000,1,0.750000000,cough\n"
        "6.500000000,2,0.500000000,phone\n",
        (2.5, 3.25),
        (6.5, 7.0),
    ),
    "rx_markers": lambda desk: desk.reads_spans(
        "Marker file version: 1\nTime format: Time\n1\t00:00:02.00000000\t00:00:02.50000000\t\n",
        (2.0, 2.5),
    ),
    "labels_over_a_recording": labels_over_a_recording,
}
