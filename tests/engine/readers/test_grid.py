"""Every file here is synthetic, but for those that come through the `data` fixture."""

import csv
import math

import numpy as np
import openpyxl
import pytest

from engine.model.errors import InputError, MissingInputError
from engine.model.grid import Scan
from engine.readers.grid import (
    ColumnChoiceError,
    GridOptions,
    SheetChoiceError,
    looks_like_grid,
    read_grid,
    read_grid_text,
    read_readings,
    read_river_bottom,
)
from engine.readers.grid_meaning import for_pipe

WALL = np.array([[10, 9.9, 10.1, 10], [9.8, 6, 8.5, 10], [10, 9.5, 9.9, 10.2]])
OD = 1200 / math.pi


def table(values=WALL, top=None, side=None, mark=","):
    rows = [[f"{value:.6g}" for value in row] for row in values]
    rows = [[label, *row] for label, row in zip(side, rows, strict=True)] if side else rows
    return "\n".join(([top] if top else []) + [mark.join(row) for row in rows])


def read(text, **options):
    return read_grid_text(text, GridOptions(**{"od_mm": OD, "wall_mm": 10} | options))


def points(header, line="{x},{y},{t}"):
    cells = np.ndenumerate(WALL)
    return "\n".join([header, *(line.format(x=5 * j, y=5 * i, t=t) for (i, j), t in cells)])


def test_the_20_inch_grid_gives_both_printed_profiles(data):
    grid = read_grid(data / "grids/x52-20in.csv", None, GridOptions(wall_mm=14.2, spacing_mm=10))
    printed = list(csv.reader((data / "grids/x52-20in.profiles.csv").read_text().splitlines()))
    for name, ours in (("ACP", grid.axial_profile_mm), ("CCP", grid.circumferential_profile_mm)):
        assert ours.tolist() == [float(row[2]) for row in printed if row[0] == name]
    assert grid.cell_name(*grid.thinnest) == "row 12, column 17"


def test_the_12_inch_sheet_needs_no_editing(data):
    options = GridOptions(wall_mm=9.55, axial="rows")
    grid = read_grid(data / "grids/12in_oil_cml28.xlsx", None, options)
    inches = [0.367] * 5 + [0.1995, 0.021, 0.181] + [0.341] * 5
    assert grid.axial_profile_mm / 25.4 == pytest.approx(inches)
    assert grid.circumferential_mm == pytest.approx(38.1 * np.arange(14))
    assert grid.cell_name(*grid.thinnest) == "row 8, column H"


def test_real_grids_are_told_from_real_listings(data):
    grids = ("grids/x52-20in.csv", "grids/12in_oil_cml28.xlsx", "burst/ts02-map.csv")
    assert all(looks_like_grid(data / name) for name in grids)
    assert not any(map(looks_like_grid, [*(data / "ili").iterdir(), *data.glob("pof/*.csv")]))


