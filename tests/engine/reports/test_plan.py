"""What is shown and written of a plan by risk, against sums made here."""

import datetime
import json
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from engine.assessment import assess
from engine.model.planning import Place, Planning, PlanSettings, Stretch
from engine.model.units import UnitSystem
from engine.reports import plan_charts, plan_sections, plan_tables
from engine.reports.files import write_results
from engine.reports.plan import costed_plan
from engine.reports.plan_report import plan_chapter
from engine.reports.plan_words import crossing_sentence, plan_headline
from engine.studies.plan import plan_by_risk
from tests.helpers import project_of

SIZES = (62, 300), (45, 200), (35, 150), (30, 90), (22, 60), (15, 40)
SI = UnitSystem.SI


def with_plan_inputs(*defects, line=None, **settings):
    """Six defects on 5 km, the first of which needs repair."""
    defects = defects or [(*size, {"distance_m": 100.0 + 1000 * n}) for n, size in enumerate(SIZES)]
    planning = Planning(PlanSettings(**settings))
    return replace(project_of(*defects, **line or {}), planning=planning)


def leave_out_pdfs(monkeypatch):
    """They are slow to set, and the command's test reads them."""
    monkeypatch.setattr("engine.reports.files.write_pdf", lambda path, **_: path.touch())


def costed_of(project, years=None):
    return costed_plan(plan_by_risk(assess(project)), project, years)


def test_the_budget_adds_up_from_the_unit_costs():
    prices = {"dig_cost": 10e3, "mobilisation_cost": 5e3, "inspection_cost": 70e3}
    costed = costed_of(with_plan_inputs(**prices, production_per_day=2e3), 3)
    years, digs = plan_tables.year_table(costed), plan_tables.dig_table(costed)
    counted = digs.groupby("year")["dig"].nunique().reindex(years["year"], fill_value=0).to_numpy()
    assert counted[0] and years["digs"].tolist() == counted.tolist()
    assert years["dig_cost"].tolist() == (10e3 * counted + 5e3 * (counted > 0)).tolist()
    inspected = np.isin(years["year"], range(2023, 2040, 3))
    assert years["inspection_cost"].tolist() == (70e3 * inspected).tolist()
    assert years["production_cost"][0] == 5 * 2e3
    spent = 10e3 * counted + 5e3 * (counted > 0) + 70e3 * inspected
    spent += years["other_repair_cost"] + years["production_cost"]
    assert years["budget"].to_numpy() == pytest.approx(spent, abs=0.01)
    table = plan_sections.budget_table(costed)
    assert [row[0] for row in table.rows[2:6]] == ["2022", "(2023)", "(2024)", "First 5"]
    assert table.title.endswith("thousand USD")
    assert float(table.rows[5][3]) == pytest.approx(spent[:5].sum() / 1e3, abs=0.006)
    assert all(digs["reason"] != "")
    compared = plan_sections.comparison_sections(costed)[0].rows
    spans = [row[0] for row in compared if row[0].startswith("Over")]
    assert spans == [
        "Over 3 years:",
        "Over 5 years, provisionally:",
        "Over 20 years, provisionally:",
    ]
    assert compared[4][:2] == ("Joints dug", str(counted[:3].sum()))


def test_a_defects_risk_is_its_probability_times_its_class():
    project = with_plan_inputs(discount_pct=0)
    stretches = (Stretch(1000, 1200, "A"),)
    project = replace(project, planning=replace(project.planning, stretches=stretches))
    costed = costed_of(project, 4)
    failed = assess(project).probabilities.failed[:, 4]
    expected = failed * np.array([50e6, 150e6, 50e6, 50e6, 50e6, 50e6])
    ranked = plan_tables.plan_tables(costed)["plan-defects"]
    assert ranked.index.tolist() == np.argsort(-expected).tolist()
    assert ranked["risk"].to_numpy() == pytest.approx(np.sort(expected)[::-1], rel=1e-5)
    by_year = ranked[[f"risk_year_{year}" for year in range(4)]].sum(axis=1)
    assert by_year.to_numpy() == pytest.approx(ranked["risk"].to_numpy())
    pieces = plan_tables.consequence_table(costed.plan)
    assert pieces["consequence_class"].tolist() == ["B", "A", "B"]
    assert pieces["to_m"].tolist()[:2] == [1000, 1200]

    heat = plan_charts.heat_charts(costed, UnitSystem.US)[1].heat
    assert heat.y[0] == 2020 and 0 < heat.x[heat.values[0].argmax()] * 0.3048 < 1000


