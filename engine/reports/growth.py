"""Growth in the result files, the report and the window's panels."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.growth.bayes import Posterior
from engine.growth.evidence import EXTERNAL, INTERNAL
from engine.growth.rates import lengthening
from engine.model.arrays import Floats, Ints
from engine.model.errors import InputError
from engine.model.growth import SEVERAL_RUNS
from engine.model.progress import Progress, silent
from engine.model.project import Project
from engine.model.sections import Section, Table, Text
from engine.model.settings import HORIZON_YEARS
from engine.model.units import Quantity, UnitSystem, probability_text
from engine.planning.coalescence import DENSE_M, DENSE_PITS, action_of, rule_of
from engine.reports import growth_charts as charts
from engine.reports.charts import figure_of
from engine.reports.columns import COLUMNS
from engine.reports.growth_words import (
    allowance_sentence,
    growth_cautions,
    growth_summary,
    joining,
    joining_outcome,
    model_name,
    step_sentence,
    under_call_caution,
    years_ahead,
)
from engine.reports.words import count
from engine.studies.backtest import BackTest, back_test
from engine.studies.growth_point import COUPLING_MPA_PER_MM, PointForecast, point_forecast
from engine.studies.growth_probability import defect_spread, line_spread

_MOST_ROWS = 12


def forecast_table(assessment: Assessment) -> pd.DataFrame:
    """What a tool would report of each row. A repaired row is forecast as if it were not."""
    line = assessment.growth.line
    index = np.flatnonzero(np.isfinite(line.depth_mm / line.wall_mm))
    band = assessment.growth.band(years_ahead(assessment), index)
    found = {"depth_pct": band.median, "low_pct": band.low, "high_pct": band.high}
    return line.table[["row"]].join(pd.DataFrame(found, index).round(2))


def growth_tables(assessment: Assessment) -> dict[str, pd.DataFrame]:
    """By the names of their CSV files, without the suffix."""
    frames, project = {}, assessment.project
    if project.settings.forecast_date:
        frames["forecast"] = forecast_table(assessment)
    if frames or len(project.runs) > 1 or action_of(project) != "list":
        frames["coalescence"] = joining(assessment).reset_index(drop=True)
    return frames


def _interval(draws: Floats, digits: int) -> tuple[str, str]:
    low, median, high = (f"{v:.{digits}f}" for v in np.quantile(draws, [0.05, 0.5, 0.95]))
    return median, f"{low} to {high}"


def posterior_sections(assessment: Assessment, units: UnitSystem) -> list[Section]:
    growth = assessment.growth
    words = [growth_summary(assessment, units), *growth_cautions(assessment, units)]
    if not growth.doubt:
        words.insert(1, step_sentence(assessment))
    if not under_call_caution(assessment, units):
        words.append(allowance_sentence(assessment, units))
    if growth.evidence and growth.rates and not lengthening(growth.evidence).is_shown:
        words.append(
            "The change in length cannot be told from the tools' difference, so length grows at "
            "least by its size over half the line's age."
        )
    if process := growth.process:
        words.append(
            f"The process has a power of {process.power:.2f}, and its shape rises by "
            f"{process.per_year:.2f} a year."
        )
    if growth.weights is not None:
        words.append("The LSTM was retrained on this project's histories.")
    sections: list[Section] = [Text("Rates", tuple(filter(None, words)))]
    if posterior := growth.posterior:
        sampler = (
            f"Hamiltonian Monte Carlo, 4 chains of {posterior.chains.draws.shape[1]} draws. The "
            f"highest R-hat is {posterior.r_hat:.3f}, and the least effective sample size "
            f"{posterior.effective_size:.0f}. The schedule grows each defect from its reported "
            "depth; the forecast of depths also corrects that depth for the tool's scatter."
        )
        sections += [_posterior_table(assessment, posterior, units), Text("Sampler", (sampler,))]
    return sections


def _posterior_table(assessment: Assessment, posterior: Posterior, units: UnitSystem) -> Table:
    evidence, near, rows = posterior.evidence, posterior.neighbours, []
    for kind, surface in ((EXTERNAL, "external or unstated"), (INTERNAL, "internal")):
        if len(walls := evidence.matched.wall_mm[evidence.matched.kind == kind]):
            rates = posterior.mean_rates_pct[:, kind] * np.median(walls) / 100
            label = units.header(f"Mean rate, {surface}, {len(walls):,} matched", Quantity.RATE)
            digits = units.decimals(Quantity.RATE)
            rows.append((label, *_interval(units.convert(rates, Quantity.RATE), digits)))
    for k, each in enumerate(posterior.covariates):
        label = f"Rate, for one more of {each.name} [%]"
        rows.append((label, *_interval(100 * np.expm1(near.effects[..., k].clip(max=9)), 1)))
    rows.append(("Spread between segments, in the log", *_interval(near.segment_sd, 2)))
    rows.append(("Spread within a segment, in the log", f"{near.shape.sd:.2f}", "–"))
    if near.shape.gap:
        label = f"A second mode, {np.exp(near.shape.gap):.1f} times as fast [% of defects]"
        rows.append((label, f"{100 * near.shape.fast_share:.0f}", "–"))
    population, depth = posterior.population, np.array([20.0])
    tools = [population.tools(population.values(p)) for p in posterior.chains.pooled[::4]]
    bias = np.array([each.offset + (each.gain - 1) * depth for each in tools])
    scatter = np.array([each.sd_at(depth)[:, 0] for each in tools])
    assert assessment.comparison
    for k, run in enumerate(assessment.comparison.runs):
        if k < len(evidence.years) - 1:
            rows.append(
                (f"{run.date}: bias against the newest [% of wall]", *_interval(bias[:, k], 1))
            )
        rows.append((f"{run.date}: sizing error, sd [% of wall]", *_interval(scatter[:, k], 1)))
    header = ("Quantity; tools at a depth of 20 %", "Median", "90 % interval")
    return Table("Posterior", header, tuple(rows))


def back_test_sections(found: BackTest) -> list[Section]:
    def cell(value: float, form: str) -> str:
        return "–" if np.isnan(value) else format(value, form)

    rows = tuple(
        (
            model_name(s.model), f"{s.error_pct:.1f}", f"{s.bias_pct:+.1f}",
            cell(100 * s.coverage, ".0f"), cell(s.width_pct, ".0f"), cell(s.interval_score, ".0f"),
        )
        for s in sorted(found.scores.values(), key=lambda score: score.error_pct)
    )  # fmt: skip
    advice = "No model is recommended: too few defects match, or no interval holds 80 % of them."
    if found.recommended:
        advice = f"Recommended: {model_name(found.recommended)}."
    if "bayes" not in found.scores:
        advice = advice.replace("Recommended:", "The best of the models for one run:")
        advice += " The models that learn from several runs need a third run to be tested."
    words = (
        advice,
        f"{found.hidden} was hidden, and {len(found.rows):,} matched depths were forecast "
        f"{found.years:.1f} years ahead. Error, bias, width and score are in % of the wall. The "
        "score is the 90 % interval's width, and 20 times any miss; the lowest is recommended.",
    )
    header = ("Model", "Mean error", "Bias", "Held [%]", "Width", "Score")
    return [Text("Back-test", words), Table("Forecasts of the hidden run", header, rows)]


def tried_back_test(assessment: Assessment, progress: Progress = silent) -> list[Section]:
    try:
        return back_test_sections(back_test(assessment, progress))
    except InputError as error:
        return [Text("Back-test", (f"None was made. {error}",))]


def coalescence_sentence(assessment: Assessment, found: pd.DataFrame, units: UnitSystem) -> str:
    rule, failing = rule_of(assessment.project.settings), (found["erf_joined"] > 1).sum()
    return (
        f"{count(len(found), 'group')} of pits may join within {years_ahead(assessment):.1f} years "
        f"of the inspection: they grow into the {rule} rule, or {DENSE_PITS} or more lie within "
        f"{units.text(DENSE_M, Quantity.DISTANCE)}. Joined, {failing:,} would pass an ERF of 1. "
        "If a group would do so before the next inspection, "
        f"{joining_outcome(assessment)}."
    )


def _coalescence_sections(assessment: Assessment, units: UnitSystem) -> list[Section]:
    found = joining(assessment)
    sections: list[Section] = [
        Text("Coalescence", (coalescence_sentence(assessment, found, units),))
    ]
    if len(found):
        found = found.drop(columns=["distance_m", "burst_mpa"])
        rows = tuple(
            tuple(v if isinstance(v, str) else COLUMNS[k].text(v, units) for k, v in row.items())
            for row in found.head(_MOST_ROWS).to_dict("records")
        )
        header = tuple(COLUMNS[name].header(units) for name in found)
        sections.append(Table("The worst groups, as they would be when joined", header, rows))
    return sections


def spread_sections(
    assessment: Assessment, index: Ints | None = None, progress: Progress = silent
) -> list[Section]:
    """The line's probability over the posterior, and that of some rows, or of the likeliest."""
    whole = line_spread(assessment, progress)
    if whole is None:
        return []
    due, failed = assessment.project.settings.interval_years, assessment.own_probabilities.failed
    if index is None:
        index = np.argsort(-np.nan_to_num(failed[:, due]), kind="stable")[:5]
    index = index[np.isfinite(failed[index, due])][:_MOST_ROWS]
    calendar, header = (
        assessment.line.timeline.inspected.year,
        ("Mean", "Median", "95th percentile"),
    )

    def cells(values: Sequence[Floats], *at: int) -> tuple[str, ...]:
        return tuple(probability_text(float(each[at])) for each in values)

    years = sorted({1, 2, 3, due, 10, min(2 * due, HORIZON_YEARS)})
    by_year = tuple((str(calendar + y), *cells(list(vars(whole).values()), y)) for y in years)
    title = "Probability that any row has failed, unrepaired, over the line's mean rate"
    sections: list[Section] = [Table(title, ("By", *header), by_year)]
    if len(index) and (own := defect_spread(assessment, index, progress)):
        numbers = assessment.line.table["row"].to_numpy()[index]
        rows = tuple(
            (str(n), *cells(list(vars(own).values()), k, due)) for k, n in enumerate(numbers)
        )
        title = f"Probability of failure by {calendar + due}, over each defect's own rate"
        sections.append(Table(title, ("Row", *header), rows))
    return sections


