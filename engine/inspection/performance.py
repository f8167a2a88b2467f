"""How well each tool did: against digs, and against the other runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit

from engine.inspection.api1163 import ToleranceCheck, check_tolerance
from engine.inspection.pair import RunPair, Status
from engine.model.arrays import Floats, Numbers
from engine.model.sizing import sizing_sd

ENOUGH = 30
"""Pairs or digs, for an error that depends on depth."""
_FEW = 5
_FIT_ON = 20_000


@dataclass(frozen=True)
class SizingError:
    """A normal error whose standard deviation grows with depth."""

    sd0_mm: float
    per_depth: float
    source: str

    def sd_mm(self, depth_mm: Numbers) -> Numbers:
        return self.sd0_mm + self.per_depth * depth_mm


@dataclass(frozen=True)
class Detection:
    """The logistic probability that a defect is detected and reported."""

    half_mm: float
    per_mm: float
    source: str
    fitted_mm: tuple[float, float] = (0.0, np.inf)
    """The least and the greatest depth behind it."""

    def probability(self, depth_mm: Numbers) -> Numbers:
        return expit(self.per_mm * (depth_mm - self.half_mm))

    @property
    def depth_90_mm(self) -> float:
        return self.half_mm + float(np.log(9)) / self.per_mm


@dataclass(frozen=True)
class Agreement:
    """Of the depths of the one-to-one pairs of two runs."""

    pairs: int
    step_mm: float
    """New less old: the relative bias and the mean growth, which two runs cannot tell apart."""
    step_error_mm: float
    scatter: SizingError
    """Of that difference."""
    excess: float
    """The scatter on the side that growth cannot cause, over what the two tolerances allow."""
    static_step_mm: float
    """The step at manufacturing anomalies, which do not grow: the relative bias alone, or NaN."""


@dataclass(frozen=True, eq=False)
class Performance:
    threshold_mm: float
    threshold_pct: float
    """The least depth that the run reports."""
    bias_mm: float
    bias_error_mm: float
    """Reported less measured depth. NaN without digs: see Agreement for bias between runs."""
    sizing: SizingError
    detection: Detection | None
    digs: pd.DataFrame
    """See engine.inspection.digs."""
    check: ToleranceCheck | None


def agreement_of(
    pair: RunPair, old: pd.DataFrame, new: pd.DataFrame, certainty: float
) -> Agreement | None:
    links = pair.one_to_one()
    a, b = old.iloc[links["old"]], new.iloc[links["new"]]
    step = b["depth_mm"].to_numpy() - a["depth_mm"].to_numpy()
    depth, known = a["depth_mm"].to_numpy() + step / 2, np.isfinite(step)
    if known.sum() < _FEW:
        return None
    static = known & (a["manufacturing"].to_numpy() | b["manufacturing"].to_numpy())
    # Near a threshold only the readings that erred upwards are listed, which hides scatter.
    clear = depth > max(_threshold(each["depth_mm"]) for each in (old, new)) + step[known].std()
    used = clear if clear.sum() >= ENOUGH else known
    stated = sizing_sd(
        np.hypot(a["tolerance_mm"].to_numpy(), b["tolerance_mm"].to_numpy()), certainty
    )
    below = ((step - np.median(step[used])) / stated.clip(1e-6))[used]
    return Agreement(
        pairs=int(used.sum()),
        step_mm=float(step[used].mean()),
        step_error_mm=float(step[used].std(ddof=1) / np.sqrt(used.sum())),
        scatter=fitted_error(depth[used], step[used], "between runs"),
        excess=float(-np.quantile(below, 0.1) / 1.2816),
        static_step_mm=float(step[static].mean()) if static.sum() >= _FEW else np.nan,
    )


def fitted_error(
    depth_mm: Floats, error_mm: Floats, source: str, known_sd_mm: Numbers = 0.0
) -> SizingError:
    """The most likely sd0 + k d about the mean error, after a known part has been taken off."""
    from scipy.optimize import minimize

    rest, known = error_mm - error_mm.mean(), np.broadcast_to(known_sd_mm, len(error_mm)) ** 2
    whole = max(float(rest.std(ddof=1)), 1e-3)
    sd = float(np.sqrt(max(whole**2 - known.mean(), (whole / 2) ** 2)))
    if len(rest) < ENOUGH:
        return SizingError(sd, 0.0, source)
    depth, rest, known = (each[:: len(rest) // _FIT_ON + 1] for each in (depth_mm, rest, known))

    def misfit(free: Floats) -> float:
        variance = (free[0] + free[1] * depth) ** 2 + known
        return float(np.mean(np.log(variance) + rest**2 / variance))

    best = minimize(misfit, [sd, 0.0], bounds=[(sd / 4, None), (0.0, 1.0)]).x
    return SizingError(float(best[0]), float(best[1]), source)


def fitted_detection(depth_mm: Floats, seen: Floats, source: str) -> Detection | None:
    """None unless enough are seen and missed, and the deeper are seen more often."""
    from scipy.optimize import minimize

    known = np.flatnonzero(np.isfinite(depth_mm))[:: len(depth_mm) // _FIT_ON + 1]
    depth, seen = depth_mm[known], seen[known]
    if min(seen.sum(), (1 - seen).sum()) < 3 or len(depth) < 15 or not depth.std():
        return None
    scaled = (depth - depth.mean()) / depth.std()

    def misfit(free: Floats) -> float:
        odds = free[0] + free[1] * scaled
        # The weak prior keeps the slope finite where a depth parts the seen from the missed.
        return float(free @ free / 200 - seen @ log_expit(odds) - (1 - seen) @ log_expit(-odds))

    level, slope = minimize(misfit, [0.0, 1.0]).x
    chance = expit(level + slope * scaled)
    if slope * np.sqrt((chance * (1 - chance)) @ scaled**2) < 1.645 and slope < 3:
        return None
    per_mm = float(slope / depth.std())
    span = max(float(depth.min()), 0.0), float(depth.max())
    return Detection(float(depth.mean() - level / per_mm), per_mm, source, span)


def performance_of(
    run: int, readings: Sequence[pd.DataFrame], pairs: Sequence[RunPair],
    agreements: Sequence[Agreement | None], digs: pd.DataFrame, certainty: float,
) -> Performance:  # fmt: skip
    """The pairs are of consecutive runs. Digs come before runs, and runs before the vendor."""
    own, sized = readings[run], digs[digs["reported_mm"].notna()]
    error = (sized["reported_mm"] - sized["measured_mm"]).to_numpy()
    beside = [a.scatter for a in agreements[max(run - 1, 0) : run + 1] if a and a.pairs >= ENOUGH]
    if len(error) >= (ENOUGH if beside else _FEW):
        sizing = error_at_digs(sized, certainty)
    elif beside:
        sd0, slope = np.mean([(each.sd0_mm, each.per_depth) for each in beside], axis=0) / np.sqrt(
            2
        )
        sizing = SizingError(float(sd0), float(slope), "scatter between runs")
    else:
        stated = own["tolerance_mm"].dropna()
        sd = sizing_sd(float(stated.median()) if len(stated) else np.nan, certainty)
        sizing = SizingError(sd, 0.0, "stated tolerance")
    tests = digs[digs["position"] < 0]
    detection = fitted_detection(
        tests["measured_mm"].to_numpy(), tests["reported_mm"].notna().to_numpy(float), "pull test"
    )
    enough = len(error) >= _FEW
    return Performance(
        threshold_mm=_threshold(own["depth_mm"]),
        threshold_pct=_threshold(own["depth_pct"]),
        bias_mm=float(error.mean()) if enough else np.nan,
        bias_error_mm=float(error.std(ddof=1) / np.sqrt(len(error))) if enough else np.nan,
        sizing=sizing,
        detection=detection or _detection_by_runs(run, readings, pairs, agreements),
        digs=digs,
        check=check_tolerance(len(sized), int(sized["within"].sum()), certainty)
        if len(sized)
        else None,
    )


def error_at_digs(sized: pd.DataFrame, certainty: float) -> SizingError:
    depth, reported = sized["measured_mm"].to_numpy(), sized["reported_mm"].to_numpy()
    field_sd = sizing_sd(sized["field_tolerance_mm"].to_numpy(), certainty)
    return fitted_error(depth, reported - depth, "digs", field_sd)


def _detection_by_runs(
    run: int,
    readings: Sequence[pd.DataFrame],
    pairs: Sequence[RunPair],
    agreements: Sequence[Agreement | None],
) -> Detection | None:
    """Corrosion does not heal, so what the run before saw was there to be seen.

    Its depth is taken to have changed by the mean step between the two.
    """
    if not pairs:
        return None
    if run:
        other, status, seen = readings[run - 1], pairs[run - 1].old_status, pairs[run - 1].old_seen
        source = "the run before"
    else:
        other, status, seen = readings[1], pairs[0].new_status, pairs[0].new_seen
        source = "the next run (a lower bound)"
    shared = (status <= Status.NOT_SEEN) & ~other["repaired"].to_numpy()
    agreement = agreements[max(run - 1, 0)]
    step = max(agreement.step_mm, 0.0) * (1 if run else -1) if agreement else 0.0
    return fitted_detection(other["depth_mm"].to_numpy()[shared] + step, seen[shared], source)


def _threshold(depths: pd.Series) -> float:
    """A few rows below it, such as metal loss in a dent, do not move it."""
    known = depths.dropna()
    return float(known.quantile(0.01, interpolation="lower")) if len(known) else np.nan
