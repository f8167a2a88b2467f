import datetime
from math import nan

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from engine.model.errors import InputError
from engine.model.units import UnitSystem
from engine.readers.listing import read_listing


def near(values):
    return pytest.approx(values, nan_ok=True)


def test_our_own_results_read_back(read):
    run = read("""
        row,distance_m,joint,depth_pct,length_mm,width_mm,wall_mm,clock,verdict,depth_rate_mm_yr
        9,12.5,70.0,40,100,50,9.5,12:30,accept,0.1
        """)
    names = ["row", "distance_m", "joint", "depth_pct", "length_mm", "width_mm", "wall_mm"]
    assert run.anomalies.loc[0, [*names, "clock_h"]].tolist() == [
        2,
        12.5,
        "70",
        40,
        100,
        50,
        9.5,
        0.5,
    ]
    assert (run.warnings, run.units) == ((), UnitSystem.SI)


def test_a_bare_table_needs_no_pipe(read):
    row = read("MaxDepth_mm,FeatureLength_in\n2.5,2\n").metal_loss().loc[0]
    assert (row["depth_mm"], row["length_mm"], row["problem"]) == (2.5, 50.8, "")
    assert row[["distance_m", "wall_mm", "depth_pct"]].isna().all()


@pytest.mark.parametrize(
    ("header", "field", "unit"),
    [
        ("Log Dist. [ft.]", "distance", "ft"),
        ("odometer.km", "distance", "km"),
        ("KP", "distance", "km"),
        ("Wall thickness, mm", "wall", "mm"),
        ("Nominal WT (in)", "wall", "in"),
        ("Width in mm", "width", "mm"),
        ("FeatureWidthMM", "width", "mm"),
        ("MAOP kgf/cm²", "maop", "kgf/cm2"),
        ("Depth Tolerance (%WT)", "depth_tolerance", "%"),
        ("Depth + Tolerance [%]", "depth_with_tolerance", "%"),
        ("Length (tolerance) [mm]", "length_tolerance", "mm"),
        ("Dent depth [%]", None, None),
        ("Depth [% OD]", None, None),
        ("Depth [m]", None, None),
        ("Depth (previous run) [%]", None, None),
        ("Mean depth [%]", None, None),
        ("Length [m]", None, None),
        ("Distance to D/S weld [m]", None, None),
        ("T [°C]", None, None),
        ("RPR", "vendor_ratio", None),
    ],
)
def test_headers_and_near_misses(read, header, field, unit):
    run = read(f"Depth [%];Length [mm];{header}\n40;100;7\n")
    assert (run.columns[2].field, run.columns[2].unit) == (field, unit)
    assert run.anomalies.loc[0, ["depth_pct", "length_mm"]].tolist() == [40, 100]


@pytest.mark.parametrize(
    ("cells", "metres"),
    [
        (["12,5", "1.234,5", "1.234"], [12.5, 1234.5, 1234]),
        (["1 205,125", "1\u00a0206,5"], [1205.125, 1206.5]),
        (["1,234.5", "1,234", "1'234.5"], [1234.5, 1234, 1234.5]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1.234", "2.345"], [1.234, 2.345]),
        (["−2.5", " 3 ", "1e3", "10 ft"], [-2.5, 3, 1000, 3.048]),
        (["12+34.5", "12+345"], [1234.5, 12345]),
        (["1", "N/A", "-", "NULL"], [1, nan, nan, nan]),
        (["12,5", "12.5", "1,234", "1.2.3", "inf"], [12.5, 12.5, nan, nan, nan]),
    ],
)
def test_numbers(read, cells, metres):
    run = read("Distance [m];Depth [%];Length [mm]\n" + "".join(f"{c};40;9\n" for c in cells))
    assert run.anomalies["distance_m"].tolist() == near(metres)


def test_other_columns_settle_the_decimal_sign(read):
    header = "Depth [%];Length [mm];Wall [mm]\n"
    assert read(header + "40;1,234;9,5\n").anomalies.loc[0, "length_mm"] == 1.234
    assert read(header + "40;1,234;9.5\n").anomalies.loc[0, "length_mm"] == 1234


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Depth;Length [mm]\n4;100", "line.csv: column 'Depth' has no unit.*4.*--column-unit"),
        ("Depth [%];Length [ell]\n40;100", "no unit"),
        ("Depth [%];Length [mm];WT\n40;100;0.344", 'suggest --column-unit "WT=in"'),
        ("Depth [%];Length [mm];Wall [pt]\n40;100;7.1", "no unit"),
        ("Depth [%];Length [mm];MAOP\n40;100;70", "no unit"),
        ("Depth [%];Length [mm]\n0.4;100\n0.08;20", "0.4; 0.08.*=fraction"),
        ("Depth [%];Length [mm]\n0.4;100\n1.2;20", "fractions"),
        ("Depth [%];Length [mm]\n40;1,234", "1234 or 1.234"),
        ("Depth [%];Length [mm];Wall [mm]\n40;1.234;9,5", "1234 or 1.234"),
        ("Depth [%];Depth [mm];Length [mm];t [mm]\n40;6;100;10", "disagree.*40 % and 6 mm"),
        ("Depth [%];Length [mm];Length [mm]\n40;100;200", "disagree"),
        ("Remaining wall [mm];Length [mm]\n6;100", "full wall"),
        ("Depth [%];Length [mm];Thickness [mm]\n9;9;6\n9;9;7\n9;9;8", "what is left"),
    ],
)
def test_a_doubt_that_could_change_a_verdict_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("header", ["Elevation", "Width [ell]", "Pburst [atm]", "Wall_xyz"])
def test_a_lesser_doubt_is_a_warning(read, header):
    run = read(f"Depth [%],Length [mm],{header}\n40,100,7\n")
    assert header in run.warnings[0]
    assert run.columns[2].field is None


