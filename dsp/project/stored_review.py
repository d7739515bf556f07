"""A review as a project file holds it."""

from collections.abc import Collection, Sequence
from dataclasses import asdict
from typing import Any

from dsp.audio.spans import TimeSpan
from dsp.detection import SENSITIVITY, Finding
from dsp.limits import LONGEST_S, MOST_REGIONS
from dsp.project.regions import region_from_dict, region_to_dict
from dsp.project.review import Decision, Review, Suggestion
from dsp.repair.methods.method import KEYWORDS
from dsp.repair.region import Region
from dsp.repair.settings import Settings

TRAIT_DIGITS = 4


def review_to_dict(review: Review) -> dict[str, Any]:
    # A hundred matches share one brush stroke, which is stored once.
    every = (*review.matches, *review.decisions)
    searched = {id(each.like): each.like for each in every if each.like}

    def stored(suggestion: Suggestion) -> dict[str, Any]:
        traits = [round(float(trait), TRAIT_DIGITS) for trait in suggestion.finding.traits]
        like = list(searched).index(id(suggestion.like)) if suggestion.like else None
        return asdict(suggestion.finding) | {"traits": traits, "like": like}

    return {
        "keywords": list(review.keywords),
        "sensitivity": review.sensitivity,
        "searched_with": [region_to_dict(region) for region in searched.values()],
        "match_settings": review.match_settings.to_dict(),
        "suggestions": [stored(each) for each in (*review.findings, *review.matches)],
        "decisions": [stored(each) | made._asdict() for each, made in review.decisions.items()],
    }


def review_from_dict(entry: dict[str, Any], region_numbers: Collection[int]) -> Review:
    """Raises what `dsp.files.parsing` turns into a message."""
    if max(len(entry["suggestions"]), len(entry["decisions"])) > MOST_REGIONS:
        raise ValueError(f"a track can have {MOST_REGIONS:,} suggestions.")
    searched = [region_from_dict(region) for region in entry["searched_with"]]
    suggestions = [_suggestion(each, searched) for each in entry["suggestions"]]
    return Review(
        {_suggestion(d, searched): _decision(d, region_numbers) for d in entry["decisions"]},
        tuple(each for each in suggestions if not each.like),
        KEYWORDS.check(entry["keywords"]),
        SENSITIVITY.check(entry["sensitivity"]),
        tuple(each for each in suggestions if each.like),
        Settings(**entry["match_settings"]),
    )


def _suggestion(entry: dict[str, Any], searched: Sequence[Region]) -> Suggestion:
    certainty, traits = float(entry["certainty"]), tuple(map(float, entry["traits"]))
    if not 0 <= certainty <= 1:
        raise ValueError(f"a suggestion cannot have a certainty of {certainty:g}.")
    fit = float(entry.get("fit", 1))
    if not all(abs(trait) < 1e6 for trait in (*traits, fit)):
        raise ValueError("a suggestion's traits are out of range.")
    if (like := entry["like"]) is not None and like not in range(len(searched)):
        raise ValueError("a suggestion is like a region that is not in the project.")
    span, names = _span(entry["start_s"], entry["end_s"]), (entry["keyword"], entry["kind"])
    finding = Finding(*span, certainty, str(names[0]), str(names[1]), traits, fit)
    return Suggestion(finding, None if like is None else searched[like])


def _decision(entry: dict[str, Any], region_numbers: Collection[int]) -> Decision:
    rejected, number, span = entry["rejected"], entry["region"], entry["span"]
    if not isinstance(rejected, bool):
        raise ValueError("a suggestion's rejected must be true or false.")
    if number is not None and (type(number) is not int or number not in region_numbers):
        raise ValueError("a suggestion was accepted as a region that is not in the project.")
    return Decision(rejected, number, None if span is None else _span(*span))


def _span(start_s: float, end_s: float) -> TimeSpan:
    if not 0 <= float(start_s) < float(end_s) <= LONGEST_S:
        raise ValueError(f"a suggestion cannot last from {start_s} s to {end_s} s.")
    return float(start_s), float(end_s)
