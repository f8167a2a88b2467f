"""All lines here are synthetic."""

import pytest

from engine.inspection.compared import compare
from engine.inspection.simulate import simulate


@pytest.fixture(scope="session")
def line():
    return simulate(joints=400, per_joint=4, seed=5)


@pytest.fixture(scope="session")
def compared(line):
    return compare(line.project())
