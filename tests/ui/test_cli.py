import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.engine.readers.test_case import CASE
from tests.helpers import modified_b31g
from ui.cli import run_command

ROOT = Path(__file__).parents[2]
PIPE = "--od 508 --wall 10 --grade X52 --maop 9"
HEADER = "Distance [m],Joint,Event,Depth [%],Length [mm],Comment\n"
LISTING = HEADER + "5,1,Metal loss,40,600,=1+1\n50,5,Metal loss,15,30,\n90,8,Dent,,,\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_text(LISTING)

    def run(command):
        status = run_command(command.split())
        return status, *capsys.readouterr()

    return run


def assess(run, more="", listing="line.csv"):
    return run(f"assess {listing} {PIPE} --date 2020-06-01 --out out {more}")


def test_assess_writes_the_promised_files(run):
    status, out, _ = assess(run, "--no-report")
    assert status == 0 and out.startswith("1 defect needs repair. Until then stay below 8.")
    promised = {
        "defects.csv": "row,distance_m,joint,depth_pct,length_mm,width_mm,wall_mm,clock,burst_mpa,"
        "safe_mpa,erf,verdict,limits,pof_now,repair_year,depth_rate_mm_yr",
        "pof.csv": "year,pof,pof_repaired",
        "schedule.csv": "year,dig,row,distance_m,joint,reason",
    }
    for name, header in promised.items():
        assert Path("out", name).read_text(encoding="utf-8").startswith(header)
    defects = pd.read_csv("out/defects.csv")
    assert list(defects["row"]) == [2, 3] and defects["comment"][0] == "'=1+1"
    assert list(defects["burst_mpa"]) == pytest.approx(
        [modified_b31g(40, 600), modified_b31g(15, 30)], rel=1e-5
    )
    assert list(pd.read_csv("out/pof.csv")["year"]) == list(range(31))
    assert list(pd.read_csv("out/not-assessed.csv")["row"]) == [4]
    summary = json.loads(Path("out/summary.json").read_text())
    assert {"inputs", "assumptions", "counts", "warnings", "version", "seed"} <= set(summary)
    assert "Year built: 30 years before the inspection" in summary["assumptions"]


def test_decisions_studies_and_profiles_on_the_command_line(run):
    Path("profile.csv").write_text("Distance [m],Pressure [bar]\n0,90\n100,70\n")
    more = "--move 2=2022 --done 3 --sweep --check 2 --samples 20000 --code 49-cfr-195"
    status, out, err = assess(run, f"{more} --pressure-profile profile.csv")
    assert status == 0 and "agrees with the fast path" in out and "past the due date" in err
    defects = pd.read_csv("out/defects.csv")
    assert list(defects["verdict"]) == ["repair", "repaired"] and defects["repair_year"][0] == 2022
    assert list(defects["pressure_mpa"]) == [8.9, 8.0]
    assert defects["code_deadline"][0] == "2020-11-28"
    assert len(pd.read_csv("out/sweep.csv")) == 7 and len(pd.read_csv("out/check.csv")) == 31
    assess(run)
    assert not Path("out/sweep.csv").exists()


def test_bad_rows_are_listed_and_the_rest_is_assessed(run):
    Path("bad.csv").write_text(LISTING + "95,8,Metal loss,140,30,\n99,9,Metal loss,20,-30,\n")
    status, out, err = assess(run, listing="bad.csv")
    assert status == 0 and "2 rows were not assessed" in out.splitlines()[0]
    first, second = err.splitlines()[:2]
    assert "bad.csv, row 5" in first and "140" in first
    assert "bad.csv, row 6" in second and "-30" in second
    verdicts = pd.read_csv("out/defects.csv")["verdict"]
    assert list(verdicts) == ["repair", "accept", "not-assessed", "not-assessed"]


@pytest.mark.parametrize(
    "content, answer",
    [
        (HEADER + "1,1,Girth weld,,,\n13,2,Girth weld,,,\n", "The listing reports no metal loss."),
        (HEADER + "1,1,Metal loss,140,30,\n", "1 row was not assessed."),
        ("Depth [mm],Length [mm]\n2,30\n", "No defect needs repair now."),
    ],
)
def test_listings_with_little_in_them(run, content, answer):
    Path("small.csv").write_text(content)
    status, out, _ = assess(run, "--sweep", "small.csv")
    assert (status, out.splitlines()[0]) == (0, answer)