@pytest.mark.parametrize(
    "text, options",
    [
        (table(), {"spacing_mm": 5}),
        (table(mark=";").replace(".", ","), {"spacing_mm": 5}),
        (table(mark="  "), {"spacing_mm": 5}),
        (table(top=",A,B,C,D", side="123"), {"spacing_mm": 5}),
        (table(top="A,B,C,D"), {"spacing_mm": 5}),
        (table(top=",1,2,3,4", side="123"), {"spacing_mm": 5}),
        (
            table(top=",C1,C2,C3,C4", side=["M1", "M2", "M3"]) + "\nMin,9.8,6,8.5,10",
            {"spacing_mm": 5},
        ),
        (table(top=",0,5,10,15", side=["0", "5", "10"]), {}),
        (table(top="0,0,5,10,15", side=["0", "5", "10"]), {}),
        (table(top="0,5,10,15", side=["0", "5", "10"]), {}),
        (table(WALL[::-1], top="Line 4\n\ny/x,0,5,10,15", side=["10", "5", "0"]), {}),
        (table(WALL.T, top="Axial (cm)\\Circ (mm),0,5,10", side=["0", ".5", "1", "1.5"]), {}),
        (table(WALL.T, top=",M1,M2,M3", side=["C1", "C2", "C3", "C4"]), {"spacing_mm": 5}),
        (table(WALL / 25.4), {"spacing_mm": 5}),
        (table(WALL / 0.0254), {"spacing_mm": 5}),
        (table(WALL * 10), {"spacing_mm": 5}),
        (table(10 - WALL), {"spacing_mm": 5, "unit": "mm"}),
        (table(100 - 10 * WALL), {"spacing_mm": 5, "unit": "%"}),
        (table(WALL - 10), {"spacing_mm": 5, "unit": "mm"}),
        ("Units = mm\nScan pitch = 5\nIndex pitch = 5\n" + table(mark="\t"), {}),
        (points("x,y,t"), {}),
        (points(""), {}),
        (points("Wall [mm];Circ [mm];Axial [mm]", "{t};{y};{x}"), {}),
        (points("x,y,t") + "\n5,5,9.9", {}),
        (points("p,q,r,s", "{t},1,{y},{x}"), {"columns": ("s", "C", "p")}),
    ],
)
def test_every_form_gives_the_same_wall(text, options):
    grid = read(text, **options)
    assert grid.thickness_mm == pytest.approx(WALL.T, abs=1e-3)
    assert grid.axial_mm == pytest.approx([0, 5, 10, 15])
    assert grid.circumferential_mm == pytest.approx([0, 5, 10])


@pytest.mark.parametrize(
    "text, options, option",
    [
        (table(), {"spacing_mm": None}, "--spacing"),
        (table(top=",0,1,2,3", side="012"), {"spacing_mm": None}, "--spacing"),
        (table(10 - WALL), {}, "--unit"),
        (table(10 - WALL), {"unit": "in"}, "deeper than"),
        (table(), {"unit": "in"}, "--unit"),
        (table(), {"wall_mm": None}, "--values"),
        (table(WALL / 2), {}, "--values"),
        (table().replace(",6,", ",0,"), {}, "--zeros"),
        (table().replace(",6,", ",<2,"), {}, "B2 \\('<2'\\).*--skip-text"),
        (table(side=["12:00", "4:00", "8:00"]), {"od_mm": None}, "--od"),
    ],
)
def test_what_cannot_be_known_is_asked(text, options, option):
    with pytest.raises(MissingInputError, match=option):
        read(text, **{"spacing_mm": 5} | options)


@pytest.mark.parametrize(
    "side", [["12:00", "4:00", "8:00"], ["0°", "120°", "240°"], ["12", "4", "8"]]
)
def test_clock_and_degrees_mark_the_way_round(side):
    grid = read(table(WALL.T, top="," + ",".join(side), side=["0", "5", "10", "15"]))
    assert grid.circumferential_mm == pytest.approx([0, 400, 800])
    assert grid.wraps and grid.thickness_mm == pytest.approx(WALL.T)


def test_gaps_stay_gaps_and_the_heading_gives_pitch_and_origin():
    heading = "X step = 0.5 in\nY step = 2 mm\nX start = 1 in\n"
    grid = read(heading + "10,ND,9.9\n---,7,\n10,0,9.8", zeros="gap")
    assert np.isnan(grid.thickness_mm).sum() == 4
    assert grid.axial_mm == pytest.approx([25.4, 38.1, 50.8])
    assert grid.circumferential_mm == pytest.approx([0, 2, 4])


