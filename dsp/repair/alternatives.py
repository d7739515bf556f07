"""The other ways to repair a region that are most likely to help."""

from collections.abc import Sequence
from typing import NamedTuple

from dsp.repair.engine.report import Report
from dsp.repair.methods import METHODS
from dsp.repair.methods.best import GENTLER, STRONGER
from dsp.repair.methods.method import KEYWORDS, STRENGTH, WET
from dsp.repair.region import Region
from dsp.repair.settings import Settings

MOST_ALTERNATIVES = 9  # There is one for each digit key.


class Alternative(NamedTuple):
    label: str
    region: Region


def alternatives(region: Region) -> list[Alternative]:
    """`region` as it is, and then with other settings. Its keywords and dry/wet stay."""
    words = region.settings.to_dict().get(KEYWORDS.name, region.spare_keywords)

    def using(method: str, label: str = "", **values: float) -> Alternative:
        named = {KEYWORDS.name: words} if KEYWORDS in METHODS[method].parameters else {}
        settings = Settings(method, **{WET.name: region.settings[WET.name]}, **named, **values)
        return Alternative(label or METHODS[method].label, region.with_settings(settings))

    offered = [
        using("auto"),
        using("auto", "Automatic, gentler", strength=round(STRENGTH.default * GENTLER)),
        using("auto", "Automatic, stronger", strength=round(STRENGTH.default * STRONGER)),
        using("best"),
        using("similar"),
        using("context"),
        *([using("nmf")] if words else []),
        using("rebuild"),
        using("room-tone"),
        using("kam"),
        using("shift"),
    ]
    same = [each.label for each in offered if each.region.settings == region.settings]
    others = [each for each in offered if each.label not in same]
    return [Alternative(same[0] if same else "Your settings", region), *others][:MOST_ALTERNATIVES]


def cleanest_first(reports: Sequence[Report | None]) -> list[int]:
    """The order in which to offer the repairs of one region. None stands for one that failed.

    Those that were not judged come last, unless the first is one of them, as a mended dropout is.
    """
    errors = [report.error if report else None for report in reports]
    if errors[0] is None:
        return list(range(len(reports)))
    return sorted(range(len(errors)), key=lambda place: (errors[place] is None, errors[place]))
