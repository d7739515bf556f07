"""The flags of `stillroom export` that describe an album."""

import argparse
from dataclasses import replace
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import Any

from dsp import StillroomError, read_labels
from dsp.album.labelled import pieces_from_labels
from dsp.album.pieces import FADE_IN, FADE_OUT, GAP
from dsp.album.settings import BIT_RATES_KBPS, FORMATS, LOUDNESS, Album
from dsp.audio.metadata.model import usual_name

_FOR_EACH_PIECE = {"fade_in": FADE_IN, "fade_out": FADE_OUT, "gap": GAP}
_FLAGS = (
    *("pieces", "with_applause", "format", "bit_rate", "loudness", "tag", "cover", "room_tone"),
    *_FOR_EACH_PIECE,
)


def add_album_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("pieces, for a folder or a .cue; a project brings its own")
    group.add_argument(
        "--pieces", type=Path, metavar="LABELS.txt",
        help="a label for each piece, a marker where each begins, or what `sections` wrote",
    )  # fmt: skip
    group.add_argument(
        "--with-applause", action="store_true", help="keep the applause that `sections` found"
    )
    group.add_argument(
        "--format", action="append", type=str.lower, choices=FORMATS,
        help="of the files in the folder; cue is a CD image (may be repeated; default wav)",
    )  # fmt: skip
    group.add_argument(
        "--bit-rate", type=int, choices=BIT_RATES_KBPS, metavar="KBPS",
        help="of MP3 and M4A: 96, 112, 128, 160, 192, 224, 256 or 320 (default 256)",
    )  # fmt: skip
    group.add_argument(
        "--loudness", metavar="LUFS",
        help="of the album, reached with one gain that stops at a true peak of -1 dB",
    )  # fmt: skip
    group.add_argument(
        "--tag", action="append", metavar="NAME=TEXT",
        help="such as album, artist, composer or date (may be repeated)",
    )  # fmt: skip
    group.add_argument("--cover", type=Path, metavar="PICTURE", help="a JPEG or PNG file")
    for flag, parameter in _FOR_EACH_PIECE.items():
        told = f"{parameter.help} (in seconds; default {parameter.default:g})"
        group.add_argument(f"--{flag.replace('_', '-')}", metavar="S", help=told)
    group.add_argument(
        "--room-tone", action="store_true",
        help="fill the gaps with the quietest passage between the pieces, and not with silence",
    )  # fmt: skip


def given_album_flags(options: argparse.Namespace) -> list[str]:
    given = (name for name in _FLAGS if getattr(options, name) not in (None, False))
    return [f"--{name.replace('_', '-')}" for name in given]


def album_from(options: argparse.Namespace, album: Album, duration_s: float) -> Album:
    """`album` as the flags change it, apart from the room tone, which has to be searched for."""
    pieces = list(album.pieces)
    if options.pieces:
        pieces = pieces_from_labels(read_labels(options.pieces), duration_s, options.with_applause)
    elif options.with_applause:
        raise StillroomError("--with-applause only has an effect with --pieces.")
    if not pieces:
        raise StillroomError("Say where the pieces are: give --pieces LABELS.txt.")
    for flag, parameter in _FOR_EACH_PIECE.items():
        if (text := getattr(options, flag)) is not None:
            value: dict[str, Any] = {parameter.name: parameter.check(text)}
            # Pieces that touch, such as movements played attacca, never get a gap from the flag.
            touching = [a.runs_into(b) for a, b in pairwise(pieces)] * (parameter is GAP)
            pieces = [
                p if kept else replace(p, **value) for p, kept in zip_longest(pieces, touching)
            ]
    formats = options.format and tuple(options.format)
    chosen = {"formats": formats, "rate": options.rate, "bit_depth": options.bit_depth}
    chosen["bit_rate_kbps"] = options.bit_rate
    tags = [_tag(text) for text in options.tag or ()]
    return replace(
        album,
        pieces=tuple(pieces),
        loudness_lufs=LOUDNESS.check(options.loudness) if options.loudness else album.loudness_lufs,
        tags=(*(old for old in album.tags if old[0] not in dict(tags)), *tags),
        cover=options.cover or album.cover,
        delivery=replace(album.delivery, **{name: v for name, v in chosen.items() if v}),
    )


def _tag(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise StillroomError(f"Give a tag as NAME=TEXT, such as album=Vespers, not {text!r}.")
    if (name := usual_name(name.strip())) in ("TITLE", "TRACKNUMBER", "TRACKTOTAL"):
        raise StillroomError("Each piece has its own title and number. Name the album with album=.")
    return name, value
