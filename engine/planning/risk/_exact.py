"""The proven optimum of a small problem, as an integer programme."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from engine.model.arrays import Ints
from engine.planning.risk.choice import BARRED, Choice

_MARGIN = 2e-6
"""The solver's own tolerance must not carry a plan past a limit."""


def exact(choice: Choice, gap: float, most_nodes: int) -> Ints | None:
    """The best plan found that meets every limit."""
    seasons, joints = choice.seasons, len(choice.cost)
    allowed = (choice.cost < BARRED) & (np.arange(seasons + 1) <= choice.due[:, None])
    joint, option = np.nonzero(allowed)
    count, size = len(joint), len(joint) + seasons
    digs = np.flatnonzero(option < seasons)

    def matrix(values: np.ndarray, rows: Ints, columns: Ints, height: int) -> sparse.coo_array:
        return sparse.coo_array((values, (rows, columns)), shape=(height, size))

    one_each = matrix(np.ones(count), joint, np.arange(count), joints)
    ones, each = np.ones(len(digs)), np.arange(len(digs))
    opens = matrix(ones, each, digs, len(digs))
    opens = opens - matrix(ones, each, count + option[digs], len(digs))
    column, season = np.nonzero(option[:, None] > np.arange(seasons))
    group = choice.group[joint[column]]
    share = np.minimum(choice.hazard[joint[column], season] / choice.limit[group, season], 2.0)
    left = matrix(share, group * seasons + season, column, choice.limit.size)
    rules = [
        LinearConstraint(one_each, 1, 1),
        LinearConstraint(opens, ub=0),
        LinearConstraint(left, ub=1 - _MARGIN),
    ]
    for use, room in zip(choice.use.T, choice.room, strict=True):
        if (room < use.sum()).any():
            used = matrix(use[joint[digs]], option[digs], digs, seasons)
            rules.append(LinearConstraint(used, ub=np.minimum(room, use.sum())))
    price = np.append(choice.cost[joint, option], choice.campaign)
    unit = max(choice.cost.min(axis=1).sum(), choice.campaign.max(), 1.0) / 1e3
    found = milp(
        price / unit,
        constraints=rules,
        integrality=np.ones(size),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": gap, "node_limit": most_nodes},
    )
    return None if found.x is None else option[found.x[:count] > 0.5]
