"""From a project's runs to its forecast, by whichever model, and the fall back to the safe side."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from scipy.special import ndtri

from engine.growth import lstm
from engine.growth.band import SHARES, Band, band_of
from engine.growth.bayes import Posterior, posterior_of
from engine.growth.defects import RATES
from engine.growth.derived import with_measurements
from engine.growth.evidence import ENOUGH, STATIC, Evidence, evidence_of
from engine.growth.forecast import Forecast
from engine.growth.gamma import GammaGrowth, Process, process_of
from engine.growth.guards import Allowance, allowance_of, by_own_readings, if_sudden
from engine.growth.rates import OwnRates, lengthening, log_sd_of, mean_rates, two_point_rates
from engine.growth.single_run import forecast_of, is_dormant
from engine.inspection.compared import Compared, compare
from engine.model.arrays import Bools, Floats, Ints
from engine.model.errors import InputError
from engine.model.growth import SEVERAL_RUNS
from engine.model.line import Line
from engine.model.progress import Progress, silent
from engine.model.project import Project
from engine.model.settings import HORIZON_YEARS

TWO_POINT = ("two-point", "joint-mean", "segment-mean")
BASES = ("model", "least rate", "half-life", "own readings", "dormant")
_USABLE_R_HAT = 1.05
_LSTM_YEARS = 5.0


class Doubt(Enum):
    """Why the runs do not settle the rate."""

    NO_COMPARISON = auto()
    FEW_MATCHES = auto()
    TOOL_BIAS = auto()
    NOT_CONVERGED = auto()


@dataclass(frozen=True, eq=False)
class Growth:
    model: str
    """The one that was asked for."""
    line: Line
    forecast: Forecast
    """What the probability and the schedule use. It starts from the reported sizes."""
    estimate: Forecast
    """The same, before any fall back."""
    by_age: Bools
    """The rows whose depth grows as it would with one run, for want of evidence."""
    doubt: Doubt | None = None
    evidence: Evidence | None = None
    posterior: Posterior | None = None
    process: Process | None = None
    histories: lstm.Histories | None = None
    weights: Floats | None = None
    rates: OwnRates | None = None
    """Behind the forecast, where the model gives each defect a rate."""
    outruns: Bools | None = None
    """The rows whose own readings prove a faster rate than the model gave them."""
    allowance: Allowance | None = None
    """For the newest tool's bias. The two-point models do not add it."""
    basis: Ints | None = None
    """By row: what set the forecast's depth rate, as a place in BASES."""

    def band(self, years: float, index: Ints, reported: bool = True) -> Band:
        """The best estimate of what a tool would report, or of the true depth. It has no margin."""
        line = self.line
        learned = ~line.measured[index] & np.isfinite(line.depth_mm[index])
        learned &= (self.posterior or self.histories) is not None
        if learned.any():  # Under a recoat it is the setting that stops growth, and not the data.
            rises = np.diff(self.forecast.mean(index, np.array([0.0, 1.0])).depth_mm)[:, 0] > 0
            is_mill = line.table["manufacturing"].to_numpy()[index]
            learned &= rises | (is_mill & (self.posterior is not None))
        found = np.empty((3, len(index)))
        plain = band_of(self.estimate, line.wall_mm, years, index[~learned], reported)
        found[:, ~learned] = plain.low, plain.median, plain.high
        if self.posterior and learned.any():
            own = self.posterior.band(years, index[learned], reported)
            found[:, learned] = own.low, own.median, own.high
        elif (all_ := self.histories) and learned.any():
            rows = index[learned]
            histories = lstm.Histories(all_.years, all_.depth_mm[rows], all_.noise_mm[rows])
            later = lstm.predict(histories, years, self.weights)
            sd = np.hypot(later.depth_sd_mm, reported * histories.noise_mm)
            depth = later.depth_mm + ndtri(np.array(SHARES))[:, None] * sd
            found[:, learned] = (100 * depth / line.wall_mm[rows]).clip(0, 100)
        return Band(*found)


