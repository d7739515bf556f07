"""What a batch remembers in its output folder about each result. It names no other folder."""

import os
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from dsp.audio.spans import clock
from dsp.audio.timecode import Timecode
from dsp.batch.checksums import FileIdentity
from dsp.files import parsing, read_document, write_document
from dsp.wording import counted

VERSION = 2
_MOST_BYTES = 1 << 30  # This holds the state of some hundreds of thousands of results.
STATE_NAME, REVIEW_FOLDER = "stillroom-batch.json", "stillroom-review"
WAITING, DONE, FAILED = "waiting", "done", "failed"
DAMAGED = "damaged"  # There is a result, but some of the original's sound was missing.
CHANGED = "changed"  # The result has been edited since the batch made it.

# The three files that a batch writes for each recording.
Role = Literal["result", "labels", "review"]


@dataclass(frozen=True)
class Outcome:
    status: str = WAITING
    noises: int = 0
    repaired_s: float = 0.0
    duration_s: float = 0.0
    message: str = ""  # Why it failed, or warnings.
    uncertain: int = 0  # The number of findings that were left alone and await a review.
    stages: tuple[str, ...] = ()  # What each whole-track stage found and did.
    stages_changed: bool = False
    timecode: tuple[str, float] | None = None  # A video's first timecode, and its frame rate.

    def time_text(self, time_s: float) -> str:
        return Timecode.starting_at(*self.timecode).text(time_s) if self.timecode else clock(time_s)

    @property
    def summary(self) -> str:
        """What was done to the sound, in sentences."""
        if self.status in (WAITING, FAILED):
            return ""
        sentences = [f"Repaired {counted(self.noises, 'noise')}"] * bool(self.noises)
        if not (self.noises or self.stages_changed):
            sentences.append("Nothing repaired")
        return " ".join(f"{sentence}." for sentence in (*sentences, *self.stages))


@dataclass(frozen=True)
class Entry:
    file: str  # The source's path within its folder, with forward slashes.
    output: str = ""  # The result's path within the output folder.
    source: FileIdentity | None = None
    digest: str = ""  # Of the settings.
    settings: str = ""
    bit_depth: str | None = None
    outcome: Outcome = field(default_factory=Outcome)
    written: dict[Role, FileIdentity] = field(default_factory=dict)
    corrected: tuple[Role, ...] = ()  # The files that the user has edited, the latest last.
    result_changed: bool = False
    # Whether files may have been written that `written` does not know, as after a crash.
    unrecorded: bool = False

    def paths(self, folder: Path) -> dict[Role, Path]:
        return {
            "result": folder / self.output,
            "labels": folder / f"{self.output}.txt",
            "review": folder / REVIEW_FOLDER / f"{self.output}.stillroom",
        }

    def failed(self, message: str) -> "Entry":
        return replace(self, outcome=Outcome(FAILED, message=" ".join(message.splitlines())))

    @property
    def status(self) -> str:
        return (
            CHANGED if self.result_changed and self.outcome.status == DONE else self.outcome.status
        )


@dataclass(frozen=True)
class State:
    files: tuple[Entry, ...] = ()
    reports: dict[str, str] = field(default_factory=dict)  # The checksum of each, by its name.


def read_state(folder: Path) -> State:
    """The state of the batches in `folder`, which is empty if there were none."""
    import msgspec

    if not os.path.lexists(path := folder / STATE_NAME):
        return State()
    document = read_document(path, "batch", VERSION, _MOST_BYTES)
    with parsing(path):
        if document["version"] < 2:
            document = {"files": [_from_version_1(item) for item in document["files"]]}
        try:
            return msgspec.convert(document, State)
        except msgspec.ValidationError as error:
            raise ValueError(error) from error


def write_state(folder: Path, state: State) -> None:
    write_document(folder / STATE_NAME, "batch", VERSION, asdict(state), _MOST_BYTES)


def _from_version_1(item: dict[str, Any]) -> dict[str, Any]:
    """Version 1 knew a source by its size and date, and did not record what it had written."""
    size, modified_ns = map(int, item["source_stamp"].split(":"))
    outcome = item if item["status"] == DONE else {}
    source = {"size": size, "modified_ns": modified_ns}
    return item | {"source": source, "outcome": outcome, "unrecorded": True}
