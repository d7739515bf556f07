"""One upgrade for each earlier version of the project file. Each works on plain JSON data."""

from collections.abc import Callable
from typing import Any

VERSION = 3

Data = dict[str, Any]


def upgrade(document: Data) -> Data:
    """`document` as the present version holds it. Raises what `dsp.files.parsing` explains."""
    for step in (_to_version_2, _to_version_3)[max(document["version"], 1) - 1 :]:
        document = step(document)
    return document


def _to_version_2(document: Data) -> Data:
    """Version 2 added stages, markers, region numbers, the review and the view, all optional."""
    return document


def _to_version_3(document: Data) -> Data:
    """Version 3 names tracks by id, gives each a list of files, and has typed fields for the work.

    The id of an older track is its place in the list, counted from 1.
    """
    tracks = [_track(index, entry) for index, entry in enumerate(document["tracks"])]
    upgraded: Data = {"tracks": tracks}
    for name, (part, convert) in _WORK.items():
        try:
            state = document.get("workspaces", {}).get(part, {})
            upgraded[name] = convert(state)
        except (AttributeError, KeyError, TypeError, ValueError):
            upgraded[name] = None  # This is reported as damage, and the rest still opens.
    if isinstance(view := document.get("view"), dict):
        views = {f"track {n + 1}": view.get(f"track {n}") for n in range(len(tracks))}
        upgraded["view"] = {name: view.get(name) for name in ("repair", "window")} | views
        if isinstance(window := view.get("window"), dict) and type(window.get("track")) is int:
            window["track"] += 1
    return upgraded


def _id(index: int | None) -> int | None:
    return None if index is None else index + 1


def _track(index: int, entry: Data) -> Data:
    path = {"absolute": entry["source"], "relative": entry["relative_source"]}
    track = {
        "id": _id(index),
        "sources": [{"path": path, "fingerprint": entry.get("fingerprint") or None}],
        "regions": list(map(_region, entry["regions"])),
        "numbers": entry.get("region_numbers", []),
        "stages": entry.get("stages", []),
        "reference": _id(entry.get("reference")),
        "markers": [{"start_s": m["time_s"], "name": m["name"]} for m in entry.get("markers", [])],
    }
    if review := entry.get("review"):
        track["review"] = review | {
            "searched_with": list(map(_region, review["searched_with"])),
            "suggestions": [each | {"finding": each} for each in review["suggestions"]],
            "decisions": [each | {"finding": each} for each in review["decisions"]],
        }
    return track


def _region(entry: Data) -> Data:
    return entry | {"name": entry["name"] or ""}


def _comparison(state: Data) -> Data:
    return {
        "reference": _id(state.get("reference")),
        "method": state.get("method", "auto"),
        "left_out": list(map(_id, state.get("left_out", []))),
    }


def _pins(state: Data) -> list[Data]:
    return [
        dict(
            zip(("track", "other"), map(_id, each["tracks"]), strict=True), seconds=each["seconds"]
        )
        for each in state.get("pins", [])
    ]


def _bars(state: Data) -> list[Data]:
    bars = []
    for each in state.get("beats", []):
        set_at = dict(each["metres"])
        metres = [set_at.get(number, 0) for number in range(len(each["seconds"]))]
        beats = {"times_s": each["seconds"], "metres": metres, "first_bar": each["first_bar"]}
        bars.append({"track": _id(each["track"]), "beats": beats})
    return bars


def _comps(state: Data) -> list[Data]:
    return [
        each
        | {"track": _id(each["reference"])}
        | {"passages": [[start_s, end_s, _id(take)] for start_s, end_s, take in each["passages"]]}
        for each in state.get("plans", [])
    ]


def _separations(state: Data) -> list[Data]:
    return [each | {"track": _id(each["track"])} for each in state.get("tracks", [])]


def _morph(state: Data) -> Data:
    notes = [state.get("a"), state.get("b")]
    spans = [note and {"track": _id(note["track"]), "span_s": note["seconds"]} for note in notes]
    return state | {"notes": spans}


# For each field of version 3: the part of version 2's "workspaces" that held it, and its upgrade.
_WORK: dict[str, tuple[str, Callable[[Data], object]]] = {
    "comparison": ("compare", _comparison),
    "pins": ("compare", _pins),
    "bars": ("bars", _bars),
    "comps": ("comp", _comps),
    "separations": ("separate", _separations),
    "morph": ("morph", _morph),
    "copy_of": ("autosave", lambda state: state.get("project")),
}
