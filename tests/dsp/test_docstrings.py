"""Every public name is documented in numpydoc's sections, and its example runs."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import dsp

PUBLIC = {name: getattr(dsp, name) for name in dsp.__all__}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}
CLASSES = {
    name: each
    for name, each in PUBLIC.items()
    if inspect.isclass(each) and not issubclass(each, Exception)
}
METHODS = {
    each.__qualname__: each
    for each in (
        dsp.ArrayAudio.read,
        dsp.Recording.read,
        dsp.Region.from_label,
        dsp.OpenProject.sound,
    )
}
CALLABLES = FUNCTIONS | CLASSES | METHODS


def sections(documented: object) -> dict[str, str]:
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(documented) or "", flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section: str) -> list[str]:
    """The names on the lines that are not indented, such as `a, b : float`."""
    lines = re.findall(r"^[\w*][^:\n]*", section, flags=re.MULTILINE)
    return [name.strip("* ") for line in lines for name in line.split(",")]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_every_section(name: str) -> None:
    assert list(sections(FUNCTIONS[name])) == ["Parameters", "Returns", "Raises", "Examples"]


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_has_the_attributes_that_it_lists(name: str, tmp_path: Path) -> None:
    audio, label = dsp.ArrayAudio([0.0, 0.5], 8000), dsp.Label(0, 1)
    dsp.export_audio(audio, tmp_path / "take.wav")
    with dsp.Recording(tmp_path / "take.wav") as take:
        settings = dsp.Settings(), dsp.StageSettings("dehum")
        project = dsp.Project([dsp.ProjectTrack(take.path)])
        settings += project, project.tracks[0], dsp.OpenProject(project)
        made = audio, label, take, dsp.Region.from_label(label), *settings
        [one] = [each for each in made if type(each) is CLASSES[name]]
        listed = entries(sections(CLASSES[name])["Attributes"])
        assert listed and [each for each in listed if not hasattr(one, each)] == []


@pytest.mark.parametrize("name", CALLABLES)
def test_exactly_the_parameters_are_documented_in_order(name: str) -> None:
    parameters = [each for each in inspect.signature(CALLABLES[name]).parameters if each != "self"]
    if name in ("Project", "ProjectTrack"):  # Their keyword-only fields are the window's own.
        parameters = CALLABLES[name].__match_args__
    assert entries(sections(CALLABLES[name])["Parameters"]) == list(parameters)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_uses_the_name_and_runs(name: str) -> None:
    assert f"dsp.{name}" in sections(PUBLIC[name])["Examples"]
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    report: list[str] = []
    result = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert result.attempted and not result.failed, "".join(report)
