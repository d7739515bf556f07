"""The manual's pages, and the search in them."""

import re
import sysconfig
from pathlib import Path
from typing import NamedTuple

from dsp.bundled import RESOURCES

_LINK = re.compile(r"!?\[([^\]]*)\]\(([^)#\s]*)[^)]*\)")
_HEADING = re.compile(r"(#+) +(.+)")
_NOT_FOR_USERS = ("architecture.md",)
_HEADING_WEIGHT = 5  # A word in a heading counts this many times.
_EXCERPT_LENGTH = 90


class Section(NamedTuple):
    page: Path
    title: str  # The title of the page.
    heading: str
    text: str  # The words under the heading, without markup.


class Hit(NamedTuple):
    section: Section
    excerpt: str


def manual_folder() -> Path:
    """The manual lies beside the code in a checkout or an app. pip puts it with shared data."""
    if ((beside := RESOURCES.parent / "docs") / "repair.md").is_file():
        return beside.resolve()
    return Path(sysconfig.get_path("data"), "share", "stillroom", "docs").resolve()


def anchor(heading: str) -> str:
    """The name by which a link points at a heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


class Manual:
    def __init__(self, folder: Path) -> None:
        pages = sorted(folder.glob("*.md"))
        front = folder.parent / "README.md"
        # The table of contents on the front page gives the order.
        rows = re.findall(r"(?m)^\|.*", front.read_text("utf-8")) if front.is_file() else []
        listed = [folder.parent / target for row in rows for _, target in _LINK.findall(row)]
        deeper = sorted(folder.glob("*/*.md"), key=lambda page: (page.stem != "README", page))
        ordered = dict.fromkeys([*(each for each in listed if each in pages), *pages, *deeper])
        self.sections = [
            section
            for page in ordered
            if page.name not in _NOT_FOR_USERS
            for section in _sections(page)
        ]
        self.titles = {section.page: section.title for section in self.sections}

    def search(self, query: str) -> list[Hit]:
        """The sections in which every word of `query` begins a word, the best first."""
        words = [re.compile(rf"(?<!\w){re.escape(word)}", re.I) for word in query.split()]
        scored = []
        for section in self.sections if words else ():
            counts = [
                min(len(word.findall(section.text)), _HEADING_WEIGHT)
                + _HEADING_WEIGHT * bool(word.search(section.heading))
                + 0.5 * bool(word.search(section.title))
                for word in words
            ]
            if all(counts) and max(counts) >= 1:
                scored.append((sum(counts), Hit(section, _excerpt(section.text, words))))
        return [hit for _, hit in sorted(scored, key=lambda each: -each[0])]


def _sections(page: Path) -> list[Section]:
    found: list[tuple[str, list[str]]] = []
    in_code = False
    for line in page.read_text("utf-8").splitlines():
        in_code ^= line.startswith("```")
        if not in_code and (heading := _HEADING.fullmatch(line)):
            found.append((_plain(heading[2]), []))
        elif found:
            found[-1][1].append(line)
    return [Section(page, found[0][0], name, _plain(" ".join(lines))) for name, lines in found]


def _plain(markdown: str) -> str:
    return " ".join(re.sub(r"[*`]|-{3,}", "", _LINK.sub(r"\1", markdown)).replace("|", " ").split())


def _excerpt(text: str, words: list[re.Pattern]) -> str:
    at = next((found.start() for word in words if (found := word.search(text))), 0)
    start = text.rfind(" ", 0, max(at - 12, 0)) + 1
    return "…" * bool(start) + text[start : start + _EXCERPT_LENGTH]