def point_forecasts(project: Project) -> list[PointForecast]:
    weights = np.array(project.growth.lstm_weights) if project.growth.lstm_weights else None
    return [point_forecast(point, weights) for point in project.monitored]


def point_sections(found: PointForecast, units: UnitSystem) -> list[Section]:
    def depth(value: float) -> str:
        return units.number(value, Quantity.WALL)

    def pressure(value: float) -> str:
        return units.number(value, Quantity.PRESSURE)

    *_, coupled = found.variants.values()
    point = found.point
    words = [
        f"The LSTM reads the last {min(len(point.dates), 5)} readings, to {point.dates[-1]}. "
        "Decide by the recomputed burst pressure, which has no safety factor, and is by the "
        f"modified DNV equation, a research method. The paper's coupling, "
        f"{COUPLING_MPA_PER_MM} MPa for each mm, is unsafe, and stands here only for comparison.",
        "These readings are faster, noisier, or otherwise spaced than those that the network "
        "learned from. Do not rely on this forecast." * found.is_untrained,
        "The depth may pass 80 % of the wall, which is beyond the equation's limit, in year "
        f"{np.argmax(found.high_mm > 0.8 * point.sizes.wall_mm)}."
        * bool(found.high_mm[-1] > 0.8 * point.sizes.wall_mm),
    ]
    header = (
        "Years on", *(units.header(n, Quantity.WALL) for n in ("Depth", "90 % interval")),
        *(units.header(n, Quantity.PRESSURE) for n in ("Burst", "At worst", "Coupled")),
    )  # fmt: skip
    rows = tuple(
        (
            f"{found.years[k]:.0f}", depth(found.depth_mm[k]),
            f"{depth(found.low_mm[k])} to {depth(found.high_mm[k])}",
            *(pressure(each[k]) for each in (found.burst_mpa, found.low_burst_mpa, coupled)),
        )
        for k in (0, 1, 2, 3, 5, 7, 10)
    )  # fmt: skip
    ablation = tuple(
        (name, pressure(rmse), pressure(mae), f"{mape:.1f}")
        for name, (rmse, mae, mape) in found.ablation().items()
    )
    errors = (*(units.header(n, Quantity.PRESSURE) for n in ("RMSE", "MAE")), "MAPE [%]")
    return [
        Text(f"Monitored point {point.name}", tuple(filter(None, words))),
        Table("Forecast", header, rows),
        Table("Ablation, against the recomputed pressure", ("Configuration", *errors), ablation),
    ]


