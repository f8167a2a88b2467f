"""Comparing synthetic runs, in the window and on the command line."""

from dataclasses import replace

import pandas as pd
import pytest
from PySide6.QtWidgets import QInputDialog

from engine.inspection.simulate import TOOLS, simulate
from engine.model.comparison import CompareOptions, Comparison
from engine.model.units import UnitSystem
from engine.storage.project_file import open_project, save_project
from tests.ui.driver import LEFT, column
from tests.ui.samples import write_run
from ui.cli import run_command
from ui.compare_dialogs import FieldsDialog

PIPE = ["--od", "508", "--grade", "X52", "--maop", "6.8"]


@pytest.fixture(scope="module")
def line():
    return simulate(TOOLS[1:], joints=150, per_joint=3, seed=4)


def written(run, folder, name=""):
    return write_run(run, folder / (name or run.file_name))


def assess(folder, runs, *options):
    dates = [part for run in runs for part in ("--date", str(run.date))]
    paths = [str(written(run, folder, f"{k}.csv")) for k, run in enumerate(runs)]
    return run_command(["assess", *paths, *dates, *PIPE, "--out", str(folder / "out"), *options])


def test_the_command_writes_welds_matches_and_the_report(line, tmp_path, capsys):
    old, new = (run.anomalies["row"] for run in line.runs)
    true = {(old[a], new[b]) for a, b in line.true_links(0, 1)}
    broken = min(true)
    (tmp_path / "digs.csv").write_text(f"Row,Field depth [%]\n{new[0]},70\n")
    options = ["--unmatch", "{}={}".format(*broken), "--field-depths", str(tmp_path / "digs.csv")]
    assert assess(tmp_path, line.runs, *options) == 0
    welds, matches = (pd.read_csv(tmp_path / "out" / f"{n}.csv") for n in ("welds", "matches"))
    assert (
        list(matches)
        == [*welds, "probability"]
        == ["old_run", "new_run", "old_row", "new_row", "probability"]
    )
    assert welds.to_numpy().tolist() == [
        [1, 2, *rows] for rows in line.weld_rows.T.tolist() if all(rows)
    ]
    sure = matches[matches["probability"] > 0.8]
    found = set(zip(sure["old_row"], sure["new_row"], strict=True))
    assert broken not in found and len(found & true) > 0.97 * len(found) > 0.8 * len(true)
    said = capsys.readouterr().out
    assert "0 of 1 field depth within" in said and "1 defect has its field sizes" in " ".join(
        said.split()
    )
    assert (tmp_path / "out" / "report.pdf").stat().st_size > 10_000


def test_the_command_refuses_two_lines(line, tmp_path, capsys):
    other = simulate(TOOLS[:1], joints=150, seed=8).runs[0]
    assert assess(tmp_path, (other, line.runs[1])) == 2
    assert "cannot be aligned" in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_the_command_leaves_out_a_run_of_another_line_and_takes_a_review(line, tmp_path, capsys):
    other = simulate(TOOLS[:1], joints=150, seed=8).runs[0]
    row = line.runs[0].anomalies["row"][line.reported_as[0, line.reported_as[1] < 0].max()]
    options = ["--no-report", "--review-depth", "0", "--reviewed", f"2:{row}=Cut out: 2021"]
    assert assess(tmp_path, (other, *line.runs), *options) == 0
    assert "0.csv is left out" in " ".join(capsys.readouterr().err.split())
    welds, lost = (pd.read_csv(tmp_path / "out" / f"{n}.csv") for n in ("welds", "lost"))
    assert set(zip(welds["old_run"], welds["new_run"], strict=True)) == {(2, 3)}
    [reviewed] = lost.dropna(subset="reason").itertuples()
    assert (reviewed.old_run, reviewed.old_row) == (2, row) and "Cut out: 2021" in reviewed.reason
    assert assess(tmp_path, line.runs, "--reviewed", f"{row}= ") == 2


def start(user, project):
    settings = project.settings.replace(growth="half-life")
    user.window.document.start(replace(project, settings=settings))
    user.window.shell.show("compare")
    settle(user)
    return user.window.compare


def settle(user):
    user.qtbot.waitUntil(
        lambda: user.window.jobs.is_idle and user.window.compare.is_current, timeout=120_000
    )


def answer(user, command, path=None, **values):
    user.press(command)
    if path:
        user.choose_file(path)
    dialog = user.dialog(FieldsDialog)
    user.fill(dialog, **values)
    user.confirm(dialog)
    return dialog


def test_inspections_are_added_in_date_order_and_removed(user, line, tmp_path):
    space = start(user, replace(line.project(), runs=line.runs[1:]))
    assert "one inspection" in space.head.answer.text()
    dialog = answer(user, "add-run", written(line.runs[0], tmp_path), date1="2026-03-12")
    assert "that date too" in dialog.error.text()
    user.fill(dialog, date1="2019-04-09")
    user.confirm(dialog)
    settle(user)
    document = user.window.document
    assert [run.date.year for run in document.project.runs] == [2019, 2026]
    assert "of 2019 match" in space.head.answer.text()

    other = simulate(TOOLS[:1], joints=150, seed=8).runs[0]
    answer(user, "add-run", written(other, tmp_path), date2="2012-01-01")
    settle(user)
    assert "Left out" in space.head.doubt.text() and "of 2019 match" in space.head.answer.text()
    user.press("pin")
    user.dialog(QInputDialog).accept()
    dialog = user.dialog(FieldsDialog)
    assert [each.setting.label[-8:] for each in dialog.fields.values()] == ["2012.csv", "2019.csv"]
    dialog.reject()
    space.runs.runs.setCurrentRow(0)
    user.press("remove-run")
    settle(user)
    assert "of 2019 match" in space.head.answer.text()


