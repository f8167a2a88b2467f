import pytest

from tests.validation.pof import CASES, case_pairs, real_line_pairs, three_grades_pairs


@pytest.mark.parametrize("name", CASES)
def test_the_fast_path_is_within_5_percent_of_each_case(data, name):
    ours, reference = case_pairs(data, name)
    assert len(ours) >= 6
    assert ours == pytest.approx(reference, rel=0.05, abs=0)


def test_the_fast_path_is_within_5_percent_on_the_three_grades(data):
    ours, reference = three_grades_pairs(data)
    assert len(ours) == 21
    assert ours == pytest.approx(reference, rel=0.05, abs=0)


def test_the_fast_path_is_within_5_percent_of_an_independent_sampler_on_the_real_line(data):
    ours, reference = real_line_pairs(data)
    assert len(ours) > 1150
    assert ours == pytest.approx(reference, rel=0.05, abs=0)