def growth_sections(assessment: Assessment, units: UnitSystem = UnitSystem.SI) -> list[Section]:
    """The report's chapter. One run has none, unless a forecast or a point was asked for."""
    project, sections = assessment.project, list[Section]()
    if len(project.runs) > 1 or project.settings.forecast_date:
        sections += posterior_sections(assessment, units)
        pictures = [
            charts.along_chart(assessment, units),
            charts.distribution_chart(assessment, units),
        ]
        failed = assessment.own_probabilities.failed[:, project.settings.interval_years]
        failed = failed[~assessment.line.is_crack]
        if np.isfinite(failed).any():
            fan = charts.fan_chart(assessment, int(np.nanargmax(failed)))
            sections += map(figure_of, pictures)
            sections.append(
                figure_of(
                    fan,
                    (
                        "The defect that is likeliest to fail. The best estimate allows for "
                        "the tool's scatter, and has no margin: decide by the scheduled depth."
                    ),
                )
            )
        if posterior := assessment.growth.posterior:
            trace = charts.trace_charts(posterior)[0]
            sections.append(figure_of(trace, "The parameter with the highest R-hat."))
        sections += spread_sections(assessment)
    if sections or action_of(project) != "list":
        sections += _coalescence_sections(assessment, units)
    if len(project.runs) > 2 and assessment.growth.model in SEVERAL_RUNS:
        sections += tried_back_test(assessment)
    for found in point_forecasts(project):
        sections += [
            *point_sections(found, units),
            *map(figure_of, charts.point_charts(found, units)),
        ]
    return sections
