"""Reading the label files and marker lists of many programs, and writing Audacity's."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from dsp.audio.chunks import find_chunks
from dsp.audio.labels.lines import Labels, Lines, NoLabels
from dsp.audio.labels.markers import has_heading, read_table
from dsp.audio.labels.plain import read_plain
from dsp.audio.labels.programs import find_reader
from dsp.audio.labels.values import Label
from dsp.audio.recording import Recording
from dsp.audio.text import decode_text
from dsp.errors import StillroomError
from dsp.file_kinds import LABELS
from dsp.files import read_bytes, write_text

__all__ = ["Label", "read_labels", "write_labels"]

_UNSET = -1.0  # Audacity's value for an open frequency bound.


def read_labels(path: Path) -> list[Label]:
    """Read a label file or a list of markers.

    Parameters
    ----------
    path : str or Path
        Audacity's labels, another program's markers, a table with a heading, or times typed by
        hand. The layout and the encoding are told from the content. A WAV, AIFF or FLAC
        file gives its cues.

    Returns
    -------
    list of Label
        In the file's order, with times in seconds and bands in Hz. An empty file gives none.

    Raises
    ------
    StillroomError
        If the file cannot be read, is not text, or holds more than 20,000 labels. For a line
        that makes no sense, the message gives its number and the cause.

    Examples
    --------
    >>> import pathlib, tempfile, dsp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "noises.txt")
    ...     _ = path.write_text("1:23.5 1:24 cough")
    ...     dsp.read_labels(path)
    [Label(start_s=83.5, end_s=84.0, text='cough', low_hz=None, high_hz=None)]
    """
    path = Path(path)
    if _has_chunks(path):
        return _read_cues(path)
    lines, labels = Lines(_decode(read_bytes(path), path)), Labels()
    try:
        read = find_reader(lines.all) or (read_table if has_heading(lines.all) else read_plain)
        read(lines, labels)
    except (ValueError, csv.Error) as error:
        raise StillroomError(f"{path}, line {max(lines.number, 1)}: {error}.") from error
    except NoLabels as error:
        raise StillroomError(f"{path} holds no labels: {error}.") from error
    return list(labels)


def write_labels(path: Path, labels: Iterable[Label]) -> None:
    """Write a label file that Audacity imports. It appears whole or not at all.

    Parameters
    ----------
    path : str or Path
        In a folder that exists. An earlier label file there is replaced.
    labels : iterable of Label
        Times are kept to a microsecond. Tabs and line breaks in a text become spaces.

    Returns
    -------
    None

    Raises
    ------
    StillroomError
        If a time is not finite or a frequency is NaN; or if the file cannot be written, or would
        replace another kind of file, such as a recording.

    Examples
    --------
    >>> import pathlib, tempfile, dsp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "noises.txt")
    ...     dsp.write_labels(path, [dsp.Label(2.5, 3.25, "cough")])
    ...     path.read_text().split()
    ['2.500000', '3.250000', 'cough']
    """
    lines = []
    for label in labels:
        _check_numbers(label, path)
        text = re.sub(r"[\t\r\n\0]+", " ", label.text)
        lines.append(f"{label.start_s:.6f}\t{label.end_s:.6f}\t{text}\n")
        if label.low_hz is not None or label.high_hz is not None:
            low, high = (
                _UNSET if hz is None or math.isinf(hz) else hz
                for hz in (label.low_hz, label.high_hz)
            )
            lines.append(f"\\\t{low:.6f}\t{high:.6f}\n")
    write_text(Path(path), "".join(lines), LABELS)


def _has_chunks(path: Path) -> bool:
    """Whether it is a sound file of a kind that can hold cues. A pipe is left unread."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return bool(find_chunks(file)[0])
    return False


def _read_cues(path: Path) -> list[Label]:
    from dsp.audio.metadata.source import read_metadata  # It is slow to load.

    with Recording(path) as recording:
        cues = read_metadata(recording).all_markers()
    if not cues:
        raise StillroomError(f"{path} is not a label file: it is a recording without cues.")
    labels = Labels()
    try:
        for cue in cues:
            labels.add(Label(cue.start_s, cue.end_s, cue.name))
    except ValueError as error:
        raise StillroomError(f"{path}: {error}.") from error
    return list(labels)


def _check_numbers(label: Label, path: Path) -> None:
    times_s, band_hz = (label.start_s, label.end_s), (label.low_hz or 0, label.high_hz or 0)
    if not all(map(math.isfinite, times_s)) or any(map(math.isnan, band_hz)):
        raise StillroomError(f"Cannot write {path}: {label} needs finite times and frequencies.")


def _decode(content: bytes, path: Path) -> str:
    text = decode_text(content)
    if "\0" in text.rstrip("\0"):
        raise StillroomError(f"{path} is not a label file: it does not hold text.")
    return unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", text).rstrip("\0\x1a"))
