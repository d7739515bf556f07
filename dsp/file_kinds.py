"""What kind of file something is, so that no kind is ever written over another."""

import codecs
import re
from pathlib import Path

from dsp.errors import StillroomError

RECORDING, LABELS, PICTURE = "a recording", "a label file", "a picture"
ALIGNMENT, REPORT = "an alignment path", "a batch report"
CLIENT_REPORT, CUE_SHEET = "a report of repairs", "a CUE sheet"
BEATS, SUMMARY = "a table of beats", "a table of takes"
TAKE_PATHS = "a table of takes' paths"
REAPER_PROJECT = "a REAPER project"
_TEXT, _OTHER = "another kind of text", "another kind of file"

# For file dialogs and folder listings. A file's content, not its name, decides how it is read.
AUDIO_SUFFIXES = (
    *(".wav", ".wave", ".bwf", ".rf64", ".bw64", ".w64", ".flac", ".aif", ".aiff", ".aifc", ".caf"),
    *(".au", ".ogg", ".oga", ".opus", ".spx", ".mp3", ".mp2", ".m4a", ".m4b", ".aac", ".wma"),
    *(".wv", ".ape", ".tta", ".dsf", ".dff", ".ac3", ".eac3", ".dts", ".amr", ".mka"),
    *(".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".mts", ".m2ts", ".mxf", ".mpg", ".wmv"),
    *(".3gp", ".ogv"),
)
LABEL_SUFFIXES = (".txt", ".csv", ".tsv", ".srt", ".vtt", ".lab")

_HEAD_BYTES = 4096
_SIGNATURES = {
    RECORDING: rb"(RIFF|RIFX|RF64|BW64)....(WAVE|AVI )|riff|FORM....AIF|fLaC|OggS|ID3|caff|\.snd"
    rb"|....(ftyp|moov|mdat|wide)|\x1a\x45\xdf\xa3|\xff[\xe2-\xfd]|wvpk|MAC |TTA1|\x30\x26\xb2\x75",
    PICTURE: rb"\x89PNG|\xff\xd8\xff",
}
_OPENINGS = {
    CUE_SHEET: r"(REM|PERFORMER|SONGWRITER|TITLE|CATALOG|FILE) [^\n]*\n(.*\n)*?\s*TRACK 0?1 ",
    BEATS: r"(\w+_s\W)+bar\Wbeat\b",
    SUMMARY: r"\W?take\W+name\W+length_s\b",
    TAKE_PATHS: r"\W?take\W+reference_s\b",
    REAPER_PROJECT: r"<REAPER_PROJECT\b",
    ALIGNMENT: r"a_s\W+b_s\b",
    REPORT: r"\W?file\W+status\W+noises\b",
    CLIENT_REPORT: r'\W?recording\W+repair\W+name\b|<!DOCTYPE html>[^!]{0,99}content="Stillroom',
    LABELS: r"-?[\d:.,]+[\t;, ]+-?\d|WEBVTT|\d+\s+[\d:,.]+ -->|Marker file version|SESSION NAME:"
    r"|#\W+Name\W+Start|Name\W+Start\W|TIME\W+(VALUE|DURATION|LABEL)",
}
_DOCUMENT = re.compile(r'\s*\{\s*"format"\s*:\s*"stillroom-([a-z-]{1,30})"')
_CONTROL = re.compile(r"[\0-\x08\x0e-\x19]")


def document_kind(name: str) -> str:
    return f"a Stillroom {name} file"


def kind_of(path: Path) -> str | None:
    """Judged by the content, in words that fit a sentence. None if it is absent or empty."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        return None
    wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = head.decode("utf-16" if wide else "utf-8-sig", "replace")
    if _CONTROL.search(text.replace("\0", "") if wide else text):
        found = (kind for kind, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL))
        return next(found, _OTHER)
    if document := _DOCUMENT.match(text):
        return document_kind(document[1])
    return next((kind for kind, start in _OPENINGS.items() if re.match(start, text)), _TEXT)


def check_kind(path: Path, kind: str) -> None:
    """Raise StillroomError if writing a file of `kind` to `path` would replace another kind."""
    held = kind_of(path)
    if held not in (None, kind) and not _could_be(kind, held, path.suffix.lower()):
        raise StillroomError(
            f"Cannot write {path}: it is {held}, and would be replaced by {kind}. "
            "Choose another name."
        )


def _could_be(kind: str, held: str | None, suffix: str) -> bool:
    """Whether unknown content may be a damaged or edited file of `kind`, going by its name."""
    if held not in (_TEXT, _OTHER):
        return False
    if kind == PICTURE and suffix in (".svg", ".pdf"):
        return True
    if kind in (LABELS, ALIGNMENT, REPORT, CLIENT_REPORT, BEATS, SUMMARY, TAKE_PATHS, _TEXT):
        return held == _TEXT and suffix in ("", *LABEL_SUFFIXES)
    names = {RECORDING: AUDIO_SUFFIXES, PICTURE: (".png",), _OTHER: (suffix,)}
    return suffix in names.get(kind, (".json", ".stillroom"))
