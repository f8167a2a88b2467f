"""A short random walk. The benchmark `random-walk` takes 5,000 actions."""

from dataclasses import replace

import numpy as np

from engine.model.flaw_settings import FlawSettings
from engine.model.grid import Grid, Scan
from engine.model.manual import ManualAssessment
from engine.model.project import Project
from engine.model.settings import Settings
from tests.helpers import PIPE, project_of
from tests.ui.samples import pitted_wall
from tests.ui.walk import Walk
from tests.ui.witness import differences, settle


def test_a_random_walk_meets_no_crash_hang_or_stale_result(user, shown, tmp_path):
    user.window.hide()
    walk = Walk(tmp_path, seed=1, long_jobs=False)
    try:
        walk.run(50)
    finally:
        walk.leave()
    assert walk.faults == []
    assert len(walk.done) > 6 and any(kind.startswith("checks") for kind in walk.done)


def test_a_stale_result_is_noticed(user, tmp_path):
    document = user.window.document
    document.start(project_of((62, 600), (15, 30)))
    settle(user.window)
    lowered = document.project.settings.replace(maop_mpa=8.0)
    document.project = replace(document.project, settings=lowered)  # Behind the window's back.
    places = {words.partition(":")[0] for words in differences(user.window, tmp_path)}
    assert {"line/answer", "line/defects", "line/probability"} <= places


def test_a_cancelled_switch_of_units_leaves_the_results_out_of_date(user):
    user.window.document.start(project_of((62, 600)))
    user.settle()
    user.pick(user.window.units, "in, psi")
    user.window.status.cancel.click()
    user.settle()
    assert "MPa" in user.answer and user.window.headline.stale.isVisible()
    assert not user.window.commands["export"].isEnabled()


def test_the_grid_of_a_cancelled_assessment_is_greyed_until_the_next(user):
    window, along = user.window, 10.0 * np.arange(9)
    scan = Scan(Grid(along, along[:5], pitted_wall(10, 0.5, 9, 5).T))
    manual = ManualAssessment(1, "Grid", Settings(**PIPE), FlawSettings(shape="grid"), scan=scan)
    window.document.start(Project().with_manual(manual))
    user.settle()
    user.pick(window.units, "in, psi")
    window.status.cancel.click()
    assert not window.defect.map.isEnabled()
    user.pick(window.units, "mm, bar")
    user.settle()
    assert window.defect.map.isEnabled()
