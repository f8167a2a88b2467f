"""Checks of planning by risk. The Ledger shares no code with the planner, and takes from the
assessment only each defect's probabilities and due dates."""

import datetime
import itertools
from dataclasses import replace

import numpy as np

from engine.assessment import assess
from engine.model.planning import Planning, PlanSettings, Stretch
from engine.model.progress import silent
from engine.planning.risk._exact import exact
from engine.planning.risk.optimiser import search
from engine.planning.risk.sweep import choices_of
from engine.studies.plan import plan_by_risk
from tests.helpers import project_of

NO_UNSEEN = {"detected_pct": 0.0, "new_defects_pct": 0.0}


def random_line(seed, joints, length_m=3000.0, **settings):
    """A synthetic line with one or two defects on each of so many joints."""
    rng = np.random.default_rng(seed)
    starts = np.sort(rng.choice(int(length_m / 12), joints, replace=False)) * 12.0
    defects = [
        (
            rng.uniform(25, 60),
            rng.lognormal(3.8, 0.7),
            {"distance_m": at + 2 + 4 * k, "joint": str(n)},
        )
        for n, at in enumerate(starts)
        for k in range(rng.integers(1, 3))
    ]
    usual = {
        "growth": "rate",
        "segment_m": 1000.0,
        "rate_mm_yr": rng.uniform(0.1, 0.4),
        "maop_mpa": rng.uniform(6.5, 9.0),
        "target": 10 ** rng.uniform(-2.5, -1),
        "built": datetime.date(1990, 6, 1),
    }
    return assess(project_of(*defects, **usual | settings))


