"""A case file: one defect's random variables, in TOML."""

import math
from dataclasses import MISSING, fields
from itertools import pairwise
from pathlib import Path
from typing import Any

import tomli_w

from engine.model.case import (
    MAX_YEARS,
    MOST_DEFECTS,
    VARIABLES,
    Case,
    CaseDefect,
    Correlation,
    DepthProfile,
)
from engine.model.errors import InputError
from engine.model.random_variable import RandomVariable
from engine.model.toml_file import only_keys, read_toml

_NEEDED = [f.name for f in fields(Case) if f.name in VARIABLES and f.default is MISSING]
_LENGTH = VARIABLES["length_mm"]


def read_case(path: str | Path) -> Case:
    path = Path(path)
    content = read_toml(path)
    try:
        return _case(content)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def case_text(case: Case) -> str:
    """The file that reads back as this case."""
    head: dict[str, Any] = {"method": case.method, "years": case.years}
    head |= {"assumed": list(case.assumed)} if case.assumed else {}
    lines = [tomli_w.dumps(head), "[variables]"]
    for key, variable in case.variables.items():
        numbers = {name: getattr(variable, name) for name in ("mean", "sd", "lower", "upper")}
        given = ", ".join(f"{k} = {float(v)!r}" for k, v in numbers.items() if v is not None)
        entry = f'{{ dist = "{variable.dist}", {given} }}'
        lines.append(f"{key} = {entry if variable.sd else float(variable.mean)}")
    for each in case.correlations:
        pair = f'between = ["{each.first}", "{each.second}"]'
        lines += ["", "[[correlations]]", pair, f"value = {float(each.value)!r}"]
    if case.profile:
        lines += ["", "[profile]"]
        lines += [f"{key} = {list(map(float, row))}" for key, row in vars(case.profile).items()]
    for defect in case.defects:
        known = {key: value for key, value in vars(defect).items() if value is not None}
        lines += ["", "[[defects]]", tomli_w.dumps(known).strip()]
    return "\n".join(lines) + "\n"


def _case(content: dict[str, Any]) -> Case:
    tables = {"variables", "correlations", "profile", "defects"}
    only_keys(content, {"method", "years", "assumed", *tables})
    method, years, table = content.get("method"), content.get("years", 30), content.get("variables")
    if not isinstance(method, str):
        raise InputError('the method is missing. Start the file with a line like method = "dnv-b".')
    if not (_is_number(years) and 0 <= years <= MAX_YEARS and years == int(years)):
        cure = f"Give a whole number from 0 to {MAX_YEARS}, without quotes."
        raise InputError(f"years is {years!r}. {cure}")
    if not isinstance(table, dict):
        raise InputError("there is no [variables] table.")
    only_keys(table, set(VARIABLES))
    if missing := [key for key in _NEEDED if key not in table]:
        raise InputError(f"add {', '.join(missing)} under [variables].")
    if "reading_error_mm" in table and "profile" not in content:
        raise InputError("reading_error_mm is the error of a [profile]. Add one, or remove it.")
    assumed = content.get("assumed", [])
    if not (isinstance(assumed, list) and all(key in list(VARIABLES) for key in assumed)):
        raise InputError(f"assumed is {assumed!r}. Give a list of variables' names.")
    variables: dict[str, Any] = {key: _variable(key, entry) for key, entry in table.items()}
    if method == "plastic-flow" and "model_error" not in table:
        assumed = list(dict.fromkeys([*assumed, "model_error"]))
    return Case(
        method=method,
        years=int(years),
        correlations=_correlations(content.get("correlations", [])),
        profile=_profile(content["profile"]) if "profile" in content else None,
        defects=_defects(content.get("defects", [])),
        assumed=tuple(assumed),
        **variables,
    ).checked()


def _is_number(value: Any) -> bool:
    is_whole = isinstance(value, int) and not isinstance(value, bool) and abs(value) < 1e300
    return is_whole or isinstance(value, float)


def _variable(name: str, entry: Any) -> RandomVariable:
    try:
        return RandomVariable(float(entry)) if _is_number(entry) else _distributed(entry)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _distributed(entry: Any) -> RandomVariable:
    if isinstance(entry, dict):
        only_keys(entry, {"dist", "mean", "sd", "cov", "lower", "upper"})
        numbers = {key: value for key, value in entry.items() if key != "dist"}
        is_whole = {"dist", "mean"} <= entry.keys() and ("sd" in entry) != ("cov" in entry)
        if is_whole and all(map(_is_number, numbers.values())):
            numbers = {key: float(value) for key, value in numbers.items()}
            if "cov" in numbers:
                numbers["sd"] = numbers.pop("cov") * abs(numbers["mean"])
            return RandomVariable(dist=str(entry["dist"]).lower().replace("é", "e"), **numbers)
    raise InputError(
        f'{entry!r} is neither a number nor like {{ dist = "normal", mean = 9.5, sd = 0.2 }}, '
        "with either sd or cov."
    )


def _correlations(entries: Any) -> tuple[Correlation, ...]:
    found = []
    for entry in entries if isinstance(entries, list) else [entries]:
        match entry:
            case {"between": [str(first), str(second)], "value": value} if _is_number(value):
                only_keys(entry, {"between", "value"})
                found.append(Correlation(first, second, float(value)))
            case _:
                raise InputError(
                    f"the correlation {entry!r} is not understood. Under [[correlations]], write "
                    'between = ["depth_mm", "length_mm"] and value = 0.5.'
                )
    return tuple(found)


def _defects(entries: Any) -> tuple[CaseDefect, ...]:
    if not (isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)):
        raise InputError("start each defect with a line [[defects]], in double brackets.")
    if len(entries) > MOST_DEFECTS:
        raise InputError(f"{len(entries)} defects are too many. Give at most {MOST_DEFECTS}.")
    found = []
    for number, entry in enumerate(entries, 1):
        only_keys(entry, {field.name for field in fields(CaseDefect)})
        sizes = {key: value for key, value in entry.items() if key != "inside"}
        if missing := [key for key in ("start_mm", "length_mm", "depth_mm") if key not in sizes]:
            raise InputError(f"defect {number}: add {', '.join(missing)}.")
        for key, value in sizes.items():
            is_place = key in ("start_mm", "centre_mm")
            least, most = (-1e9, 1e9) if is_place else (0, VARIABLES.get(key, _LENGTH).most)
            if not (_is_number(value) and least < value <= most):
                cure = "Give a number of mm" + f", above 0 and up to {most:g}" * (not is_place)
                raise InputError(f"defect {number}: {key} is {value!r}. {cure}.")
        if not isinstance(inside := entry.get("inside", False), bool):
            raise InputError(f"defect {number}: inside is {inside!r}. Give true or false.")
        found.append(CaseDefect(**{key: float(v) for key, v in sizes.items()}, inside=inside))
    return tuple(found)


def _profile(table: Any) -> DepthProfile:
    match table:
        case {"position_mm": list(places), "depth_mm": list(depths)}:
            only_keys(table, {"position_mm", "depth_mm"})
            if (
                len(places) == len(depths) > 1
                and all(_is_number(value) and math.isfinite(value) for value in places + depths)
                and all(a <= b for a, b in pairwise(places))
                and places[0] < places[-1]
                and 0 <= min(depths) <= max(depths) <= VARIABLES["depth_mm"].most
            ):
                return DepthProfile(tuple(map(float, places)), tuple(map(float, depths)))
    raise InputError(
        "[profile] needs position_mm, which rises, and depth_mm, from 0 up: two lists of numbers, "
        "equally long."
    )
