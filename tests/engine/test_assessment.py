import datetime
from dataclasses import replace

import pytest

from engine.assessment import assess
from engine.model.progress import Cancelled
from engine.model.project import Action, Decision
from engine.reports.cautions import cautions
from engine.reports.tables import defect_table
from tests.helpers import INSPECTED, project_of

STAGES = ("line", "forecast", "probabilities", "condition", "plan")


@pytest.mark.parametrize(
    "change, first_new",
    [
        ({"maop_mpa": 8.0}, "line"),
        ({"growth": "age"}, "forecast"),
        ({"wall_cov": 0.05}, "probabilities"),
        ({"method": "pcorrc"}, "condition"),
        ({"target": 1e-4}, "plan"),
    ],
)
def test_a_stage_is_recomputed_only_when_its_inputs_change(change, first_new):
    project = project_of((40, 200), (20, 50))
    before = assess(project)
    changed = replace(project, settings=project.settings.replace(**change))
    after = assess(changed, previous=before)
    kept = [name for name in STAGES if getattr(after, name) is getattr(before, name)]
    assert kept == list(STAGES[: STAGES.index(first_new)])
    assert defect_table(after).equals(defect_table(assess(changed)))


def test_progress_rises_and_can_stop_the_work():
    project, seen = project_of((40, 200), (20, 50)), []
    assess(project, seen.append)
    assert seen == sorted(seen) and len(seen) > 5 and seen[-1] <= 1

    def stop(fraction):
        if fraction > 0.1:
            raise Cancelled

    with pytest.raises(Cancelled):
        assess(project, stop)


def test_decisions_follow_their_defects_into_a_listing_read_anew_and_orphans_are_listed():
    first, second = (70, 400, {"distance_m": 5.0}), (72, 300, {"distance_m": 50.0})
    project = project_of(first, second)
    day = datetime.date(2020, 7, 1)
    project = project.with_decisions(
        Decision(i, Action.DONE, day) for i in project.run.anomalies["id"]
    )
    again = project.with_run(project_of((15, 20, {"distance_m": 1.0}), second).run)
    found = assess(again)
    assert list(defect_table(found)["verdict"]) == ["accept", "repaired"]
    assert [orphan.anomaly_id for orphan in again.orphans()] == [project.run.anomalies["id"][0]]
    assert any("no longer in the listing" in text for text in cautions(found))


def test_twin_rows_have_ids_of_their_own():
    twin = (30, 40, {"distance_m": 5.0})
    assert project_of(twin, twin).run.anomalies["id"].nunique() == 2


def test_an_id_never_changes():
    """Stored decisions depend on it."""
    assert project_of((30, 40)).run.anomalies["id"][0] == 845912129249560162


def test_a_missing_date_is_assumed_aloud():
    found = assess(project_of((30, 40), run={"date": None}))
    assert found.line.timeline.inspected > INSPECTED
    assert "No inspection date" in cautions(found)[0]
