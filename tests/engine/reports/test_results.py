"""A synthetic line's reports, with their numbers taken back out."""

import datetime
import io
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import jsonschema
import numpy as np
import openpyxl
import pandas as pd
import pytest
from PIL import Image

import resources
from engine.assessment import assess
from engine.model.anomalies import anomaly_table
from engine.model.dossier import Dossier, Note, Photo, Stamp, Subject
from engine.model.errors import InputError
from engine.model.letterhead import Letterhead
from engine.model.progress import Cancelled
from engine.model.route import Route
from engine.model.run import FEATURE_COLUMNS, WELD_COLUMNS
from engine.model.units import UnitSystem
from engine.reports.dig_sheets import dig_sheets
from engine.reports.files import write_results
from engine.reports.line_report import line_report
from engine.reports.pdf import pdf_bytes
from engine.reports.workbook import write_workbook
from engine.storage.audit import recorded
from engine.storage.project_file import open_project, save_project
from tests.helpers import modified_b31g, project_of
from tests.pdf_text import overhang_mm, pages_of, text_of

PSI, FT = 145.0377377, 1 / 0.3048
COMMENTS = ["=1+1", '<b>#read("x"), &amp;', "Труба 管道", "_x0041_"]
SIZES = [(70, 400), (55, 300), (12, 20), (15, 30)]
KML = {"k": "http://www.opengis.net/kml/2.2"}


def _frame(columns, **values):
    return pd.DataFrame(values).reindex(columns=list(columns)).astype(columns)


