"""Sections as a PDF, under the user's letterhead. The template is resources/report/report.typ."""

import datetime
import json
import re
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import engine
import resources
from engine.model.letterhead import Letterhead, Paper
from engine.model.progress import Progress, silent
from engine.model.sections import Figure, Section, Table, Text, Working
from engine.reports._fonts import typst_fonts
from engine.reports._formula import formula
from engine.reports._table_layout import side_by_side, table_layout
from engine.reports.pictures import figure_bytes, fitted
from engine.storage.atomic import replacing

_TEXT_WIDTH_MM = {Paper.A4: 174.0, Paper.LETTER: 179.9}
_LOGO_MM, _PHOTO_MM = (45.0, 12.0), (130.0, 85.0)
_MOST_ROWS = 2000
# In JSON. An escaped backslash is matched so that it is not taken for the start of an escape.
_UNPRINTABLE = re.compile(r"\\\\|\\[bfrt]|\\u00[01].|[\x7f-\x9f\ud800-\udfff]")


@dataclass(frozen=True)
class Conclusion:
    """The answer, in a box whose colour repeats what its words say."""

    title: str
    paragraphs: tuple[str, ...]
    colour: str


@dataclass(frozen=True)
class Form:
    """A table with room to write, in the columns from this one on."""

    table: Table
    blank_from: int
    padding_mm: float = 2.2
    shares: tuple[float, ...] = ()
    """Of the width, for each column, where its text does not settle that."""


@dataclass(frozen=True)
class Picture:
    title: str
    content: bytes
    caption: str = ""


@dataclass(frozen=True)
class Shape:
    """In mm from the top left: a line, a box, or text: left, center, right, or a tag on white."""

    kind: str
    x: float
    y: float
    w: float = 0.0
    h: float = 0.0
    text: str = ""
    colour: str = "#000000"
    weight: float = 0.5
    dashed: bool = False


@dataclass(frozen=True)
class Sketch:
    """A drawing that costs a hundredth of a Figure, for documents that have hundreds."""

    title: str
    shapes: tuple[Shape, ...]
    height_mm: float


Block = Section | Conclusion | Form | Picture | Sketch


@dataclass(frozen=True)
class Chapter:
    """One with no blocks is left out."""

    title: str
    blocks: Sequence[Block]
    new_page: bool = False


@dataclass(frozen=True)
class Document:
    title: str
    subject: str
    chapters: Sequence[Chapter]
    revision: int | None = None
    """Its number once it is issued; until then it is a draft."""
    has_title_block: bool = True


def status_text(revision: int | None) -> str:
    today = datetime.date.today()
    return f"Draft of {today}, not issued" if revision is None else f"Revision {revision}, {today}"


def write_pdf(
    path: Path, document: Document, letterhead: Letterhead, progress: Progress = silent
) -> Path:
    content = pdf_bytes(document, letterhead, progress)
    with replacing(path) as file:
        file.write(content)
    return path


def pdf_bytes(document: Document, letterhead: Letterhead, progress: Progress = silent) -> bytes:
    import typst

    with tempfile.TemporaryDirectory(prefix="wallwise-") as name:
        folder = Path(name)
        pages = _Pages(folder, _TEXT_WIDTH_MM[letterhead.paper])
        blocks: list[dict[str, Any]] = [{"kind": "title"}] * document.has_title_block
        chapters = [chapter for chapter in document.chapters if any(map(_shows, chapter.blocks))]
        for number, chapter in enumerate(chapters):
            blocks.append({"kind": "chapter", "name": chapter.title, "new_page": chapter.new_page})
            for block in filter(_shows, chapter.blocks):
                progress(0.7 * number / len(chapters))
                made = pages.blocks(block)
                made[0]["title"] = "" if made[0]["title"] == chapter.title else made[0]["title"]
                blocks += made
        data = {
            "title": document.title,
            "subject": document.subject,
            "company": letterhead.company,
            "reference": letterhead.reference,
            "logo": pages.image(letterhead.logo, "png", _LOGO_MM) if letterhead.logo else None,
            "paper": "us-letter" if letterhead.paper == Paper.LETTER else "a4",
            "width": pages.width_mm,
            "loose": not document.has_title_block,
            "draft": document.revision is None,
            "status": status_text(document.revision),
            "footer": f"{document.subject} · wallwise {engine.__version__}",
            "blocks": blocks,
        }
        text = _UNPRINTABLE.sub(_blank, json.dumps(data, ensure_ascii=False, allow_nan=False))
        (folder / "data.json").write_text(text, encoding="utf-8")
        template = shutil.copyfile(resources.path("report/report.typ"), folder / "report.typ")
        progress(0.7)
        content = typst.compile(template, root=folder, font_paths=typst_fonts(), pdf_tags=False)
    progress(1.0)
    assert isinstance(content, bytes)
    return content


def _shows(block: Block) -> bool:
    return bool(block.rows) if isinstance(block, Table) else True


def _blank(match: re.Match[str]) -> str:
    return match[0] if match[0] == r"\\" else " "


class _Pages:
    """Blocks as the template takes them, with their pictures as files beside it."""

    def __init__(self, folder: Path, width_mm: float) -> None:
        self._folder, self.width_mm, self._files = folder, width_mm, 0

    def _file(self, content: bytes, kind: str) -> str:
        self._files += 1
        (self._folder / f"{self._files}.{kind}").write_bytes(content)
        return f"{self._files}.{kind}"

    def image(self, content: bytes, kind: str, most_mm: tuple[float, float]) -> dict[str, Any]:
        content, aspect = fitted(content, "The logo" if kind == "png" else "A photo", kind)
        return {"file": self._file(content, kind), "width": min(most_mm[0], aspect * most_mm[1])}

    def _table(self, form: Form) -> dict[str, Any]:
        layout = table_layout(form.table, self.width_mm)
        layout["widths"] = form.shares or layout["widths"]
        form_parts = {"blank_from": form.blank_from, "padding": form.padding_mm}
        return {"kind": "table", **vars(form.table), **layout, **form_parts}

    def blocks(self, block: Block) -> list[dict[str, Any]]:
        match block:
            case Text():
                return [{"kind": "text", **vars(block)}]
            case Conclusion():
                return [{"kind": "verdict", **vars(block)}]
            case Form():
                return [self._table(block)]
            case Table():
                shown = side_by_side(Table(block.title, block.header, block.rows[:_MOST_ROWS]))
                made = [self._table(Form(shown, len(shown.rows[0]), 1.25))]
                if (more := len(block.rows) - _MOST_ROWS) > 0:
                    made += self.blocks(Text("", (f"{more:,} more rows are not printed.",)))
                return made
            case Working():
                steps = [
                    {
                        "name": step.name,
                        "formulas": [
                            {"text": text, "terms": formula(text)}
                            for text in (step.symbols, step.values)
                            if text
                        ],
                        "result": step.result,
                    }
                    for step in block.steps
                ]
                return [{"kind": "working", **vars(block), "steps": steps}]
            case Sketch():
                shapes = [vars(shape) for shape in block.shapes]
                drawn = {"shapes": shapes, "height": block.height_mm}
                return [{"kind": "sketch", "title": block.title, **drawn}]
            case Figure():
                svg = figure_bytes(block, "svg", self.width_mm, live_text=True)
                image = {"file": self._file(svg, "svg"), "width": self.width_mm}
            case Picture():
                image = self.image(block.content, "jpeg", _PHOTO_MM)
        return [{"kind": "picture", "title": block.title, "caption": block.caption, **image}]
