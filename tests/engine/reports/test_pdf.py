"""Sections on the page."""

import io
import math
import re

import pypdfium2
import pytest
import typst
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from engine.model.errors import InputError
from engine.model.letterhead import Letterhead, Paper
from engine.model.sections import Figure, Step, Table, Text, Working
from engine.reports import _fonts, pdf
from engine.reports._formula import formula
from engine.reports.pdf import Chapter, Document, pdf_bytes
from engine.reports.pictures import figure_bytes, read_logo
from tests.pdf_text import overhang_mm, pages_of, text_of

AWKWARD = ["=1+1", "<b>", '#read("x")', "$x^2$ *a* _b_ @c", "C:\\new\\b", "Трубопровод", "管道腐蚀"]


def printed(*sections, letterhead=None, revision=None):
    document = Document("Sheet", "Subject", [Chapter("", sections)], revision)
    return pdf_bytes(document, letterhead or Letterhead())


def test_users_text_prints_as_it_is_with_no_system_fonts(monkeypatch):
    ours = typst.Fonts(include_system_fonts=False, font_paths=[_fonts.FOLDER])
    monkeypatch.setattr(pdf, "typst_fonts", lambda: ours)

    def draw(figure):
        for k, text in enumerate(AWKWARD):
            figure.text(0.1, 0.1 + k / 9, text)

    content = printed(
        Text("", (*AWKWARD, "a\x00b\x07c")),
        Table("", ("Comment",), tuple((text,) for text in AWKWARD)),
        Working("", "", tuple(Step("name", text, "", "") for text in AWKWARD)),
        Figure("", draw),
        letterhead=Letterhead(company=" ".join(AWKWARD[:3])),
    )
    text = text_of(content)
    assert [text.count(each) for each in AWKWARD] == [5, 5, 5, 4, 4, 4, 4]
    assert "a b c" in text and b"DroidSansFallback" in content


def test_nothing_runs_off_the_page():
    long_sum = " + ".join(f"1.2e-05 × 3.2^{k}" for k in range(30))
    content = printed(
        Text("", ("f0" * 150, "Ж" * 200, "管" * 200)),
        Table("", tuple(f"Column {k}" for k in range(16)), (tuple(["12345.678"] * 16),)),
        Table("", ("File", "Hash", "Words"), (("n" * 90, "a1" * 32, "word " * 200),)),
        Working("", "", (Step("Sum", f"M = {long_sum}", f"√({long_sum})", "1"),)),
    )
    assert overhang_mm(content) < 0.5


def test_paper_logo_and_revision(tmp_path):
    Image.new("RGB", (3000, 500), "navy").save(tmp_path / "logo.jpg")
    letterhead = Letterhead(logo=read_logo(tmp_path / "logo.jpg"), paper=Paper.LETTER)
    issued, draft = printed(letterhead=letterhead, revision=3), printed()
    letter, a4 = (pypdfium2.PdfDocument(content)[0] for content in (issued, draft))
    assert letter.get_size() == (612, 792)
    assert a4.get_size() == pytest.approx((595.3, 841.9), abs=0.1)
    assert [len(list(page.get_objects([3]))) for page in (letter, a4)] == [1, 0]  # Images.
    assert "Revision 3" in pages_of(issued)[0] and "Draft" not in text_of(issued)
    assert "Draft" in pages_of(draft)[0]


def test_a_logo_that_is_no_picture_is_refused(tmp_path):
    (tmp_path / "logo.png").write_text("words")
    for name in ("logo.png", "absent.png"):
        with pytest.raises(InputError, match=name):
            read_logo(tmp_path / name)


def test_a_figure_saves_as_png_and_svg():
    figure = Figure("", lambda canvas: canvas.subplots().plot([1, 2]), 50.8)
    assert Image.open(io.BytesIO(figure_bytes(figure, "png", 127))).size == (1000, 400)
    assert b"<svg" in figure_bytes(figure, "svg")


def as_read(node):
    """The tree in Python, as a checker would key in what is printed."""
    kind, *parts = node
    if kind in ("num", "op", "word"):
        return parts[0].replace("×", "*").replace("−", "-")
    if kind == "sci":
        return f"{parts[0]} * 10.0**{parts[1].replace('−', '-')}"
    if kind == "signed":
        return parts[0].replace("−", "-") + as_read(parts[1])
    shapes = {"frac": "(({})/({}))", "root": "sqrt({})", "pow": "{}**({})", "group": "({})"}
    shapes |= {"call": "{}({})", "row": "{}" * len(parts)}
    return shapes[kind].format(*map(as_read, parts))


def _joined(inner):
    chain = st.lists(st.tuples(st.sampled_from("+−×//"), inner), min_size=1, max_size=4)
    return st.one_of(
        st.tuples(inner, chain).map(lambda p: p[0] + "".join(f" {o} {x}" for o, x in p[1])),
        inner.map("({})".format),
        inner.map("(−{})".format),
        inner.map("√(({})²)".format),
        st.tuples(inner, inner).map(lambda p: f"min({p[0]}, {p[1]})"),
    )


@given(st.recursive(st.sampled_from(["2", "0.85", "7.3²", "1.5e-03", "3e-01²", "3^2"]), _joined))
def test_a_typeset_formula_has_the_value_of_its_text(text):
    plain = re.sub(
        "[×−√²^]", lambda m: {"×": "*", "−": "-", "√": "sqrt", "²": "**2", "^": "**"}[m[0]], text
    )
    try:
        expected = eval(plain, {"sqrt": math.sqrt})
    except ZeroDivisionError:
        return
    found = eval(as_read(["row", *formula(text)]), {"sqrt": math.sqrt})
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("text", ["2 × (3", "a b", "× 2", "2 mm", "#x", "", "min(1,)"])
def test_what_is_no_formula_stays_text(text):
    assert formula(text) == []
