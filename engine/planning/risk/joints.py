"""The line as things to dig: each joint's risk by year, its deadlines, and the fixed work."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.model.arrays import Bools, Floats, Ints, chunks
from engine.model.planning import Replacement
from engine.planning.plan import Plan
from engine.planning.risk.consequence import Consequence
from engine.planning.risk.seasons import Seasons
from engine.reliability.fast import Probabilities
from engine.reliability.measures import annual, hazard
from engine.strength.acceptance import ROUNDING, Verdict
from engine.strength.clusters import Clusters

_CHUNK = 16_384


@dataclass(frozen=True, eq=False)
class Joints:
    """In the order of their segments. Repairs that the user has pinned to one year on one joint
    stand apart from the rest of it. Times are in years from the inspection."""

    of: Ints
    """For each defect, its joint; -1 if it is repaired, or if another row stands for it."""
    lead: Ints
    """The defect with the most risk."""
    segment: Ints
    from_m: Floats
    to_m: Floats
    hazard: Floats
    """Joint × year, if it is never dug."""
    failures: Floats
    """Joint × year: their expected number. Unlike the hazard, it has each defect fail once."""
    risk: Floats
    """Joint × year: the expected cost of failures, undiscounted."""
    dig_cost: Floats
    firm: Floats
    """The latest time for its dig, whatever the cost."""
    due: Floats
    """The same, by the target for one defect too."""
    settled: Floats
    """When work that is not the optimiser's to move ends its risk; or else the horizon."""
    is_dug: Bools
    """That work is a dig of its own: pinned, or too urgent to wait for the first season."""
    is_pinned: Bools
    is_pinned_late: Bools
    """Past the year of its firm deadline."""
    is_replaced: Bools

    @property
    def is_fixed(self) -> Bools:
        """Not the optimiser's to dig. A pin past the horizon has no dig within it."""
        return self.is_dug | self.is_pinned

    def __len__(self) -> int:
        return len(self.lead)


def defect_risk(
    found: Probabilities, consequence: Consequence, seasons: Seasons, index: Ints
) -> Floats:
    """Defect × year: the expected cost of its failure in each year, if it is not repaired."""
    return seasons.by_year(consequence.cost(index, found.failed[index], found.ruptured[index]))


def defect_hazard(found: Probabilities, seasons: Seasons, index: Ints) -> Floats:
    failed = found.failed[index, seasons.years[0] : seasons.horizon + 1]
    return hazard(np.clip(annual(failed), 0.0, 1 - 1e-6))


def joints_of(
    plan: Plan,
    clusters: Clusters,
    found: Probabilities,
    consequence: Consequence,
    seasons: Seasons,
    replaced: list[tuple[Replacement, float]],
) -> Joints:
    """`replaced` gives each replacement's time."""
    line, verdicts, schedule = clusters.line, plan.verdicts, plan.schedule
    rows = np.flatnonzero(clusters.counted & (verdicts.verdict != Verdict.REPAIRED))
    start = clusters.groups.spread(clusters.boxes.distance_m, line.distance_m)[rows]
    length = clusters.groups.spread(clusters.boxes.length_mm, line.length_mm)[rows]
    by_joint = pd.DataFrame(
        {
            "joint": line.joint_index[rows],
            "pin": np.where(schedule.moved[rows], schedule.year[rows], np.inf),
            "segment": plan.outlook.segment_of[rows],
            "from_m": start,
            "to_m": start + np.nan_to_num(length) / 1e3,
            "dig_cost": consequence.dig_cost(rows),
            "firm": plan.firm_years[rows],
            "due": verdicts.due_years[rows],
        }
    ).groupby(["joint", "pin"])
    least = dict.fromkeys(["segment", "from_m", "firm", "due"], "min")
    table = by_joint.agg(least | {"to_m": "max", "dig_cost": "max"}).reset_index()
    first_pin = table.groupby("joint")["pin"].transform("min")
    table["visit"] = table["pin"].where(np.isfinite(table["pin"]), first_pin)
    that_year = table["firm"].where(np.floor(table["firm"]) == table["visit"], np.inf)
    table["visit_by"] = that_year.groupby([table["joint"], table["visit"]]).transform("min")
    table = table.sort_values("segment", kind="stable")
    of = np.full(len(line), -1)
    of[rows] = np.argsort(table.index.to_numpy())[by_joint.ngroup().to_numpy()]
    column = {name: values.to_numpy() for name, values in table.items()}

    hazards, failures, risks = np.zeros((3, len(table), len(seasons.years)))
    weight = np.zeros(len(line))
    for part in chunks(plan.at_risk[np.argsort(of[plan.at_risk], kind="stable")], _CHUNK):
        present, starts = np.unique(of[part], return_index=True)
        risk = defect_risk(found, consequence, seasons, part)
        hazards[present] += np.add.reduceat(defect_hazard(found, seasons, part), starts)
        failures[present] += np.add.reduceat(seasons.by_year(found.failed[part]), starts)
        risks[present] += np.add.reduceat(risk, starts)
        weight[part] = risk @ 0.5 ** np.arange(len(seasons.years))
    ranked = rows[np.lexsort((-weight[rows], of[rows]))]

    is_pinned = np.isfinite(column["pin"])
    settled, deadline = seasons.time_in(column["visit"]), column["visit_by"]
    settled = np.where(deadline < settled - ROUNDING, seasons.start_of(deadline), settled)
    is_replaced = np.zeros(len(table), bool)
    for stretch, time in replaced:
        inside = (stretch.from_m <= column["from_m"]) & (column["to_m"] <= stretch.to_m)
        inside &= (time < settled) & ~is_pinned
        settled[inside], is_replaced[inside] = time, True
    at_once = ~is_pinned & (column["firm"] < np.minimum(settled, seasons.times[0]) - ROUNDING)
    return Joints(
        of=of,
        lead=ranked[np.searchsorted(of[ranked], np.arange(len(table)))],
        segment=column["segment"],
        from_m=column["from_m"],
        to_m=column["to_m"],
        hazard=hazards,
        failures=failures,
        risk=risks,
        dig_cost=column["dig_cost"],
        firm=column["firm"],
        due=column["due"],
        settled=np.where(at_once, seasons.start_of(column["firm"]), settled),
        is_dug=at_once | (is_pinned & (settled < seasons.horizon)),
        is_pinned=is_pinned,
        is_pinned_late=is_pinned & (column["pin"] > np.floor(column["firm"])),
        is_replaced=is_replaced & ~at_once,
    )
