"""Named settings: the built-in ones, and the user's own."""

from dataclasses import dataclass
from pathlib import Path

from dsp.bundled import RESOURCES
from dsp.errors import StillroomError
from dsp.files import make_folder, parsing, read_document, user_folder, write_document
from dsp.repair.settings import Settings
from dsp.stages.settings import Stages, StageSettings, in_order

VERSION = 2  # The version of the presets file's format. Version 1 had no stages.
LONGEST_NAME = 80  # The most characters in a preset's name.


@dataclass(frozen=True)
class Preset:
    name: str
    settings: Settings
    help: str = ""
    built_in: bool = False
    stages: Stages = ()


def list_presets() -> dict[str, Preset]:
    """Every preset by name, the built-in ones first."""
    return _built_in() | _own()


def find_preset(name: str) -> Preset:
    """The preset of exactly this name, or else the first that differs only in case."""
    presets = list_presets()
    alike = (preset for preset in presets.values() if preset.name.casefold() == name.casefold())
    if found := presets.get(name) or next(alike, None):
        return found
    raise StillroomError(f"There is no preset {name!r}. Choose from {', '.join(presets)}.")


def save_preset(name: str, settings: Settings, stages: Stages = ()) -> None:
    """Store `settings` and `stages` as the user's preset `name`, replacing an earlier one."""
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise StillroomError(f"A preset needs a name of 1 to {LONGEST_NAME} characters.")
    if name.casefold() in map(str.casefold, _built_in()):
        raise StillroomError(f"“{name}” is a built-in preset. Choose another name.")
    kept = in_order(stage.for_any_recording() for stage in stages)
    _store(_own() | {name: Preset(name, settings, stages=kept)})


def delete_preset(name: str) -> None:
    """Forget one of the user's presets."""
    own = _own()
    if own.pop(name, None) is None:
        raise StillroomError(f"“{name}” is not one of your own presets.")
    _store(own)


def _built_in() -> dict[str, Preset]:
    path = RESOURCES / "presets.json"
    return _read(path, built_in=True)


def _own() -> dict[str, Preset]:
    path = user_folder() / "presets.json"
    return _read(path, built_in=False) if path.exists() else {}


def _read(path: Path, built_in: bool) -> dict[str, Preset]:
    entries = read_document(path, "presets", VERSION)
    with parsing(path):
        return {
            name: Preset(
                name,
                Settings(**entry["settings"]),
                str(entry.get("help", "")),
                built_in,
                in_order(StageSettings(**stage) for stage in entry.get("stages", ())),
            )
            for name, entry in entries["presets"].items()
        }


def _store(presets: dict[str, Preset]) -> None:
    entries = {
        name: {
            "settings": preset.settings.to_dict(),
            "stages": [stage.to_dict() for stage in preset.stages],
        }
        for name, preset in presets.items()
    }
    make_folder(user_folder())
    write_document(user_folder() / "presets.json", "presets", VERSION, {"presets": entries})
