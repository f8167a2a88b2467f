import numpy as np
import pytest

from engine.assessment import assess
from engine.studies.acceptance_chart import acceptance_chart
from tests.helpers import modified_b31g, project_of


def test_each_kind_of_pipe_has_curves_on_which_the_formula_gives_the_limits():
    thick = {"wall_mm": 12.0}
    chart = acceptance_chart(assess(project_of((20, 50, thick), (20, 50), (30, 90), (20, -1))))
    assert list(chart.pipe_of) == [1, 0, 0, -1]
    for pipe, wall in enumerate((10, 12)):
        for curve, burst in ((chart.repair_pct, 9 / 0.72), (chart.immediate_pct, 9.9)):
            assert curve[pipe, 0] == pytest.approx(80, abs=0.01)
            below = np.flatnonzero(curve[pipe] < 79.9)
            found = [modified_b31g(curve[pipe, i], chart.length_mm[i], wall=wall) for i in below]
            assert len(found) > 40 and found == pytest.approx([burst] * len(found), rel=1e-4)