def growth_of(
    project: Project, line: Line, compared: Compared | None, progress: Progress = silent,
    previous: Growth | None = None,
) -> Growth:  # fmt: skip
    """`previous` must be of the same comparison. Its posterior is used again if it still holds."""
    model, settings = project.growth_model, project.settings
    day, inspected = settings.forecast_date, line.timeline.inspected
    if day and not 0 <= line.timeline.years_to(day) <= HORIZON_YEARS:
        raise InputError(
            f"The date of the forecast, {day}, must lie within the {HORIZON_YEARS} years after "
            f"the inspection on {inspected}. Correct it (--forecast)."
        )
    one_run = settings.replace(growth="half-life") if model in SEVERAL_RUNS else settings
    by_age = forecast_of(line, one_run)
    simple = with_measurements(by_age, line)
    found = Growth(model, line, simple, simple, np.zeros(len(line), bool))
    if model not in SEVERAL_RUNS:
        return found
    if len(project.runs) < 2:
        raise InputError(
            f"The growth model '{model}' needs two inspections or more. Add an earlier run, or "
            "choose a model for one run, such as half-life (--growth)."
        )
    grows = ~is_dormant(line, settings)
    found = replace(found, by_age=grows)
    if not compared or compared.failure or not np.isfinite(compared.years()).all() or not len(line):
        return replace(found, doubt=Doubt.NO_COMPARISON)
    evidence = evidence_of(compared, settings.certainty_pct / 100)
    found = replace(found, evidence=evidence)
    sizes = by_age.mean(np.arange(len(line)), np.array([0.0, 1.0]))
    age_rate, age_length_rate = (np.diff(s)[:, 0] for s in (sizes.depth_mm, sizes.length_mm))
    usual_sd = float(log_sd_of(settings.growth_cov))
    if evidence.step.pairs < (1 if model in TWO_POINT else ENOUGH):
        own = by_own_readings(evidence, line, age_rate, age_rate)
        raised = (own.rate_mm_yr > age_rate) & grows
        found = replace(found, doubt=Doubt.FEW_MATCHES, basis=_basis(grows, raised, grows, grows))
        if not raised.any():
            return found
        rates = OwnRates(
            line.depth_mm, line.length_mm, line.depth_sd_mm, line.length_sd_mm,
            grows * own.rate_mm_yr, age_length_rate, np.full(len(line), usual_sd), usual_sd,
        )  # fmt: skip
        return replace(
            found, forecast=with_measurements(rates, line), by_age=grows & ~raised,
            outruns=own.proven & grows,
        )  # fmt: skip
    doubt = Doubt.FEW_MATCHES if evidence.step.pairs < ENOUGH else Doubt.TOOL_BIAS
    found = replace(found, doubt=None if evidence.step.shows_growth else doubt)

    log_sd, unfounded = np.full(len(line), usual_sd), _unfounded(evidence)
    if model in TWO_POINT:
        rate = mean_rates(evidence, line, model == "joint-mean")
        if model == "two-point":
            rate = np.where(np.isnan(each := two_point_rates(evidence)), rate, each)
        rate = np.maximum(rate, settings.min_rate_mm_yr)
    elif model == "bayes":
        found, rate, log_sd = _bayes(found, evidence, project, progress, previous)
    elif model == "gamma":
        usual = np.median(evidence.matched.depth_pct[:, -1] * evidence.matched.wall_mm) / 100
        sd_pct = 100 * compared.tools[-1].sizing.sd_mm(usual) / np.nanmedian(line.wall_mm)
        process = process_of(evidence, line.timeline.age_years, float(sd_pct))
        found, rate = replace(found, process=process), process.rate_pct * line.wall_mm / 100
    else:
        found, rate, log_sd = _lstm(found, evidence, project, compared)
        unfounded |= ~evidence.rows.is_matched
    if model not in TWO_POINT:
        unfounded |= found.doubt is not None

    lengths = lengthening(evidence)
    unknown, rate = ~np.isfinite(rate * log_sd), np.nan_to_num(rate)
    unfounded, log_sd = unfounded | unknown, np.nan_to_num(log_sd, nan=usual_sd)
    length_rate = lengths.share_a_year * line.length_mm
    length_rate = np.fmax(length_rate, (unfounded | (not lengths.is_shown)) * age_length_rate)
    allowance = allowance_of(evidence, knows_tools=model != "lstm")
    own = by_own_readings(evidence, line, rate, age_rate)
    by_model = rate if model in TWO_POINT else rate + allowance.rate_mm_yr
    by_own = if_sudden(evidence, line, rate, age_rate).rate_mm_yr
    by_own = by_own if model in TWO_POINT else np.maximum(by_own, own.rate_mm_yr)
    floor = np.fmax(settings.min_rate_mm_yr, unfounded * age_rate)
    safe_rate = np.maximum.reduce([by_model, by_own, floor])
    takes_age = (unfounded | (by_own > rate)) & (safe_rate == age_rate)
    takes_own = safe_rate > np.maximum(by_model, floor)

    def forecast(rate: Floats, log_sd: Floats) -> OwnRates:
        return OwnRates(
            line.depth_mm, line.length_mm, line.depth_sd_mm, line.length_sd_mm, grows * rate,
            grows * length_rate, log_sd, usual_sd,
        )  # fmt: skip

    # However well the past rate is known, the future's is no surer than the settings say. A rate
    # that is raised keeps its standard deviation.
    cov = np.sqrt(np.expm1(log_sd**2)) * rate / np.maximum(safe_rate, 1e-12)
    safe = forecast(safe_rate, np.maximum(log_sd_of(cov), usual_sd))
    best = forecast(np.where(unknown, age_rate, rate), log_sd)
    both: list[Forecast] = [safe, best]
    if found.process:
        both[1] = _as_process(best, found.process)
        # A slowing looks just like a newest tool that calls too shallow, so it earns no credit.
        unslowed = replace(found.process, power=max(found.process.power, 1.0))
        both[0] = safe if found.doubt else _as_process(safe, unslowed)
    return replace(
        found,
        forecast=with_measurements(both[0], line),
        estimate=with_measurements(both[1], line),
        by_age=takes_age & grows,
        outruns=own.proven & grows,
        rates=safe if both[0] is safe else None,
        allowance=allowance,
        basis=_basis(grows, takes_own & ~takes_age, takes_age, safe_rate > by_model),
    )


