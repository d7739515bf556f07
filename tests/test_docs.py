"""The manual's links lead somewhere, and it lists the whole public interface."""

import re
from pathlib import Path

import pytest

import dsp
from stillroom.commands import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_relative_links_and_anchors_resolve(page):
    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page))
    assert [link for link in links if not resolves(page, link)] == []


def test_every_command_is_listed():
    listed = re.findall(r"^\| `stillroom (\w+)", prose(ROOT / "docs/commands.md"), re.MULTILINE)
    assert set(listed) == set(COMMANDS)


def test_every_public_name_is_listed():
    listed = re.findall(r"`(\w+)", prose(ROOT / "docs/commands.md").partition("## Python")[2])
    assert set(dsp.__all__) - set(listed) == set()


def test_the_readme_leads_to_every_page():
    listed = set(re.findall(r"\]\((docs/[\w-]+\.md)", prose(ROOT / "README.md")))
    assert listed == {f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md")}


def test_every_picture_is_shown():
    shown = {name for page in PAGES for name in re.findall(r"images/([\w.-]+)\)", prose(page))}
    assert shown == {picture.name for picture in (ROOT / "docs/images").iterdir()}
