"""A review's list, against one that is worked out a suggestion at a time."""

import math

import numpy as np
import pytest

from dsp.detection import Finding
from dsp.detection.finding import ACCEPTED_WEIGHT, REJECTED_WEIGHT, UNLIKE
from dsp.project.review import PAINTED_SHARE, Decision, Review, State, Suggestion
from dsp.repair.paint.shapes import Box
from dsp.repair.region import Region
from dsp.repair.settings import Settings


def random_suggestion(random):
    start_s, traits = random.uniform(0, 60), random.normal(1, 0.7, 4)
    return Suggestion(
        Finding(
            start_s,
            start_s + random.choice([0.1, 1, 9]),
            random.uniform(0.1, 1),
            "cough",
            str(random.choice(["cough", "door"])),
            tuple(traits / np.linalg.norm(traits)),
            random.uniform(0.5, 1),
        )
    )


def naive_state(each, decision, regions):
    start_s, end_s = each.span
    shared = (min(r.bounds[1], end_s) - max(r.bounds[0], start_s) for r in regions.values())
    if decision.region:
        return State.ACCEPTED
    if sum(max(seconds, 0) for seconds in shared) > PAINTED_SHARE * (end_s - start_s):
        return State.PAINTED
    return State.REJECTED if decision.rejected else State.OPEN


def naive_certainty(each, states):
    def nearness(*wanted):
        others = (other for other, state in states.items() if state in wanted)
        best = max((np.dot(each.finding.traits, o.finding.traits) for o in others), default=0)
        return max(0, (best - UNLIKE) / (1 - UNLIKE))

    certainty = each.finding.certainty
    if states[each] != State.OPEN:
        return certainty
    odds = math.log(certainty / (1 - certainty)) - REJECTED_WEIGHT * nearness(State.REJECTED)
    return 1 / (1 + math.exp(-odds - ACCEPTED_WEIGHT * nearness(State.ACCEPTED, State.PAINTED)))


@pytest.mark.parametrize("seed", range(10))
def test_states_certainties_and_order_match_a_naive_review(seed):
    random = np.random.default_rng(seed)
    findings = tuple(random_suggestion(random) for _ in range(40))
    regions = {n: Region((Box(*random_suggestion(random).span),), Settings()) for n in (1, 2, 3)}
    decisions = dict.fromkeys([*findings[:3], random_suggestion(random)], Decision(rejected=True))
    decisions[findings[3]] = Decision(region=1)
    fresh = (each for each in findings if not any(map(each.is_same_noise, decisions)))
    listed = decisions | dict.fromkeys(fresh, Decision())
    states = {each: naive_state(each, made, regions) for each, made in listed.items()}
    certainties = {each: naive_certainty(each, states) for each in listed}

    def place(each):
        is_other = each.finding.kind != "cough"
        return is_other, -certainties[each] * (1 if is_other else each.finding.fit)

    statuses = Review(decisions, findings).statuses(regions)
    assert list(statuses) == sorted(listed, key=place)
    assert {each: now.state for each, now in statuses.items()} == states
    assert {each: now.certainty for each, now in statuses.items()} == pytest.approx(certainties)
