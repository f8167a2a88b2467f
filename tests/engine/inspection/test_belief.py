import numpy as np
import pytest

from engine.inspection._belief import beliefs


def test_the_beliefs_of_one_box_and_two_pits_are_those_of_counting_the_cases():
    alone, member, extra = np.array([[6.0, 0.5], [2.0, 3.0], [0.4, 1.5]])
    cluster, room = 0.3, 0.8
    both_held, first_held, second_held = cluster * np.array([2 * 3, 2, 3])
    first_twin, second_twin = room * alone
    first_twin_and_more, second_twin_and_more = room * alone * extra[::-1]
    twins = first_twin + first_twin_and_more, second_twin + second_twin_and_more
    total = 1 + both_held + first_held + second_held + sum(twins)
    found = beliefs(
        np.array([1, 2]), np.array([0, 0]), alone, member, extra, np.full(3, cluster),
        np.array([room, 1, 1]), rounds=60,
    )  # fmt: skip
    assert found.alone * total == pytest.approx(twins)
    assert found.grouped * total == pytest.approx(
        [
            both_held + first_held + second_twin_and_more,
            both_held + second_held + first_twin_and_more,
        ]
    )
    assert found.twinned[0] + found.cluster[0] == pytest.approx(1 - 1 / total)
