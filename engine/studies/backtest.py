"""Hides the newest run, forecasts it by every model from the others, and scores each."""

from dataclasses import dataclass, replace

import numpy as np

from engine.assessment import Assessment
from engine.growth.band import Band
from engine.growth.evidence import ENOUGH, STATIC, evidence_of
from engine.growth.models import Growth, growth_of
from engine.inspection.calibration import calibrated
from engine.inspection.compared import Compared, compare
from engine.model.arrays import Floats, Ints
from engine.model.errors import InputError
from engine.model.growth import SEVERAL_RUNS, GrowthInputs
from engine.model.line import line_of
from engine.model.progress import Progress, part, silent
from engine.model.project import Project
from engine.model.settings import Settings

NO_GROWTH, CONSTANT = "no-growth", "constant"
_LEAST_COVERAGE, _FEWEST, _CLEAR_LEAD = 0.8, 5, 0.97


@dataclass(frozen=True)
class Score:
    """In percent of the wall. The bias is forecast less reported."""

    model: str
    error_pct: float
    bias_pct: float
    coverage: float
    width_pct: float
    interval_score: float
    """The 90 % interval's width, and 20 times any miss (Gneiting and Raftery 2007)."""


@dataclass(frozen=True, eq=False)
class BackTest:
    hidden: str
    years: float
    rows: Ints
    """The scored defects, as positions in the last run but one."""
    reported_pct: Floats
    bands: dict[str, Band]
    scores: dict[str, Score]
    growths: dict[str, Growth]

    @property
    def recommended(self) -> str:
        """The best interval score among models whose intervals hold 80 %, or empty.

        The Bayesian model keeps its place unless another leads by 3 %.
        """
        merits = {
            name: score.interval_score * (_CLEAR_LEAD if name == "bayes" else 1)
            for name, score in self.scores.items()
            if name in self.growths and score.coverage >= _LEAST_COVERAGE
        }
        return min(merits, key=merits.__getitem__) if merits and len(self.rows) >= ENOUGH else ""


def score_of(model: str, band: Band, reported_pct: Floats) -> Score:
    miss = np.maximum(np.maximum(band.low - reported_pct, reported_pct - band.high), 0.0)
    error, width = band.median - reported_pct, band.high - band.low
    held = np.nan if np.isnan(width).all() else np.mean(miss <= 1e-6)
    figures = np.abs(error).mean(), error.mean(), held, width.mean(), (width + 20 * miss).mean()
    return Score(model, *map(float, figures))


def without_newest(assessment: Assessment) -> Project:
    """With nothing that came of the hidden run but the pipe's own data, for rows that lack it."""
    project, line = assessment.project, assessment.line
    pipe = {name: getattr(line, name) for name in ("od_mm", "wall_mm", "smys_mpa")}
    usual = {key: float(np.nanmedian(values)) for key, values in pipe.items()}
    usual["maop_mpa"] = float(np.nanmedian(line.pressure_mpa))
    dates = dict.fromkeys(("assessed", "discovered", "forecast_date"))
    settings = Settings(**{**usual, **project.settings.given, **dates})
    runs = (assessment.comparison or project).runs
    return Project(
        runs[:-1], settings, comparison=replace(project.comparison, digs=()),
        growth=GrowthInputs(project.growth.covariates),
    )  # fmt: skip


def scored_rows(compared: Compared, through_all: bool) -> tuple[Ints, Floats]:
    """Corrosion that is one row in each of the last two runs, and not repaired."""
    tracks, newest = compared.tracks, compared.readings[-1]
    plain = (tracks.count[:, 0 if through_all else -2 :] == 1).all(axis=1)
    plain &= np.isfinite(tracks.depth_mm[:, -2:]).all(axis=1)
    old, new = tracks.deepest[plain, -2:].T
    is_mill = evidence_of(compared, 0.8).rows.kind[new] == STATIC
    kept = ~newest["repaired"].to_numpy()[new] & ~is_mill
    return old[kept], newest["depth_pct"].to_numpy()[new[kept]]


def back_test(
    assessment: Assessment, progress: Progress = silent, through_all: bool = False
) -> BackTest:
    """`through_all` scores only the defects that every run lists."""
    compared = assessment.comparison
    if not compared or not compared.pairs or not np.isfinite(compared.years()).all():
        raise InputError("A back-test needs two dated inspections or more that can be aligned.")
    rows, reported = scored_rows(compared, through_all)
    project, years = without_newest(assessment), float(-compared.years()[-2])
    earlier = compare(project, part(progress, 0.0, 0.1), compared)
    calibration = earlier.calibration if earlier else None
    line = calibrated(
        line_of(project).metal_loss(), calibration, project.settings.certainty_pct / 100
    )
    rows, reported = rows[line.assessable[rows]], reported[line.assessable[rows]]
    if len(rows) < _FEWEST:
        raise InputError(
            f"A back-test needs {_FEWEST} defects that match one to one between the last two "
            f"runs, and there are {len(rows)}."
        )
    models = [m for m in Settings.growth.choices if earlier or m not in SEVERAL_RUNS]  # type: ignore[attr-defined]
    nothing, growths = np.full(len(rows), np.nan), {}
    bands = {NO_GROWTH: Band(nothing, 100 * (line.depth_mm / line.wall_mm)[rows], nothing)}
    for done, model in enumerate(models):
        step = part(progress, 0.1 + 0.9 * done / len(models), 0.1 + 0.9 * (done + 1) / len(models))
        step(0.0)
        if model == "power-law" and line.timeline.age_years <= project.settings.onset_years:
            continue
        chosen = replace(project, settings=project.settings.replace(growth=model))
        growths[model] = growth_of(chosen, line, earlier, step)
        bands[model] = growths[model].band(years, rows)
    if "bayes" in bands:
        constant = np.full(len(rows), np.median(bands["bayes"].median))
        bands[CONSTANT] = Band(nothing, constant, nothing)
    scores = {model: score_of(model, band, reported) for model, band in bands.items()}
    return BackTest(compared.runs[-1].name, years, rows, reported, bands, scores, growths)
