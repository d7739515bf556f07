import pytest

from dsp.detection import Finding, ranked, unattended
from dsp.progress import no_progress

HISS, THUD, BETWEEN = (1.0, 0.0), (0.0, 1.0), (0.8, 0.6)


def found(start_s, certainty, traits=(), **names):
    return Finding(start_s, start_s + 1, certainty, traits=traits, **names)


def test_a_decision_moves_what_resembles_it_and_nothing_else():
    offered = [found(0, 0.8, HISS), found(2, 0.7, BETWEEN), found(4, 0.6, THUD)]
    thud, between, hiss = ranked(offered, rejected=[found(9, 0.9, HISS)])
    assert thud == offered[2]
    assert (between.start_s, hiss.start_s) == (2, 0) and between.certainty < 0.6
    first, second, _ = ranked(offered, accepted=[found(9, 0.9, THUD)])
    assert first.start_s == 4 and first.certainty > 0.9 and second == offered[0]


def test_findings_without_traits_or_with_foreign_ones_stay_as_they_are():
    offered = [found(0, 0.8), found(2, 0.7, HISS)]
    assert ranked(offered, [found(9, 0.9)], [found(7, 0.9, (1.0, 0.0, 0.0))]) == offered


def test_the_kind_that_was_asked_for_comes_first():
    door = found(0, 0.99, keyword="cough", kind="door")
    coughs = [found(s, c, keyword="cough", kind="cough") for s, c in ((2, 0.6), (4, 0.8))]
    assert ranked([door, *coughs]) == [coughs[1], coughs[0], door]
    doubtful = found(6, 0.9, keyword="cough", kind="cough", fit=0.3)
    assert ranked([door, doubtful, *coughs])[2] == doubtful
    assert door.to_label().text == "door"


@pytest.mark.parametrize(("sensitivity", "count"), [(None, 1), (50, 2), (0, 2)])
def test_unattended_work_takes_only_the_nearly_certain_unless_told(monkeypatch, sensitivity, count):
    findings = [found(8, 0.95, kind="door"), found(62.25, 0.899, kind="cough")]
    monkeypatch.setattr(unattended, "find_noises", lambda *_, **__: findings)
    sifted = unattended.find_unattended(None, (), sensitivity, no_progress)
    assert sifted.taken == findings[:count]
    assert sifted.note == ("Not certain, so left alone: cough at 62.2 s (89%)." * (count == 1))


@pytest.mark.parametrize(("keyword", "count"), [("", 0), ("breath", 1)])
def test_what_may_be_performed_is_repaired_unheard_only_when_asked_for(monkeypatch, keyword, count):
    findings = [found(8, 0.99, kind="breath", keyword=keyword, performed=0.8)]
    monkeypatch.setattr(unattended, "find_noises", lambda *_, **__: findings)
    assert len(unattended.find_unattended(None, (), None, no_progress).taken) == count