def test_the_sheet_that_is_offered_is_not_the_one_already_loaded(user, line, tmp_path):
    with pd.ExcelWriter(tmp_path / "runs.xlsx", engine="openpyxl") as book:
        for run in line.runs:
            table = pd.read_csv(written(run, tmp_path))
            table.to_excel(book, sheet_name=str(run.date.year), index=False)
    loaded = replace(line.runs[1], file_name="runs.xlsx", sheet="2026")
    start(user, replace(line.project(), runs=(loaded,)))
    user.press("add-run")
    user.choose_file(tmp_path / "runs.xlsx")
    dialog = user.dialog(QInputDialog)
    assert dialog.textValue() == "2019"
    dialog.reject()


def test_a_match_is_broken_made_undone_and_saved(user, line, tmp_path):
    space, document = start(user, line.project()), user.window.document
    table, joint = space.pairs.view, space.joint
    table.selectRow(0)
    pick, row = joint.pick, column(table, "new_row")[0]
    assert document.selection.tolist() == [pick[1]]
    user.press("break-match")
    settle(user)
    assert pick not in set(
        zip(space.view.pair.links["old"], space.view.pair.links["new"], strict=True)
    )

    assert not user.window.commands["break-match"].isEnabled()

    joint.choose(-1, -1)
    for layer, at in zip((space.view.unrolled.old, space.view.unrolled.new), pick, strict=True):
        corner = layer.middle_m[at] - layer.length_m[at] / 2, layer.clock_h[at]
        user.qtbot.mouseClick(joint.plot.viewport(), LEFT, pos=user.point(joint.plot, *corner))
    assert joint.pick == pick
    user.press("make-match")
    settle(user)
    space.pairs.search.setText(row)
    assert "made by you" in column(table, "status")

    old, new = space.view.pair.alignment.pairs[["old_m", "new_m"]].iloc[7]
    answer(user, "pin", old=f"{old + 0.3:.2f}", new=f"{new:.2f}")
    settle(user)
    assert space.view.drift.pins_m.tolist() == [new]
    save_project(document.project, tmp_path / "p.wallwise")
    assert open_project(tmp_path / "p.wallwise").comparison == document.project.comparison
    for _ in range(3):
        user.press("undo")
    settle(user)
    assert "matched" in column(table, "status") and not len(space.view.drift.pins_m)


def test_a_lost_defect_is_reviewed_saved_and_reopened(user, line, tmp_path):
    wishes = Comparison(options=CompareOptions(review_depth_pct=0.0))
    space, document = start(user, replace(line.project(), comparison=wishes)), user.window.document
    space.reveal("lost")
    before = space.view.unreviewed
    assert set(column(space.lost, "old_run")) == {"2019"}
    space.lost.selectRow(0)
    user.press("review-lost")
    dialog = user.dialog(QInputDialog)
    dialog.setTextValue("Sleeved")
    dialog.accept()
    settle(user)
    assert space.view.unreviewed == before - 1 and "Sleeved" in column(space.lost, "reason")[0]
    save_project(document.project, tmp_path / "p.wallwise")
    assert open_project(tmp_path / "p.wallwise").comparison.reviews[0].reason == "Sleeved"
    space.lost.selectRow(0)
    user.press("reopen-lost")
    settle(user)
    assert space.view.unreviewed == before
    user.qtbot.mouseClick(space.head.cautions, LEFT)
    assert not space.runs.text.visibleRegion().isEmpty()
    assert space.runs.text.toPlainText().strip().startswith("Cautions")


def test_the_pairs_table_returns_to_the_pair_after_undo(user, line):
    space = start(user, line.project())
    table = space.pairs.view
    table.selectRow(1)
    for command in ("break-match", "make-match", "undo", "undo"):
        table.scrollToBottom()
        user.press(command)
        settle(user)
        assert table.rowAt(0) <= 1
    assert table.selected_lines().tolist() == [1]


def test_digs_are_imported_and_the_aligned_table_is_exported(user, line, tmp_path):
    space, loss = start(user, line.project()), line.runs[1].anomalies[:8]
    digs = pd.DataFrame({"Row": loss["row"], "Field depth [%]": loss["depth_pct"] + 20})
    digs.to_csv(tmp_path / "digs.csv", index=False)
    user.window.commands["import-digs"].trigger()
    user.choose_file(tmp_path / "digs.csv")
    user.dialog(QInputDialog).accept()
    user.qtbot.waitUntil(lambda: "0 of 8" in space.unity.summary.text(), timeout=120_000)
    user.window.document.set_units(UnitSystem.US)
    settle(user)
    for name in ("tracks.csv", "aligned.xlsx"):
        user.press("export-aligned")
        user.choose_file(tmp_path / name)
        settle(user)
    assert "reads 20.0 % of the wall too shallow" in space.unity.summary.text()
    tracks = pd.read_csv(tmp_path / "tracks.csv")
    assert tracks["2026 rows"].sum() == len(line.runs[1].anomalies)
    sheet = pd.read_excel(tmp_path / "aligned.xlsx", engine="openpyxl")
    assert [each["2026 distance (ft)"].max() for each in (sheet, tracks)] == pytest.approx(
        2 * [line.runs[1].anomalies["distance_m"].max() / 0.3048], abs=0.5
    )
