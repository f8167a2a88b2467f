"""Follows the tutorial, and puts its pictures in docs/images. It runs only when it is named:

python -m pytest tests/ui/screenshots.py
"""

import re
from pathlib import Path

from PIL import Image, ImageQt
from PySide6.QtWidgets import QApplication

from tests.ui.sight import clipped
from tests.ui.witness import settle
from ui.dialogs.grid_import import GridImportDialog

DOCS = Path(__file__).parents[2] / "docs"


def test_the_tutorial(user):
    window = user.window
    window.resize(1366, 697)

    def take(name):
        settle(window)
        user.qtbot.wait(2000)  # The 3D view sharpens once it is at rest.
        assert clipped(window) == []
        picture = ImageQt.fromqpixmap(window.grab()).convert("RGB")
        few = picture.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        few.save(DOCS / "images" / f"{name}.png", optimize=True)

    def repairs():
        return int(re.search(r"(\d+) defects need repair", user.answer)[1])

    user.settle()
    user.button("Try the demo")
    take("demo")
    before = repairs()
    user.click_line(user.panels.defects.view, 0)
    user.panels.defects.view.doubleClicked.emit(user.panels.defects.view.currentIndex())
    take("tutorial-defect")

    user.button("Assess by hand")
    user.settle()
    QApplication.clipboard().setText((DOCS / "tutorial.md").read_text().split("```\n")[1])
    user.menu("Defect", "Paste a grid…")
    dialog = user.dialog(GridImportDialog)
    user.type(dialog.fields["spacing_mm"], "30")
    user.confirm(dialog)
    take("tutorial-grid")
    assert window.defect.result.governing.level == 2
    user.button("Run Level 3")
    take("tutorial-level3")

    user.button("Record the repair")
    user.settle()
    assert repairs() == before - 1
    user.button("Plan")
    take("tutorial-plan")