def random_planning(seed, joints, **settings):
    rng = np.random.default_rng([seed, 1])
    scale, share = 10 ** rng.uniform(-2.5, 0), rng.uniform(0.25, 0.8)
    digs = int(np.ceil(share * joints))
    usual = {
        "rupture_cost_a": 150e6 * scale,
        "rupture_cost_b": 50e6 * scale,
        "leak_cost_b": 50e6 * scale * rng.uniform(0.02, 1),
        "mobilisation_cost": 10 ** rng.uniform(3.5, 5.5),
        "repair_days": rng.choice([0, 0, 0.5]),
        "discount_pct": rng.uniform(0, 12),
        "line_target": 10 ** rng.uniform(-3.3, -1.5),
        "target_scope": str(rng.choice(["line", "segment"])),
        **[{}, {"yearly_digs": digs}, {"yearly_budget": 4e5 + 115e3 * digs}][seed % 3],
    }
    start = rng.uniform(0, 2000)
    stretch = Stretch(start // 12 * 12, start // 12 * 12 + 996, "A", dig_cost=rng.uniform(5e4, 3e5))
    return Planning(PlanSettings(**usual | settings), (stretch,))


def changed(planning, **settings):
    return replace(planning, settings=planning.settings.replace(**settings))


class Ledger:
    """A line that is assessed on the day of its inspection, with one stretch. A plan is a whole
    year for each joint; the horizon stands for never."""

    def __init__(self, assessment, planning):
        self.settings = s = planning.settings
        self.horizon, self.assessment = s.horizon_years, assessment
        line, (stretch,) = assessment.line, planning.stretches
        at = line.distance_m
        self.joint = line.table["joint"].astype(int).to_numpy()
        inside = (stretch.from_m <= at) & (at < stretch.to_m)
        self.leak = np.where(
            inside, s.leak_cost_a or s.rupture_cost_a, s.leak_cost_b or s.rupture_cost_b
        )
        self.rupture = np.where(inside, s.rupture_cost_a, s.rupture_cost_b)
        self.dig = np.where(inside, stretch.dig_cost, s.dig_cost)
        self.found = assessment.probabilities
        self.first = np.unique(self.joint, return_index=True)[1]
        if s.target_scope == "line":
            self.group, self.km = np.zeros(len(at), int), np.array([line.length_m / 1e3])
        else:
            self.group = (at // 1000).astype(int)
            self.km = np.full(self.group.max() + 1, min(1.0, line.length_m / 1e3))

    def worth(self, years):
        return (1 + self.settings.discount_pct / 100) ** -np.asarray(years, float)

    def steps(self, curves):
        """Each year's part; the first takes in what there is at the start."""
        return np.diff(curves[:, 1 : self.horizon + 1].astype(float), prepend=0.0, axis=1)

    def inspections(self, interval):
        """Their cost, and that of their shutdowns."""
        s, years = self.settings, np.arange(interval, self.horizon, interval)
        times = (np.minimum(self.horizon - years, interval) / interval * self.worth(years)).sum()
        return times * s.inspection_cost, times * s.inspection_days * s.production_per_day

    def judge(self, plans, interval):
        """For each plan, its cost and whether it meets every constraint; with no unseen defects."""
        s, year = self.settings, np.arange(self.horizon)
        failed, ruptured = self.steps(self.found.failed), self.steps(self.found.ruptured)
        loss = self.leak[:, None] * (failed - ruptured) + self.rupture[:, None] * ruptured
        stands = plans[:, self.joint, None] > year
        dug = plans[:, :, None] == year
        spent = self.dig[self.first] @ dug + s.mobilisation_cost * dug.any(axis=1)
        shut = s.repair_days * s.production_per_day * dug.any(axis=1)
        cost = (spent + shut) @ self.worth(year) + (stands * loss).sum(axis=1) @ self.worth(
            year + 0.5
        )

        survives = np.log1p(-np.minimum(failed / (1 - failed.cumsum(axis=1) + failed), 1 - 1e-6))
        members = self.group == np.arange(len(self.km))[:, None]
        per_km = 1 - np.exp(members @ (stands * survives) / self.km[:, None])
        due = self.assessment.plan.verdicts.due_years
        meets = (per_km <= s.line_target * (1 + 1e-5)).all(axis=(1, 2))
        meets &= (plans[:, self.joint] <= due).all(axis=1)
        meets &= (dug.sum(axis=1) <= (s.yearly_digs or np.inf)).all(axis=1)
        meets &= (spent <= (s.yearly_budget or np.inf) + 1).all(axis=1)
        return cost + sum(self.inspections(interval)), meets

    def exhaustive(self, interval):
        """The least cost of any plan that meets everything; infinite if there is none."""
        plans = np.array(list(itertools.product(range(self.horizon + 1), repeat=len(self.first))))
        cost, meets = self.judge(plans, interval)
        return cost[meets].min(initial=np.inf)

    def years_of(self, plan, programme):
        """The planner's answer, as a plan."""
        return programme.ends[plan.basis.joints.of[self.first]].astype(int)

    def simulate(self, plan, programme, lives, seed=0):
        """The mean cost of inspection, repair, production and failure over simulated lives."""
        rng, s, horizon = np.random.default_rng(seed), self.settings, self.horizon
        years, interval = self.years_of(plan, programme), programme.interval_years
        settings, line = self.assessment.project.settings, self.assessment.line
        crew = np.tile(np.isin(np.arange(horizon), years), (lives, 1))
        repair = lives * (self.dig[self.first] * self.worth(years))[years < horizon].sum()
        failure = 0.0

        def fail(found, k, start, until):
            """The discounted cost, for copies of a defect that start and end at those times."""
            failed, ruptured = self.steps(found.failed)[k], self.steps(found.ruptured)[k]
            age = np.searchsorted(failed.cumsum(), rng.random(len(start)))
            when = start + age + rng.random(len(start))
            age, when = age[when < until], when[when < until]
            bursts = rng.random(len(age)) * failed[age] < ruptured[age]
            return np.where(bursts, self.rupture[k], self.leak[k]) @ self.worth(when)

        for k, depth in enumerate(line.depth_mm / line.wall_mm * 100):
            failure += fail(self.found, k, np.zeros(lives), years[self.joint[k]])
            missed = min(0.1 ** (depth / s.detected_pct), 0.5)
            new = s.new_defects_pct / 100 / line.timeline.age_years
            for found, each_life, starts in (
                (self.found, missed / (1 - missed), 1),
                (plan.from_nothing, new * horizon, horizon),
            ):
                count = rng.poisson(each_life * lives)
                life, start = rng.integers(lives, size=count), rng.integers(starts, size=count)
                grown_when_seen = rng.exponential(s.detected_pct / np.log(10), count)
                seen = start + grown_when_seen / (100 * settings.rate_mm_yr / line.wall_mm[k])
                curve = found.failed[k].astype(float)
                yearly = np.diff(curve[1:], prepend=0.0) / (1 - np.append(0, curve[1:-1]) + 1e-12)
                due = start + np.append(np.flatnonzero(yearly >= settings.target), np.inf)[0]
                until = np.full(count, horizon)
                for run in reversed(range(interval, horizon, interval)):
                    until[(seen <= run) & (due < min(run + interval, horizon))] = run
                is_dug = until < horizon
                crew[life[is_dug], until[is_dug]] = True
                repair += self.dig[k] * self.worth(until[is_dug]).sum()
                failure += fail(found, k, start, until)
        crews = crew.mean(axis=0) @ self.worth(np.arange(horizon))
        inspection, shut = self.inspections(interval)
        return (
            inspection,
            repair / lives + crews * s.mobilisation_cost,
            shut + crews * s.repair_days * s.production_per_day,
            failure / lives,
        )


def against_exhaustive(seed, joints=5, horizon=7):
    """The planner's cost over the least there is; None where neither finds a feasible plan."""
    assessment = random_line(seed, joints, length_m=1500.0, rate_mm_yr=0.3 + seed % 4 / 10)
    planning = random_planning(seed, joints, horizon_years=horizon, **NO_UNSEEN)
    programme = plan_by_risk(assessment, planning).intervals[2]
    least = Ledger(assessment, planning).exhaustive(3)
    if np.isinf(least) and not programme.is_feasible:
        return None
    return programme.costs.total / least if programme.is_feasible else np.inf


def against_integer_programming(plan, nodes=100):
    """The search's cost over that of HiGHS's best plan, without the inspections; None where HiGHS
    finds no plan."""
    choice = choices_of(plan.basis)[4]
    other, ours = exact(choice, 1e-3, nodes), choice.score(search(choice, silent))
    if other is None:
        return None
    return ours.cost / choice.score(other).cost if ours.is_feasible else np.inf


def random_plan(seed, joints, **settings):
    return plan_by_risk(random_line(seed, joints), random_planning(seed, joints, **settings))


def against_simulation(seed, lives):
    """For two intervals, each of the four costs over the simulated one. Failures are frequent, so
    that the simulation's own error is small."""
    assessment = random_line(seed, 8, target=0.05, rate_mm_yr=0.5)
    costs = {"rupture_cost_a": 3e5, "rupture_cost_b": 2e5, "leak_cost_a": 1e5, "leak_cost_b": 1e5}
    planning = random_planning(
        3 * seed, 8, line_target=0.2, detected_pct=30.0, repair_days=1.0, **costs
    )
    plan, ledger = plan_by_risk(assessment, planning), Ledger(assessment, planning)
    chosen = plan.intervals[1], plan.intervals[6]
    return np.array([np.divide(p.costs, ledger.simulate(plan, p, lives)) for p in chosen])


def when_stricter(seed, joints):
    """The best plan's cost with dearer failures, and with tighter targets, over that without."""
    assessment, planning = random_line(seed, joints), random_planning(seed, joints)
    plan, s = plan_by_risk(assessment, planning), planning.settings
    factor = 1.02 + 2 * np.random.default_rng(seed).random() ** 3
    dearer = {
        k: factor * getattr(s, k) for k in ("rupture_cost_a", "rupture_cost_b", "leak_cost_b")
    }
    others = [
        plan_by_risk(assessment, changed(planning, **change), previous=plan).best
        for change in (dearer, {"line_target": s.line_target / factor})
    ]
    return [each.costs.total / plan.best.costs.total for each in others if each.is_feasible]
