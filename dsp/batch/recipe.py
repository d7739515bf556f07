"""What a batch does to each recording, and in which format it writes the result."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass

from dsp.audio.writing.encoding import BIT_DEPTHS, EXPORT_FORMATS
from dsp.detection.unattended import NEARLY_CERTAIN
from dsp.errors import StillroomError
from dsp.keywords.store import load_keyword
from dsp.parameters import Declaration, Value
from dsp.repair.methods import METHODS
from dsp.repair.settings import Settings
from dsp.stages import STAGES
from dsp.stages.settings import Stages

FORMATS = tuple(suffix.lstrip(".") for suffix in EXPORT_FORMATS)


@dataclass(frozen=True)
class Recipe:
    settings: Settings
    keywords: tuple[str, ...] = ()
    sensitivity: float | None = None  # Without one, only what is nearly certain is repaired.
    stages: Stages = ()
    detect: bool = True
    format: str | None = None  # Without one, lossless files keep theirs and the rest become WAV.
    bit_depth: str | None = None
    keep_video: bool = False

    def __post_init__(self) -> None:
        if self.format not in (None, *FORMATS):
            raise StillroomError(f"The format must be one of {', '.join(FORMATS)}.")
        if self.bit_depth not in (None, *BIT_DEPTHS):
            raise StillroomError(f"The bit depth must be one of {', '.join(BIT_DEPTHS)}.")
        if self.bit_depth and self.format in ("mp3", "ogg"):
            raise StillroomError("MP3 and Ogg have no bit depth to choose.")
        if (self.format, self.bit_depth) == ("flac", "float"):
            raise StillroomError("FLAC cannot hold float samples. Choose WAV, or 24 bits.")
        if not self.detect and (self.keywords or self.sensitivity is not None):
            raise StillroomError("Keywords and a sensitivity only have an effect on the search.")
        if not (self.detect or self.stages):
            raise StillroomError("Without the search for noises, choose a whole-track stage.")

    def digest(self) -> str:
        """A checksum that changes with any setting, and when a keyword is taught anew."""
        sensitivity = None if self.sensitivity is None else float(self.sensitivity)
        values: list[object] = [self.settings.to_dict(), self.keywords, sensitivity]
        values += [stage.to_dict() for stage in self.stages]
        # Defaults add nothing, so that batches begun with an earlier release can be resumed.
        values += [] if self.detect and not self.bit_depth else [(self.detect, self.bit_depth)]
        digest = hashlib.sha256(json.dumps(values, sort_keys=True).encode())
        for word in self.keywords:
            digest.update(load_keyword(word).atoms.round(6).tobytes())
        return digest.hexdigest()[:16]

    def describe(self) -> str:
        """The settings in sentences, for the report."""
        sentences = describe_stages(self.stages)
        if self.detect:
            rule = f"at least {NEARLY_CERTAIN:.0%} certain"
            if self.sensitivity is not None:
                rule = f"found at a sensitivity of {self.sensitivity:g}%"
            kinds = f" ({', '.join(self.keywords)})" if self.keywords else ""
            sentences += [f"Noises{kinds}: those {rule}.", describe_method(self.settings)]
        return " ".join(sentences)


def describe_stages(stages: Stages) -> list[str]:
    declared = ((STAGES[each.stage], each.values) for each in stages)
    return [f"{stage.label}: {_values(stage.parameters, values)}." for stage, values in declared]


def describe_method(settings: Settings) -> str:
    method = METHODS[settings.method]
    return f"Method: {method.label}, {_values(method.parameters, settings.values)}."


def _values(parameters: Iterable[Declaration], values: Iterable[tuple[str, Value]]) -> str:
    given, words = dict(values), []
    for each in parameters:
        value = given[each.name]
        if isinstance(value, tuple | str):
            text = value if isinstance(value, str) else " or ".join(value)
        elif getattr(each, "per_recording", False) and value == each.default:
            text = ""
        elif getattr(each, "low_means", "") and value == getattr(each, "low", None):
            text = getattr(each, "low_means", "")
        else:
            text = f"{value:g} {getattr(each, 'unit', '')}".replace(" %", "%").strip()
        words += [f"{each.label.lower()} {text}"] * bool(text)
    return ", ".join(words)