@pytest.mark.parametrize(
    "command, words",
    [
        (f"assess none.csv {PIPE} --out out", "none.csv"),
        (f"assess empty.csv {PIPE} --out out", "empty"),
        (f"assess short.csv {PIPE} --out out", "length"),
        ("assess line.csv --od 508 --out out", "--wall"),
        (f"assess line.csv {PIPE} --maop 1025 --out out", "--maop"),
        (f"assess line.csv {PIPE} --out line.csv", "cannot be written"),
        (f"assess defects.csv {PIPE} --out .", "the listing itself"),
        (f"assess line.csv line.csv {PIPE} --date 2020-01-01 --out out", "one --date for each"),
        (f"assess line.csv {PIPE} --date 2020-01-01 --built 2021 --out out", "not before"),
        (f"assess line.csv {PIPE} --done 4 --out out", "row 4"),
        (f"assess line.csv {PIPE} --move 2=1999 --out out", "ROW=YEAR"),
        (f"assess line.csv {PIPE} --code z662 --out out", "49-cfr-192"),
        (f"defect {PIPE} --depth 12 --length 50", "10 mm wall"),
        (f"defect {PIPE} --depth 2 --length -50", "length"),
        (f"defect {PIPE} --depth 2 --length 50 --method best", "modified-b31g"),
        ("defect --od 508 --wall 10 --depth 2 --length 50", "--grade"),
        ("pof none.toml", "none.toml"),
        ("frobnicate", "--help"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, command, words):
    Path("empty.csv").touch()
    Path("short.csv").write_text("Distance [m],Depth [%]\n1,20\n")
    Path("defects.csv").write_text(LISTING)
    status, out, err = run(command)
    assert (status, out, len(err.splitlines())) == (2, "", 1) and words in err


def test_a_result_file_that_excel_holds_leaves_the_old_results_whole(run, monkeypatch):
    assess(run)
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    plain_open = Path.open

    def locked(path, mode="r", *more, **options):
        if path.name == "schedule.csv" and mode == "r+b":
            raise PermissionError(13, "Permission denied", str(path))
        return plain_open(path, mode, *more, **options)

    monkeypatch.setattr(Path, "open", locked)
    status, _, err = assess(run, "--method b31g")
    assert status == 2 and "schedule.csv" in err and "close it" in err
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_our_own_fault_gets_status_1_and_a_log(run, monkeypatch):
    monkeypatch.setattr("engine.assessment.assess", lambda *_, **__: 1 / 0)
    status, _, err = assess(run)
    assert status == 1 and "Traceback" not in err
    assert "ZeroDivisionError" in Path(err.split(" are in ")[1].strip().rstrip(".")).read_text()


def test_read(run):
    found = json.loads(run("read line.csv --json")[1])
    counts = [found[key] for key in ("metal_loss", "welds", "cracks", "other", "unreadable")]
    assert (counts, found["deepest_pct"]) == ([2, 0, 0, 1, 0], 40)
    assert len(found["columns"]) == 6 and isinstance(found["warnings"], list)
    assert "Depth [%]" in run("read line.csv")[1]


def test_defect(run):
    results = json.loads(run(f"defect {PIPE} --depth 40% --length 600 --json")[1])["results"]
    assert len(results) == 9
    burst = modified_b31g(40, 600)
    assert results[1] == {
        "method": "modified-b31g",
        "level": 1,
        "burst_mpa": pytest.approx(burst),
        "safe_mpa": pytest.approx(0.72 * burst),
        "rsf": pytest.approx(burst / modified_b31g(0, 600)),
        "erf": pytest.approx(9 / (0.72 * burst)),
        "verdict": "repair",
        "limits": [],
        "stretch_mm": None,
        "flaw": None,
    }
    out = run(
        "defect --od 508 --wall 10 --smys 360 --depth 4 --length 60 --method dnv-b --working"
    )[1]
    assert "needs MAOP" in out and "Q = √(1 + 0.31 × z)" in out
    assert re.search("SMTS +460 MPa +assumed", out)


def test_pof(run):
    Path("case.toml").write_text(CASE.replace("pressure_mpa = 8", "pressure_mpa = 17"))
    fast = json.loads(run("pof case.toml --json")[1])
    assert fast["sampler"] == "fast" and [row["year"] for row in fast["years"]] == list(range(11))
    sampled = json.loads(run("pof case.toml --sampler monte-carlo --year 4 --cov 0.01 --json")[1])
    [row] = sampled["years"]
    assert row["year"] == 4 and row["cov"] <= 0.01 and row["beta"] > 0 and sampled["calls"] > 0
    assert fast["years"][4]["pof"] == pytest.approx(row["pof"], rel=0.04)
    assert "Beta" in run("pof case.toml")[1]


def test_the_demo_is_labelled_synthetic_and_its_listing_gives_the_same_results(run):
    status, out, _ = run("demo --out demo")
    assert status == 0 and out.startswith("Synthetic")
    assert json.loads(Path("demo/summary.json").read_text())["synthetic"] is True
    pipe = "--od 508 --grade X52 --maop 6.8 --seam erw --built 1984-06-30 --date 2026-03-12"
    run(f"assess demo/synthetic-demo.csv {pipe} --out again")
    assert Path("again/defects.csv").read_bytes() == Path("demo/defects.csv").read_bytes()
    verdicts = set(pd.read_csv("demo/defects.csv")["verdict"])
    assert verdicts == {"immediate", "repair", "scheduled", "review", "accept", "repaired"}


def test_a_console_that_lacks_the_symbols_is_no_fault():
    command = f"main.py defect {PIPE} --depth 4 --length 60 --working".split()
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        [sys.executable, *command], cwd=ROOT, env=environment, capture_output=True
    )
    assert done.returncode == 0 and b"Burst pressure" in done.stdout


def test_a_rate_alone_chooses_its_growth_model(run):
    assess(run, "--rate 1.0")
    assert list(pd.read_csv("out/defects.csv")["depth_rate_mm_yr"]) == [1, 1]