@pytest.mark.parametrize(
    ("header", "cell", "percent", "mm"),
    [
        ("Depth", "40%", 40, nan),
        ("Depth [%]", "0.4 %", 0.4, nan),
        ("Depth [fraction]", "0.4", 40, nan),
        ("Depth [mil]", "100", nan, 2.54),
        ("Depth [mm]", "40%", 40, nan),
        ("Remaining wall [mm]", "6", nan, 4),
        ("Remaining wall [%]", "70", 30, nan),
    ],
)
def test_depths(read, header, cell, percent, mm):
    row = read(f"{header},Length [mm],Wall [mm]\n{cell},100,10\n").anomalies.loc[0]
    assert [row["depth_pct"], row["depth_mm"]] == near([percent, mm])
    assert row["problem"] == ""


def test_percent_format_is_decided_for_the_column(workbook):
    rows = [["Depth", "Length [mm]"], [0.08, 10], [1.2, 10], [0.4, 10]]
    table = read_listing(workbook({"A2": "0%", "A3": "0.0%"}, Tally=rows)).anomalies
    assert table["depth_pct"].tolist() == [8, 120, 40]
    assert table.loc[1, "problem"].startswith("depth 120 % is beyond")
    rows = [["Depth [%]", "Length [mm]"], [40, 10]]
    assert read_listing(workbook({"A2": '0"%"'}, Tally=rows)).anomalies.loc[0, "depth_pct"] == 40


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("120%,100,10,X52,610,7", "depth 120 % is beyond the wall"),
        ("12,100,10,X52,610,7", "depth 12 mm is beyond the wall of 10 mm"),
        ("-1,100,10,X52,610,7", "depth -1 mm is negative"),
        ("deep,100,10,X52,610,7", "depth 'deep' is not a number"),
        (",100,10,X52,610,7", "depth is missing"),
        (">5,100,10,X52,610,7", "no upper limit"),
        ("4,-100,10,X52,610,7", "length -100 mm is negative"),
        ("4,0,10,X52,610,7", "length 0 mm"),
        ("4,100,0,X52,610,7", "wall 0 mm is not possible"),
        ("4,100,thick,X52,610,7", "wall 'thick' is not a number"),
        ("4,100,10,X99,610,7", "grade 'X99' is not an API 5L grade"),
        ("4,100,10,X52,6,7", "OD 6 mm is not possible"),
        ("4,100,10,X52,610,1025", "MAOP 1025 MPa is not possible"),
    ],
)
def test_a_bad_row_is_kept_with_its_problem(read, row, problem):
    header = "Depth [mm],Length [mm],Wall [mm],Grade,OD [mm],MAOP [MPa]"
    good = "4,100,10,X52,610,7"
    found = read(f"{header}\n{good}\n{row}\n{good}\n").metal_loss()["problem"].tolist()
    assert problem in found[1]
    assert found[0] == found[2] == ""


