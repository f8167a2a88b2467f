"""The real listings, against the figures in the README that comes with them."""

from functools import cache

import pytest

from engine.model.units import MPA_PER_PSI, UnitSystem
from engine.readers.listing import SheetChoiceError, read_listing

read = cache(read_listing)


@pytest.mark.parametrize(
    ("sheet", "rows", "welds", "losses", "clusters", "mill", "dents", "others", "deepest"),
    [
        ("2007", 2446, 1603, 711, 387, 88, 0, 0, (67, 922)),
        ("2015", 3678, 1607, 1768, 122, 21, 6, 1, (85, 1085)),
        ("2022", 5233, 1619, 2636, 0, 12, 8, 330, (79, 3846)),
    ],
)
def test_three_runs(data, sheet, rows, welds, losses, clusters, mill, dents, others, deepest):
    run = read(data / "ili/rcp-3run.xlsx", sheet)
    table, kinds = run.metal_loss(), run.anomalies["kind"].tolist()
    assert (sum(run.counts().values()), len(run.welds), len(table)) == (rows, welds, losses)
    assert [kinds.count(kind) for kind in ("cluster", "dent", "other")] == [clusters, dents, others]
    assert table["manufacturing"].sum() == mill
    assert tuple(table.loc[table["depth_pct"].idxmax(), ["depth_pct", "row"]]) == deepest
    assert (table["problem"] == "").all()
    assert (table["joint"] != "").all()
    assert table[["distance_m", "wall_mm", "clock_h", "to_weld_m"]].notna().all(axis=None)
    assert (run.unreadable, run.units) == ((), UnitSystem.US)


def test_the_summary_is_not_offered(data):
    with pytest.raises(SheetChoiceError) as refusal:
        read_listing(data / "ili/rcp-3run.xlsx")
    assert refusal.value.sheets == ("2007", "2015", "2022")


def test_repairs_of_2022(data):
    run = read(data / "ili/rcp-3run.xlsx", "2022")
    table = run.metal_loss().set_index("row")
    repaired = table["repair"] != ""
    assert repaired.sum() == 63
    over = table["vendor_erf"] > 1
    assert table.index[over & repaired].tolist() == [3194, 3199, 3203]
    assert table.index[over & ~repaired].tolist() == [
        520, 521, 526, 1776, 2372, 2426, 2428, 2433, 2525, 3231, 3233, 3278, 3285, 4663,
    ]  # fmt: skip
    deep = table["depth_pct"] + table["depth_tolerance_pct"] >= 80
    assert table.index[deep & ~over & ~repaired].tolist() == [3512, 3846, 3848]
    [warning] = run.warnings
    assert "two depth tolerances" in warning


def test_the_worst_row_of_2022(data):
    row = read(data / "ili/rcp-3run.xlsx", "2022").anomalies.set_index("row").loc[3233]
    assert row[["joint", "depth_pct", "seam_type"]].tolist() == ["11590", 64, "erw"]
    inches = row[["length_mm", "wall_mm", "od_mm"]] / 25.4
    assert inches.tolist() == pytest.approx([36.9, 0.344, 24])
    assert (row[["maop_mpa", "smys_mpa"]] / MPA_PER_PSI).tolist() == pytest.approx([1025, 65_000])


@pytest.mark.parametrize(
    ("year", "rows", "over_ten_percent", "deepest"),
    [
        (1, 7880, 2473, (3.07, 389)),
        (3, 9237, 3448, (3.14, 8886)),
        (5, 7260, 1019, (3.78, 1861)),
        (7, 8229, 1073, (3.76, 5134)),
    ],
)
def test_four_runs(data, year, rows, over_ten_percent, deepest):
    run = read_listing(data / f"ili/four-run/year-{year}.csv")
    table = run.metal_loss()
    assert len(table) == sum(run.counts().values()) == rows
    assert (table["depth_mm"] >= 0.71).sum() == over_ten_percent
    assert tuple(table.loc[table["depth_mm"].idxmax(), ["depth_mm", "row"]]) == deepest
    assert table["joint"].nunique() == 986
    assert (table["wall_mm"] == 7.1).all()
    assert (table["problem"] == "").all()