def _basis(grows: Bools, by_own: Bools, by_age: Bools, by_least: Bools) -> Ints:
    names = ("dormant", "own readings", "half-life", "least rate")
    return np.select([~grows, by_own, by_age, by_least], [BASES.index(name) for name in names])


def _as_process(rates: OwnRates, process: Process) -> GammaGrowth:
    return GammaGrowth(
        rates.depth_mm, rates.length_mm, rates.depth_sd_mm, rates.length_sd_mm, rates.depth_rate,
        rates.length_rate, process,
    )  # fmt: skip


def _unfounded(evidence: Evidence) -> Bools:
    """Rows in pipe that no earlier run saw, or on a surface that has too few matches of its own."""
    matches = np.bincount(evidence.matched.kind, minlength=STATIC + 1)
    return (matches[evidence.rows.kind] < ENOUGH) | ~evidence.inspected_before


def _bayes(
    found: Growth, evidence: Evidence, project: Project, progress: Progress, previous: Growth | None
) -> tuple[Growth, Floats, Floats]:
    posterior, covariates = previous.posterior if previous else None, project.growth.covariates
    if posterior is None or posterior.covariates != covariates:
        posterior = posterior_of(evidence, covariates, progress)
    doubt = found.doubt or (None if posterior.r_hat <= _USABLE_R_HAT else Doubt.NOT_CONVERGED)
    mean = np.maximum(posterior.rates @ RATES, 1e-12)
    cov = np.sqrt(np.maximum(posterior.rates @ RATES**2 / mean**2 - 1, 0.0))
    rate = mean * found.line.wall_mm / 100
    return replace(found, posterior=posterior, doubt=doubt), rate, log_sd_of(cov)


def histories_of(evidence: Evidence, compared: Compared) -> lstm.Histories:
    """Of each row. A row without a depth has a zero, and its result is not used."""
    depth = evidence.rows.depth_pct * evidence.rows.wall_mm[:, None] / 100
    depth[:, -1] = np.nan_to_num(depth[:, -1])
    noise = np.nan_to_num(compared.tools[-1].sizing.sd_mm(depth[:, -1]), nan=0.7)
    return lstm.Histories(evidence.years, depth, noise.clip(0.0, lstm.TRAINED_NOISE_MM))


def own_histories(project: Project) -> lstm.Histories:
    """To retrain on: the rows that are corrosion, and not repaired."""
    compared = compare(project)
    if not compared or not compared.pairs or not np.isfinite(compared.years()).all():
        raise InputError("Retraining needs two dated inspections or more that can be aligned.")
    evidence = evidence_of(compared, project.settings.certainty_pct / 100)
    every = histories_of(evidence, compared)
    used = evidence.rows.is_matched & (evidence.rows.kind != STATIC)
    used &= ~compared.readings[-1]["repaired"].to_numpy()
    return lstm.Histories(every.years, every.depth_mm[used], every.noise_mm[used])


def _lstm(
    found: Growth, evidence: Evidence, project: Project, compared: Compared
) -> tuple[Growth, Floats, Floats]:
    histories = histories_of(evidence, compared)
    weights = np.array(project.growth.lstm_weights) if project.growth.lstm_weights else None
    later = lstm.predict(histories, _LSTM_YEARS, weights)
    rate = np.maximum(later.rate_mm_yr, lstm.TRAINED_RATES_MM_YR[0])
    log_sd = log_sd_of(np.minimum(later.rate_sd_mm_yr / rate, 1.5))
    return replace(found, histories=histories, weights=weights), rate, log_sd