def test_where_nothing_is_feasible_it_says_why():
    costed = costed_of(with_plan_inputs(yearly_digs=0))
    text, written = plan_headline(costed), plan_tables.plan_json(costed)
    assert text.answer.startswith("No plan is feasible. The nearest: inspect again by")
    assert "In 2020, digs that cannot wait exceed the limit of 0 joints." in text.why_not
    assert "meets" not in text.cost and "least" not in text.cost
    assert written["best_years"] is None and written["nearest_years"] == written["chosen_years"]
    crosses = next(
        s for s in plan_charts.interval_chart(costed).series if s.label == "Not feasible"
    )
    assert crosses.x.tolist() == list(range(1, 16))


def test_it_names_the_limit_that_holds_the_digs_back():
    defects = [(25, 150, {"distance_m": 100.0 * n}) for n in range(6)]
    unlimited, limited = (
        costed_of(with_plan_inputs(*defects, yearly_digs=n, line_target=1e-5), 1) for n in (6, 1)
    )
    assert "limit" not in plan_headline(unlimited).why_not
    assert "The yearly limit of 1 joint allows no more digs." in plan_headline(limited).why_not


@pytest.mark.parametrize(
    "project",
    [
        with_plan_inputs((20, 50, {"distance_m": np.nan}), horizon_years=3),
        with_plan_inputs((np.nan, 50), (30, 50, {"repair": "sleeve"}), service="water"),
        with_plan_inputs(
            line={"assessed": datetime.date(2023, 2, 1)}, lead_months=9, target_scope="segment"
        ),
    ],
    ids=["no distance", "no risk", "a late assessment"],
)
def test_every_table_and_chart_of_an_odd_line(project):
    costed = costed_of(project)
    chapter = plan_chapter(costed.plan.assessment, costed, SI)
    shown = [cell for block in chapter.blocks for row in getattr(block, "rows", ()) for cell in row]
    assert shown and not {"nan", "inf"} & set(shown) and crossing_sentence(costed)
    years = [row[0] for row in plan_sections.budget_table(costed).rows]
    assert len(set(years)) == len(years)
    assert len(plan_tables.plan_tables(costed)["plan-consequence"]) == 1
    assert len(plan_tables.plan_json(costed)["intervals"]) == 15


def test_the_lines_files_take_in_the_projects_plan_and_drop_it_again(tmp_path, monkeypatch):
    leave_out_pdfs(monkeypatch)
    defects = [
        (*size, {"distance_m": 400.0 * n, "latitude_deg": 50 + 0.0036 * n, "longitude_deg": 5.0})
        for n, size in enumerate(SIZES)
    ]
    project = with_plan_inputs(*defects, currency="=EUR")
    write_results(assess(project), tmp_path, reports=True)
    layers = pd.DataFrame(
        each["properties"]
        for each in json.loads((tmp_path / "map.geojson").read_text())["features"]
    )
    ranked = pd.read_csv(tmp_path / "plan-defects.csv").sort_values("row")
    assert layers["risk"][layers["layer"] == "defects"].tolist() == ranked["risk"].tolist()
    segments = layers[layers["layer"] == "segments"]
    assert len(segments) and (segments["risk"] > segments["risk_repaired"]).any()
    assert 'name="risk"' in (tmp_path / "map.kml").read_text() and set(ranked["currency"]) == {
        "'=EUR"
    }
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert book["Plan"]["A2"].value.startswith("Inspect again by")
    assert [c.value for c in book["Plan consequence"][2]][4:7] == [50e6, 50e6, 115e3]

    nowhere = Planning(PlanSettings(service="water"), places=(Place("Farm", distance_m=5.0),))
    found = assess(replace(project, planning=nowhere))
    write_results(found, tmp_path)
    assert not list(tmp_path.glob("plan*"))
    assert (
        "There is no plan. Farm: give the radius"
        in plan_chapter(found, None, SI).blocks[0].paragraphs[0]
    )
    assert not plan_chapter(assess(replace(project, planning=Planning())), None, SI).blocks
