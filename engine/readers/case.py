"""A case file: one defect's random variables, in TOML."""

from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from engine.model.case import Case
from engine.model.errors import InputError
from engine.model.random_variable import RandomVariable
from engine.model.toml_file import only_keys, read_toml

MAX_YEARS = 200
_VARIABLES = {f.name: f for f in fields(Case) if f.name not in ("method", "years")}
# The least and the greatest mean, which catch a wrong unit, and the greatest standard deviation.
_BOUNDS = {
    "od_mm": (20, 5000, 500),
    "wall_mm": (0.5, 200, 20),
    "yield_mpa": (100, 2000, 500),
    "uts_mpa": (100, 2500, 500),
    "depth_mm": (0, 200, 50),
    "length_mm": (0, 100_000, 50_000),
    "depth_rate_mm_yr": (0, 20, 20),
    "length_rate_mm_yr": (0, 1000, 1000),
    "pressure_mpa": (0.01, 200, 100),
    "model_error": (0.1, 10, 5),
}


def read_case(path: str | Path) -> Case:
    path = Path(path)
    content = read_toml(path)
    try:
        return _case(content)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _case(content: dict[str, Any]) -> Case:
    only_keys(content, {"method", "years", "variables"})
    method, years, table = content.get("method"), content.get("years", 30), content.get("variables")
    if not isinstance(method, str):
        raise InputError('the method is missing. Start the file with a line like method = "dnv-b".')
    if not (_is_number(years) and 0 <= years <= MAX_YEARS and years == int(years)):
        raise InputError(f"years is {years!r}. Give a whole number from 0 to {MAX_YEARS}.")
    if not isinstance(table, dict):
        raise InputError("there is no [variables] table.")
    only_keys(table, set(_VARIABLES))
    missing = [key for key, f in _VARIABLES.items() if f.default is MISSING and key not in table]
    if missing:
        raise InputError(f"add {', '.join(missing)} under [variables].")
    case = Case(method=method, years=int(years), **{k: _variable(k, v) for k, v in table.items()})
    if case.depth_mm.mean > case.wall_mm.mean:
        raise InputError(
            f"depth_mm, {case.depth_mm.mean:g}, is more than wall_mm, {case.wall_mm.mean:g}. "
            "Give both in mm."
        )
    if case.wall_mm.mean > case.od_mm.mean / 4:
        raise InputError("wall_mm is more than a quarter of od_mm. Give both in mm.")
    return case


def _is_number(value: Any) -> bool:
    is_whole = isinstance(value, int) and not isinstance(value, bool) and abs(value) < 1e300
    return is_whole or isinstance(value, float)


def _variable(name: str, entry: Any) -> RandomVariable:
    try:
        variable = RandomVariable(float(entry)) if _is_number(entry) else _distributed(entry)
        low, high, widest = _BOUNDS[name]
        if not low <= variable.mean <= high:
            raise InputError(
                f"a mean of {variable.mean:g} is outside {low:g} to {high:g}. Check its unit."
            )
        if variable.sd > widest:
            raise InputError(f"an sd of {variable.sd:g} is past {widest}. Give cov as a fraction.")
        if name in ("od_mm", "wall_mm") and variable.cov > 0.25:
            raise InputError(f"a CoV of {variable.cov:.2g} is past 0.25. Give cov as a fraction.")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return variable


def _distributed(entry: Any) -> RandomVariable:
    if isinstance(entry, dict):
        only_keys(entry, {"dist", "mean", "sd", "cov"})
        mean, scatter = entry.get("mean"), entry.get("sd", entry.get("cov"))
        if "dist" in entry and len(entry) == 3 and _is_number(mean) and _is_number(scatter):
            sd = entry["sd"] if "sd" in entry else entry["cov"] * abs(entry["mean"])
            return RandomVariable(float(entry["mean"]), float(sd), str(entry["dist"]).lower())
    raise InputError(
        f'{entry!r} is neither a number nor like {{ dist = "normal", mean = 9.5, sd = 0.2 }}, '
        "with either sd or cov."
    )