def _project():
    """Joints of 12 m that run due north from 50° N, 8° E, and defects at 100, 200, … m."""
    at = np.arange(40) * 12.0
    place = {"latitude_deg": 50 + at * 9e-6, "longitude_deg": 8.0}
    joints = [str(10 * k) for k in range(40)]
    welds = _frame(WELD_COLUMNS, row=range(100, 140), distance_m=at, joint=joints, **place)
    marks = {"kind": "marker", "event": "AGM", "comment": ["Gate", "Мост"], "joint": ""}
    features = _frame(FEATURE_COLUMNS, row=[200, 201], distance_m=[30.5, 450.0], **marks)
    defects = [
        (*size, {"comment": text, "clock_h": 3.5, "joint": joints[100 * k // 12], "width_mm": 50})
        for k, (size, text) in enumerate(zip(SIZES, COMMENTS, strict=True), 1)
    ]
    project = project_of(*defects, run={"welds": welds, "features": features})
    photo, stamp = io.BytesIO(), Stamp.now("Tester")
    Image.new("RGB", (40, 30), "brown").save(photo, "png")
    on_first = Subject(anomaly_id=int(project.run.anomalies["id"][0]))
    dossier = Dossier(
        notes=(Note(" ".join(COMMENTS), stamp, on_first),),
        photos=(Photo("ditch.png", photo.getvalue(), stamp, caption="As found"),),
    )
    project = replace(project, dossier=dossier, letterhead=Letterhead("公司", checked_by="Иванов"))
    before = replace(project, settings=project.settings.replace(maop_mpa=8.0))
    return recorded(before, project, "Change the settings", stamp, "uprated")


@pytest.fixture(scope="module")
def assessment():
    return assess(_project())


@pytest.fixture(scope="module")
def out(assessment, tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    write_results(assessment, folder, reports=True, units=UnitSystem.US)
    return folder


def test_the_report_opens_with_the_conclusion_and_its_numbers(out):
    first, *rest = pages_of(out / "report.pdf")
    safe = [0.72 * modified_b31g(*size) for size in SIZES[:2]]
    assert "2 defects need repair" in first and f"stay below {int(safe[0] * PSI)} psi" in first
    for k, (pressure, (depth, length)) in enumerate(zip(safe, SIZES, strict=False)):
        row = f"{k + 2} {100 * (k + 1) * FT:.1f} \\d+ 3:30 {depth} {length / 25.4:.1f}"
        found = re.search(row + r" (\d+) (\d\.\d+)", first)
        assert int(found[1]) == int(pressure * PSI)
        assert 0 <= float(found[2]) - 9 / pressure < 1e-3
    assert all(
        word in first for word in ("公司", "Prepared", "Checked Иванов", "Approved", "Draft")
    )
    chapters = ["Data quality", "Assumptions and inputs", "Map", "Acceptance chart"]
    chapters += ["Probability of failure", "Schedule", "Notes and photos", "Audit trail"]
    text = " ".join(rest)
    assert re.search(".*".join(chapters), text)
    assert " ".join(COMMENTS) in text and "Row 2: note" in text and "As found" in text
    assert re.search(r"MAOP 1160.3 psi 1305.34 psi uprated", text)
    assert overhang_mm(out / "report.pdf") < 0.5


def test_a_dig_sheet_leads_to_its_defect(out):
    sheet = pages_of(out / "dig-sheets.pdf")[0]
    for words in (
        f"Row 2 lies at {100 * FT:.2f} ft, joint 80, {4 * FT:.2f} ft after its weld, 3:30 o'clock",
        f"Marker upstream {69.5 * FT:.2f} ft away, at {30.5 * FT:.2f} ft: AGM: Gate",
        f"Marker downstream {350 * FT:.2f} ft away, at {450 * FT:.2f} ft: AGM: Мост",
        "50.0009000°, 8.0000000° (interpolated)",
        "Joint 60 70 80 (dig) 90 100",
        "Length (ft)" + f" {12 * FT:.2f}" * 5,
        f"{4 * FT:.2f} {8 * FT:.2f} 3:30 70",
        "Found on site",
        "synthetic.csv, of 2020-06-01; Modified B31G",
        "Dig 1, 2020 · Page 1 of 2",
    ):
        assert words in sheet


def test_a_dig_sheet_gives_the_restriction_though_a_deep_pit_is_strong():
    found = assess(project_of((90, 10)))
    limit = 0.8 * found.project.settings.maop_mpa
    sheet = text_of(pdf_bytes(dig_sheets(found), Letterhead()))
    assert f"urgent repairs are done, stay below {limit:.2f} MPa." in sheet


def test_a_dig_with_no_place_has_a_sheet_and_a_wrong_number_none():
    found = assess(project_of((70, 400, {"distance_m": np.nan}), (70, 400)))
    assert "no distance in the listing" in text_of(pdf_bytes(dig_sheets(found), Letterhead()))
    with pytest.raises(InputError, match=r"no dig 7\. The schedule has digs 1 to 2"):
        dig_sheets(found, digs=[1, 7])


def test_a_cluster_is_reported_with_the_figures_that_its_verdict_rests_on():
    pair = [(55, 100, {"distance_m": at, "clock_h": 6, "width_mm": 40}) for at in (50, 50.12)]
    found = assess(project_of(*pair, interaction="6t"))
    safe = 0.72 * modified_b31g(55, 220)
    erf, limit = f"{np.ceil(9000 / safe) / 1000:.3f}", f"{int(100 * safe) / 100:.2f}"
    first = pages_of(pdf_bytes(line_report(found), Letterhead()))[0]
    assert f"55 220 {limit} {erf} ERF above 1 (as a cluster)" in first
    sheet = text_of(pdf_bytes(dig_sheets(found), Letterhead()))
    assert sheet.count(f" 1 {erf}") == 2 and f"as assessed: {limit} MPa" in sheet


def test_the_workbook_holds_numbers_in_the_users_units_and_text_as_text(out):
    book = openpyxl.load_workbook(out / "report.xlsx")
    sheet = book["Defects"]
    columns = {column[0].value: column[1:] for column in sheet.columns}
    assert len(columns) == sheet.max_column  # No two headers are alike.
    burst = [cell.value for cell in columns["Burst (psi)"]]
    assert burst == pytest.approx([modified_b31g(*size) * PSI for size in SIZES], rel=1e-8)
    assert columns["Distance (ft)"][0].value == pytest.approx(100 * FT)
    assert columns["Due by"][0].value == datetime.datetime(2020, 6, 1)
    assert [cell.data_type for cell in columns["Comment"]] == ["s"] * 4
    assert (
        list(pd.read_excel(out / "report.xlsx", "Defects", engine="calamine")["Comment"])
        == COMMENTS
    )
    assert sheet.freeze_panes == "B2" and sheet.auto_filter.ref == sheet.dimensions
    assert not [c for s in book for row in s.rows for c in row if c.data_type == "f"]
    assert {"Summary", "Schedule", "Probability", "Inputs", "Notes and photos", "Audit trail"} < {
        *book.sheetnames
    }


def test_a_table_past_the_row_limit_is_split_and_not_cut(tmp_path):
    frame = pd.DataFrame({"row": range(25_001), "life_years": np.inf, "comment": "a\x01b"})
    write_workbook(tmp_path / "long.xlsx", {"Defects": frame}, most_rows=12_001)
    sheets = pd.read_excel(tmp_path / "long.xlsx", None, engine="calamine")
    assert {name: len(rows) for name, rows in sheets.items()} == {
        "Defects": 12_000, "Defects 2": 12_000, "Defects 3": 1001,
    }  # fmt: skip
    whole = pd.concat(sheets.values())
    assert list(whole["Row"]) == list(range(25_001))
    assert (set(whole["Life (years)"]), set(whole["Comment"])) == ({"> 30"}, {"a b"})


def test_the_json_follows_its_schema_and_agrees_with_the_csv(out):
    content = json.loads((out / "results.json").read_text(), parse_constant=pytest.fail)
    jsonschema.validate(
        content, json.loads(resources.path("report/results.schema.json").read_text())
    )
    expected = [modified_b31g(*size) for size in SIZES]
    table = pd.read_csv(out / "defects.csv")
    for found in (pd.DataFrame(content["defects"]), table):
        assert list(found["burst_mpa"]) == pytest.approx(expected, rel=5e-6)
    assert [defect["comment"] for defect in content["defects"]] == COMMENTS
    assert list(table["comment"]) == ["'=1+1", *COMMENTS[1:]]


def test_the_map_layers_put_longitude_first(out):
    features = json.loads((out / "map.geojson").read_text())["features"]
    line, *points = (feature["geometry"]["coordinates"] for feature in features)
    expected = np.array([[8, 50 + 100 * k * 9e-6] for k in (1, 2, 3, 4)])
    assert np.array(points) == pytest.approx(expected, abs=1e-8)
    assert (line[0], line[-1]) == ([8, 50], [8, 50.004212])
    assert [f["properties"]["comment"] for f in features[1:]] == COMMENTS
    kml = ElementTree.parse(out / "map.kml")
    placed = sorted(p.text for p in kml.findall(".//k:Point/k:coordinates", KML))
    assert placed == [f"{x:.8f},{y:.8f}" for x, y in expected]
    assert len(kml.findall(".//k:LineString", KML)) == 1


def test_no_place_is_made_up_across_a_long_gap():
    route = Route(("x", "y"), np.array([0.0, 10, 1000]), np.array([[0.0, 0], [1, 2], [9, 9]]))
    found = route.at(np.array([-1, 5, 500, 1000, 1001, np.nan]))[:, 1]
    assert found == pytest.approx([np.nan, 1, np.nan, 9, np.nan, np.nan], nan_ok=True)


def test_a_line_with_no_defects_has_a_short_report(tmp_path):
    project = project_of((10, 10))
    project = project.with_run(replace(project.run, anomalies=anomaly_table({})))
    names = {path.name for path in write_results(assess(project), tmp_path, reports=True)}
    pages = pages_of(tmp_path / "report.pdf")
    assert "The listing reports no metal loss." in pages[0] and len(pages) <= 4
    assert not names & {"dig-sheets.pdf", "map.kml"}
    assert json.loads((tmp_path / "results.json").read_text())["defects"] == []


def test_later_results_take_old_reports_away_but_never_saved_work(assessment, out, tmp_path):
    assert open_project(out / "project.wallwise").letterhead == assessment.project.letterhead
    for name in ("summary.json", "report.pdf"):
        (tmp_path / name).write_text("old")
    save_project(assessment.project, tmp_path / "project.wallwise")
    with pytest.raises(InputError, match="holds saved work"):
        write_results(assessment, tmp_path, reports=True)

    def cancel(fraction):
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        write_results(assessment, tmp_path, progress=cancel)
    assert len(list(tmp_path.iterdir())) == 3
    write_results(assessment, tmp_path)
    assert (tmp_path / "project.wallwise").exists() and not (tmp_path / "report.pdf").exists()
