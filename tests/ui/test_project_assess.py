from engine.assessment import assess
from engine.storage.project_file import save_result
from tests.helpers import project_of
from ui.cli import run_command


def test_assess_does_not_remove_the_project_that_it_was_given(tmp_path):
    project, path = project_of((30, 50)), tmp_path / "project.wallwise"
    save_result(project, assess(project), path)
    (tmp_path / "summary.json").write_text("{}")
    assert run_command(["assess", str(path), "--no-report", "--out", str(tmp_path)]) == 2
    assert path.exists()