def test_points_keep_uneven_pitch_and_the_deepest_of_duplicates():
    grid = read("x,y,depth_mm\n0,0,1\n0,5,2\n4,0,1\n4,0,3\n20,0,0\n20,5,1")
    assert grid.axial_mm.tolist() == [0, 4, 20]
    np.testing.assert_array_equal(grid.thickness_mm, [[9, 8], [7, np.nan], [10, 9]])
    assert for_pipe(Scan(grid), None, 12).grid.thickness_mm[1, 0] == 9
    with pytest.raises(ColumnChoiceError, match="--columns"):
        read(points("first,second,third,fourth", "{t},1,{y},{x}"))


def test_a_bad_first_point_or_a_position_out_of_order_is_refused():
    with pytest.raises(InputError, match="row 2"):
        read(points("x,y,t").replace("0,0,", "about 0,0,", 1))
    with pytest.raises(InputError, match="out of order"):
        read(table(top=",0,50,10,15", side=["0", "5", "10"]))


@pytest.mark.parametrize(
    "text",
    [
        ",9.8,9.9\n9.7,5,10\n10,10,10",
        "6,7,8,9,10,11\n10,10,10,10,10,10\n10,10,10,10,10,10",
        "10,10,10\n10,9,10\n9,9,5\n9,10,10",
    ],
)
def test_readings_that_happen_to_be_in_order_are_not_coordinates(text):
    expected = np.genfromtxt(text.splitlines(), delimiter=",")
    np.testing.assert_array_equal(read(text, spacing_mm=5).thickness_mm.T, expected)


def test_one_axial_position_is_refused():
    with pytest.raises(InputError, match="no length"):
        read("10\n5\n10", spacing_mm=5)


def test_a_shifted_row_is_refused():
    with pytest.raises(InputError, match="F3"):
        read(table(top=",A,B,C,D", side="123").replace("8.5", "8,5"), spacing_mm=5)


def test_a_workbook_with_two_grids_and_percent_cells(tmp_path):
    book = openpyxl.Workbook()
    for sheet, values in ((book.active, WALL), (book.create_sheet("Loss"), 1 - WALL / 10)):
        for row in values:
            sheet.append(row.tolist())
    for row in book["Loss"]:
        for cell in row:
            cell.number_format = "0%"
    book.save(path := tmp_path / "two.xlsx")
    options = GridOptions(wall_mm=10, spacing_mm=5)
    with pytest.raises(SheetChoiceError):
        read_grid(path, None, options)
    assert read_grid(path, "Loss", options).thickness_mm == pytest.approx(WALL.T)


@pytest.mark.parametrize(
    "text",
    [
        "0,0\n25.4,2.54\n50.8,0",
        "position,depth\n0,0\n25.4,2.54\n50.8,0",
        "Position (in);Depth (mils)\n0;0\n1;100\n2;0",
        "depth_pct,x_mm\n0,0\n25.4,25.4\n0,50.8",
        "x,Remaining wall\nmm,mm\n0,10\n25.4,7.46\n50.8,10.1",
    ],
)
def test_river_bottom_forms(tmp_path, text):
    (path := tmp_path / "profile.csv").write_text(text)
    profile = read_river_bottom(path, None, 10)
    assert profile.position_mm == pytest.approx([0, 25.4, 50.8])
    assert profile.depth_mm == pytest.approx([0, 2.54, 0])


@pytest.mark.parametrize("depth, words", [("40", "deeper"), ("deep", "no depth"), ("", "no depth")])
def test_a_bad_depth_is_refused(tmp_path, depth, words):
    (path := tmp_path / "profile.csv").write_text(f"x,depth\n0,0\n5,{depth}\n10,0\n15,0")
    with pytest.raises(InputError, match=words):
        read_river_bottom(path, None, 10)


@pytest.mark.parametrize(
    "text", ["9.5\n9.1\n9.8", "9.5,9.1,9.8", "Point,Thickness (mm)\n1,9.5\n2,9.1\n3,9.8"]
)
def test_point_readings(tmp_path, text):
    (path := tmp_path / "readings.csv").write_text(text)
    assert read_readings(path, None, 10).thickness_mm.tolist() == [9.5, 9.1, 9.8]