def test_sizes_that_could_be_read_are_kept(read):
    table = read("Depth [%],Length [mm],Width [mm]\n85,,\n<10,20,\n>80,20,\n30,20,wide\n").anomalies
    assert table["depth_pct"].tolist() == [85, 10, 80, 30]
    assert (table["problem"] != "").tolist() == [True, False, False, False]
    assert (table["note"] != "").tolist() == [False, True, True, True]


def test_one_row_whose_depths_disagree_keeps_the_deeper(read):
    text = "Depth [%],Depth [mm],Length [mm],t [mm]\n" + "40,4,9,10\n" * 20 + "20,8.5,9,10\n"
    row = read(text).anomalies.loc[20]
    assert row["depth_mm"] == 8.5
    assert "20 %" in row["problem"]


def test_the_larger_tolerance_holds(read):
    table = read("""
        Depth [%],Length [mm],Depth tolerance [%],Depth + tolerance [%]
        40,9,±10,55
        40,9,20,55
        40,9,,50
        40,9,,
        """).anomalies
    assert table["depth_tolerance_pct"].tolist() == near([15, 20, 10, nan])


@pytest.mark.parametrize(
    ("header", "cells", "hours", "warned"),
    [
        ("Clock", ["7:30", "12:30", "07:30:00", "19:30"], [7.5, 0.5, 7.5, 7.5], False),
        ("Clock", [datetime.time(12, 30), datetime.timedelta(hours=3), 0.25], [0.5, 3, 6], True),
        ("Clock", [0.25, 0.3125, 0.5], [6, 7.5, 0], False),
        ("Clock", [7.75, 3.5, 12], [7.75, 3.5, 0], False),
        ("Clock", [7.15, 3.45] * 5, [7.25, 3.75] * 5, False),
        ("Clock", [7.15], [7.25], True),
        ("Clock", [730, 1145], [7.5, 11.75], False),
        ("Orientation", [90, 225, 6], [3, 7.5, 0.2], False),
        ("Orientation [°]", [6, 12], [0.2, 0.4], False),
        ("Clock", ["7:75", "top"], [nan, nan], True),
    ],
)
def test_clock(workbook, header, cells, hours, warned):
    rows = [["Depth [%]", "Length [mm]", header], *([40, 100, cell] for cell in cells)]
    run = read_listing(workbook(Tally=rows))
    assert run.anomalies["clock_h"].tolist() == near(hours)
    assert bool(run.warnings) == warned


def test_the_vendors_modified_b31g_without_tolerance_is_preferred(read):
    run = read("""
        Depth [%],Length [mm],B31G Pburst [bar],Mod B31G Pburst with Tolerance [bar],Mod B31G Pburst [bar]
        40,100,90,80,100
        """)  # noqa: E501
    assert (run.anomalies.loc[0, "vendor_burst_mpa"], run.units) == (10, UnitSystem.BAR)


MM = {"mm": 1, "cm": 10, "in": 25.4, "mil": 0.0254}
METRES = {"m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344}
MPA = {"MPa": 1, "bar": 0.1, "kPa": 0.001, "psi": 0.00689475729, "kgf/cm2": 0.0980665}
DEFECT = st.tuples(st.integers(0, 10**5), st.integers(5, 95), st.integers(5, 2000))


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    defects=st.lists(DEFECT, min_size=1, max_size=4),
    units=st.tuples(*(st.sampled_from(list(u)) for u in (METRES, [*MM, "%"], MM, MM, MPA))),
    form=st.sampled_from(["{} [{}]", "{} ({})", "{}_{}", "{}, {}"]),
    decimal=st.sampled_from(".,"),
)
def test_one_line_reads_the_same_in_any_units(read, defects, units, form, decimal):
    line = np.array([(at, percent * 0.08, length, 8, 7) for at, percent, length in defects])
    sizes = (METRES, MM | {"%": 0.08}, MM, MM, MPA)
    written = line / [size[unit] for size, unit in zip(sizes, units, strict=True)]
    header = map(form.format, ("Distance", "Depth", "Length", "Wall", "MAOP"), units)
    rows = [";".join(f"{value:.9f}".replace(".", decimal) for value in row) for row in written]
    table = read("\n".join([";".join(header), *rows])).anomalies
    table["depth_mm"] = table["depth_mm"].fillna(table["depth_pct"] * 0.08)
    found = table[["distance_m", "depth_mm", "length_mm", "wall_mm", "maop_mpa"]].to_numpy()
    assert found == pytest.approx(line, rel=1e-6)
    assert (table["problem"] == "").all()
