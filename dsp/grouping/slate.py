"""What a recorder noted about a file: when it starts, which inputs it holds, and its set."""

import re
from contextlib import suppress
from dataclasses import dataclass
from xml.etree import ElementTree

from dsp.audio.recording import Recording

# A name's mark for an input, such as Zoom's "Tr1", "Tr34" and "TrL_R", or "ch 02" and "Mic3".
_INPUT_MARK = re.compile(r"(?<![a-z])(?:tr|trk|track|ch|channel|mic|in|input|spot)[ _-]?\d+")
_DAY_S = 24 * 3600
_COARSE_STAMPS_HZ = (1, 24, 25, 30)  # Some recorders stamp whole seconds or frames only.


@dataclass(frozen=True, eq=False)
class Slate:
    recording: Recording
    stamp: int | None = None  # The first sample's time, in samples since midnight.
    date: str = ""
    recorder: str = ""
    family: str = ""  # iXML's FAMILY_UID, which the files of one take share.
    family_size: int = 0  # iXML's TOTAL_FILES.
    inputs: tuple[int, ...] = ()  # iXML's CHANNEL_INDEX for each channel.
    input_names: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.recording.path.name

    @property
    def words(self) -> tuple[str | int, ...]:
        """The folder and the name, as text and numbers in turn. An input's number stays text."""
        path = self.recording.path
        text = f"{path.parent.name}/{path.stem}".casefold()
        marks = [found.span() for found in _INPUT_MARK.finditer(text)]
        words: list[str | int] = []
        done = 0
        for number in re.finditer(r"\d{1,18}", text):
            if not any(start <= number.start() < end for start, end in marks):
                words += [text[done : number.start()], int(number[0])]
                done = number.end()
        return (*words, text[done:])

    @property
    def stamp_step(self) -> float:
        """How far the stamp may be from the truth, in samples."""
        rate = self.recording.rate
        steps = (rate / hz for hz in _COARSE_STAMPS_HZ if (self.stamp or 0) * hz % rate == 0)
        return max(steps, default=2.0)

    def starts_after(self, other: "Slate") -> int:
        """The samples from the start of `other` to this one's, also across midnight."""
        assert self.stamp is not None and other.stamp is not None
        day = _DAY_S * self.recording.rate
        return (self.stamp - other.stamp + day // 2) % day - day // 2

    def gap_after(self, other: "Slate") -> int:
        """The samples that are missing between the end of `other` and this one's start."""
        gap = self.starts_after(other) - other.recording.length
        # Two stamps that are both round may have been rounded, unless the length is round too.
        step = min(self.stamp_step, other.stamp_step)
        return 0 if abs(gap) < (step if other.recording.length % step else 2) else gap


def read_slate(recording: Recording) -> Slate:
    from dsp.audio.metadata.source import read_metadata  # It loads mutagen, which is slow.

    metadata, ixml = read_metadata(recording), ElementTree.Element("BWFXML")
    with suppress(ElementTree.ParseError, ValueError, LookupError):
        ixml = ElementTree.fromstring(metadata.first(b"iXML").partition(b"\0")[0].strip())
    tracks = ixml.findall("TRACK_LIST/TRACK")[: recording.channels]
    return Slate(
        recording,
        metadata.time_reference,
        re.sub(r"\D", "", "".join(metadata.tags.values("ORIGINATION_DATE")[:1])),
        "".join(metadata.tags.values("ORIGINATOR")[:1]),
        _text(ixml, "FILE_SET/FAMILY_UID"),
        _number(ixml, "FILE_SET/TOTAL_FILES"),
        tuple(filter(None, (_number(track, "CHANNEL_INDEX") for track in tracks))),
        tuple(filter(None, (_text(track, "NAME") for track in tracks))),
    )


def _text(element: ElementTree.Element, path: str) -> str:
    return " ".join(element.findtext(path, "").split())[:80]


def _number(element: ElementTree.Element, path: str) -> int:
    return int(text) if (text := _text(element, path)).isdecimal() else 0
