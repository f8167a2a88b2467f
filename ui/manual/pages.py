"""The Markdown pages in docs/: their headings, links and words. No Qt."""

import posixpath
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import resources

INDEX = "index.md"

_HEADING = re.compile(r"(#{1,6}) +(.+)")
_LINK = re.compile(r"!?\[([^\]]*)\]\(([^)\s]+)\)")
_CODE = re.compile(r"```.*?```|`[^`]*`", re.DOTALL)
_TITLE_WEIGHT, _PHRASE_WEIGHT = 20, 5


@dataclass(frozen=True)
class Section:
    page: str
    level: int
    title: str
    anchor: str
    text: str

    @property
    def target(self) -> str:
        return self.page if self.level == 1 else f"{self.page}#{self.anchor}"


def anchors(titles: Iterable[str]) -> Iterator[str]:
    """As GitHub names them, so that one link serves there and here.

    >>> list(anchors(["A cluster's result", "Level 2, and more", "Speed", "Speed"]))
    ['a-clusters-result', 'level-2-and-more', 'speed', 'speed-1']
    """
    seen: list[str] = []
    for title in titles:
        name = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
        yield f"{name}-{seen.count(name)}" if name in seen else name
        seen.append(name)


def followed(page: str, link: str) -> str:
    """Where a link on that page leads.

    >>> followed("a.md", "#top"), followed("a.md", "./b.md#end")
    ('a.md#top', 'b.md#end')
    """
    name, mark, anchor = link.partition("#")
    path = posixpath.normpath(posixpath.join(posixpath.dirname(page), name)) if name else page
    return path + mark + anchor


def is_external(link: str) -> bool:
    return ":" in link


class Manual:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or resources.manual()
        texts = {p.name: p.read_text(encoding="utf-8") for p in sorted(self.folder.glob("*.md"))}
        listed = [link.partition("#")[0] for link in _links(texts.get(INDEX, ""))]
        self.pages = {name: texts[name] for name in (INDEX, *listed, *texts) if name in texts}
        """In the order of the index page."""
        self.sections = [s for name, text in self.pages.items() for s in _sections(name, text)]

    def title(self, page: str) -> str:
        return next((s.title for s in self.sections if s.page == page), page)

    def has(self, target: str) -> bool:
        page, _, anchor = target.partition("#")
        if anchor:
            return any((s.page, s.anchor) == (page, anchor) for s in self.sections)
        return (self.folder / page).is_file()

    def broken_links(self) -> list[str]:
        return [
            f"{page}: {link}"
            for page, text in self.pages.items()
            for link in _links(text)
            if not is_external(link) and not self.has(followed(page, link))
        ]

    def search(self, query: str) -> list[Section]:
        """The sections that hold every word, the likeliest first."""
        words = query.casefold().split()
        scores: dict[Section, int] = {}
        for section in self.sections:
            title, text = section.title.casefold(), section.text.casefold()
            if words and all(word in title or word in text for word in words):
                scores[section] = _PHRASE_WEIGHT * text.count(" ".join(words)) + sum(
                    _TITLE_WEIGHT * (word in title) + text.count(word) for word in words
                )
        return sorted(scores, key=lambda section: -scores[section])


def _links(text: str) -> list[str]:
    return [link for _, link in _LINK.findall(_CODE.sub("code", text))]


def _plain(text: str) -> str:
    return " ".join(re.sub(r"[*`]", "", _LINK.sub(r"\1", text)).split())


def _sections(page: str, text: str) -> list[Section]:
    found: list[tuple[int, str, list[str]]] = []
    in_code = False
    for line in text.splitlines():
        in_code ^= line.lstrip().startswith("```")
        if not in_code and (heading := _HEADING.fullmatch(line)):
            found.append((len(heading[1]), _plain(heading[2]), []))
        elif found:
            found[-1][2].append(line)
    names = anchors(title for _, title, _ in found)
    return [
        Section(page, level, title, anchor, _plain("\n".join(lines)))
        for (level, title, lines), anchor in zip(found, names, strict=True)
    ]
