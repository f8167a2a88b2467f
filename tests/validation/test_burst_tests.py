from pathlib import Path

import numpy as np
import pytest

from engine.methods import METHODS
from engine.strength.limits import Limit
from tests.validation.burst import (
    COLONY_RULES,
    burst_tests,
    colony_row,
    manual_row,
    predicted,
    ratios,
)

# Mean and CoV on 26 machined and 50 natural defects, computed apart from this code when the tests
# were compiled, with no cap on the flow stress, and printed to two decimals.
COMPILED = {
    "b31g": ((1.38, 0.17), (1.67, 0.33)),
    "modified-b31g": ((1.00, 0.15), (1.37, 0.19)),
    "dnv-b": ((1.05, 0.07), (1.31, 0.22)),
    "pcorrc": ((1.11, 0.09), (1.35, 0.23)),
    "shell-92": ((1.29, 0.09), (1.58, 0.21)),
}


@pytest.mark.parametrize("method", COMPILED)
def test_test_over_predicted_is_that_of_the_compilation(data, method):
    tests = burst_tests(data).dropna(subset="uts_mpa")
    for kind, expected in zip(("machined", "natural"), COMPILED[method], strict=True):
        found = ratios(tests[tests["kind"] == kind], method, capped=False)
        assert (found.mean(), found.std() / found.mean()) == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("method", ["dnv-b", "pcorrc", "shell-92"])
def test_the_model_error_is_the_fit_to_natural_defects(data, method):
    tests = burst_tests(data)
    logs = np.log(ratios(tests[tests["kind"] == "natural"], method))
    assert METHODS[method].model_error == pytest.approx((np.exp(logs.mean()), logs.std()), abs=6e-4)


def test_every_over_prediction_by_modified_b31g_carries_its_warning(data):
    tests = burst_tests(data)
    over = ratios(tests, "modified-b31g") < 0.99
    assert over.sum() > 10
    assert (predicted(tests, "modified-b31g").limits[over] & Limit.LONG_AND_DEEP).all()


@pytest.mark.parametrize("method", METHODS)
def test_the_manual_gives_todays_figures(data, method):
    manual = (Path(__file__).parents[2] / "docs" / "validation.md").read_text(encoding="utf-8")
    assert manual_row(burst_tests(data), method) in manual


def test_modified_dnv_is_the_reading_that_was_checked_against_machined_tests(data):
    tests = burst_tests(data).query("kind == 'machined'").dropna(subset="uts_mpa")
    found = ratios(tests, "modified-dnv")
    assert (found.mean(), found.std() / found.mean()) == pytest.approx((1.14, 0.09), abs=0.011)


@pytest.mark.parametrize("rule", COLONY_RULES)
def test_the_manual_gives_each_cluster_rule_on_the_colonies(data, rule):
    manual = (Path(__file__).parents[2] / "docs" / "validation.md").read_text(encoding="utf-8")
    assert colony_row(data, rule) in manual
