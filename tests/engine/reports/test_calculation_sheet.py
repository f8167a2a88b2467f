"""The calculation sheet, read back from its PDF."""

import math
import re

import pytest

from tests.helpers import modified_b31g
from tests.pdf_text import overhang_mm, pages_of, text_of
from ui.cli import run_command

PIPE = ["--od", "508", "--wall", "10", "--grade", "X52", "--maop", "9"]


def test_a_checker_can_follow_a_defects_sheet(tmp_path):
    path = tmp_path / "sheet.pdf"
    options = ["--depth", "4", "--length", "200", "--width", "60", "--method", "modified-b31g"]
    options += ["--units", "bar", "--company", "ООО #1", "--approved-by", "李明"]
    assert run_command(["defect", *PIPE, *options, "--report", str(path)]) == 0
    first, text, burst = pages_of(path)[0], text_of(path), modified_b31g(40, 200)
    assert f"Acceptable at 90.0 bar. It is safe up to {math.floor(72 * burst) / 10} bar" in first
    assert "ООО #1" in first and "Approved 李明" in first and "1 MPa is 10 bar" in text
    z = 200**2 / (508 * 10)
    expected = {
        "Length parameter": z,
        "Flow stress": 360 + 68.95,
        "Bulging factor": math.sqrt(1 + 0.6275 * z - 0.003375 * z * z),
        "Burst pressure P": burst,
        "Safe pressure P": 0.72 * burst,
    }
    working = text[text.index("Working:") : text.index("Record")]
    places = [re.search(name.replace(" P", " ?P"), working).start() for name in expected]
    for start, end, value in zip(places, [*places[1:], None], expected.values(), strict=True):
        found = re.findall(r"= ?([\d.]+)", working[start:end])[-1]
        assert float(found) == pytest.approx(value, rel=1e-4)


def test_the_20_inch_grids_sheet_has_its_pictures_and_the_published_profile(data, tmp_path):
    path, grids = tmp_path / "sheet.pdf", data / "grids"
    options = "--spacing 10 --od 502 --wall 14.2 --smys 360 --smts 490 --maop 6.4 --loss 0.77"
    arguments = [str(grids / "x52-20in.csv"), *options.split(), "--fca", "1.524"]
    assert run_command(["grid", *arguments, "--report", str(path)]) == 0
    text = text_of(path)
    for words in ("least reading, 8.00 mm", "governing stretch", "On the pipe", "Sources"):
        assert words in text
    assert "160.00 8.00" in text and "190.00 8.00" in text  # The paper's columns 17 and 20.
    assert overhang_mm(path) < 0.5


@pytest.mark.parametrize("name, words", [("sheet.docx", "end in .pdf"), ("no/x.pdf", "not saved")])
def test_a_sheet_that_cannot_be_written_is_bad_input(tmp_path, capsys, name, words):
    options = ["--depth", "4", "--length", "200", "--method", "b31g"]
    assert run_command(["defect", *PIPE, *options, "--report", str(tmp_path / name)]) == 2
    assert words in capsys.readouterr().err
