"""A short random walk. The benchmark `random-walk` takes 5,000 actions."""

from dataclasses import replace

from tests.helpers import project_of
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
