"""The grid importer and the colour map, on a synthetic grid."""

import click
import numpy as np
import pytest
from click.testing import CliRunner
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from engine.model.errors import InputError
from engine.model.grid import Grid, Region, Scan
from engine.model.settings import Settings
from engine.model.units import UnitSystem
from ui.cli.grid_options import grid_options, scan_from
from ui.dialogs.grid_import import GridImportDialog
from ui.grids import Grids
from widgets.grid_map import CorrectionDialog, GridMap
from widgets.grid_picture import least_by_pixel

TEXT = "10\t9.9\t10\t10\n9.8\t6\t8.5\t10\n10\t9.5\t9.9\t10\n"
PIPE = Settings(od_mm=500, wall_mm=10)
LEFT = Qt.MouseButton.LeftButton


def test_paste_asks_for_the_spacing_and_a_swap_keeps_corrections(user, qtbot):
    grids, got = Grids(user.window.shell), []
    QGuiApplication.clipboard().setText(TEXT)
    grids.paste(PIPE, lambda scan, pipe: got.append(scan))
    dialog = user.dialog(GridImportDialog)
    user.confirm(dialog)
    assert "spacing" in dialog.error.text() and not got
    qtbot.keyClicks(dialog.fields["spacing_mm"], "1in")
    user.confirm(dialog)
    assert got[0].used.axial_profile_mm.tolist() == [9.8, 6, 8.5, 10]
    assert got[0].used.axial_mm[1] == 25.4

    grids.edit(got[0].corrected(2, 1, 7.0), PIPE, lambda scan, pipe: got.append(scan))
    dialog = user.dialog(GridImportDialog)
    user.click(dialog.swap)
    user.confirm(dialog)
    assert got[1].used.thickness_mm[1].tolist() == [9.8, 6, 7, 10]


def test_a_typed_grid_gives_back_the_wall(user, qtbot):
    got = []
    Grids(user.window.shell).type_in(Settings(), lambda *both: got.extend(both))
    dialog = user.dialog(GridImportDialog)
    qtbot.keyClicks(dialog.fields["spacing_mm"], "10")
    qtbot.keyClicks(dialog.fields["wall_mm"], "10")
    model = dialog.table.model()
    for row, column, text in ((0, 0, "10"), (0, 1, "9,5"), (1, 1, "six")):
        model.setData(model.index(row, column), text)
    user.confirm(dialog)
    assert "B2" in dialog.error.text()
    model.setData(model.index(1, 1), "6")
    user.confirm(dialog)
    np.testing.assert_array_equal(got[0].grid.thickness_mm, [[10, np.nan], [9.5, 6]])
    assert got[1].wall_mm == 10


def test_the_map_excludes_corrects_restores_and_crops(qtbot):
    wall = np.full((8, 6), 10.0)
    wall[3, 2] = 6
    panel, scans = GridMap(), [Scan(Grid(10.0 * np.arange(8), 10.0 * np.arange(6), wall))]
    qtbot.addWidget(panel)
    panel.scan_edited.connect(lambda name, scan: scans.append(scan))
    panel.scan_edited.connect(lambda name, scan: panel.show_scan(scan, 10, UnitSystem.SI))
    panel.show_scan(scans[0], 10, UnitSystem.SI, (20, 40))
    panel.resize(520, 280)
    panel.show()
    canvas = panel.canvas
    qtbot.mouseClick(canvas, LEFT, pos=canvas.point_of(3, 2).toPoint())
    assert panel.readout.text().startswith("6.00 mm (40 % loss)")
    panel.commands["exclude"].trigger()
    assert np.isnan(scans[-1].used.thickness_mm[3, 2])
    panel.commands["correct"].trigger()
    dialog = panel.findChild(CorrectionDialog)
    qtbot.keyClicks(dialog.wall, "7")
    qtbot.keyClicks(dialog.reason, "measured again")
    dialog.accept()
    assert scans[-1].used.thickness_mm[3, 2] == 7
    panel.commands["restore"].trigger()
    assert scans[-1].used.thickness_mm[3, 2] == 6
    qtbot.mousePress(canvas, LEFT, pos=canvas.point_of(4, 1).toPoint())
    qtbot.mouseMove(canvas, canvas.point_of(6, 4).toPoint())
    qtbot.mouseRelease(canvas, LEFT)
    panel.commands["crop"].trigger()
    assert scans[-1].crop == Region(4, 7, 1, 5)
    assert "6.00 mm, lies outside" in scans[-1].changes()[0]


def test_a_pit_of_one_cell_survives_zooming_out():
    for cell in (0, 501, 999):
        wall = np.full((1000, 1), 10.0)
        wall[cell] = 3
        assert least_by_pixel(wall, np.arange(1001.0), (0, 1000), 130).min() == 3


def test_options_name_cells_as_the_sheet_does(tmp_path):
    (path := tmp_path / "grid.txt").write_text(TEXT)
    command = click.command()(grid_options(lambda **given: scan_from(str(path), given, PIPE)))

    def run(*arguments):
        keywords = {"standalone_mode": False, "catch_exceptions": False}
        return CliRunner().invoke(command, ["--spacing", "10", *arguments], **keywords)

    done = run("--exclude", "B2", "--correct", "2,C=0.25in", "--crop", "B1..D3")
    assert done.return_value.used.axial_profile_mm.tolist() == [9.5, 6.35, 10]
    assert "--axial rows" in done.stderr
    with pytest.raises(InputError, match="no cell 'Z9'"):
        run("--exclude", "Z9")
