"""The options of `assess` that add field measurements, and let the vendor's pressure govern."""

import datetime
import re
from collections.abc import Mapping
from typing import Any

import click

from engine.model.errors import InputError
from engine.model.project import Project
from engine.model.records import Measurement, MeasurementForm
from ui.cli.options import stacked

_FIELDS = {setting.option: setting for setting in MeasurementForm.declared.values()}
_REQUIRED = ("date", "depth", "length")
_EXAMPLE = "520:date=2026-05-04,depth=3.1,length=85"
record_options = stacked(
    click.option(
        "--measured",
        multiple=True,
        metavar="ROW:KEY=VALUE,...",
        help=f"A field measurement, as {_EXAMPLE}; also width, wall, tolerance and by.",
    ),
    click.option(
        "--vendor-pressure",
        metavar="ROWS",
        help="The vendor's effective-area pressure governs: 'all', or rows as 520,521.",
    ),
    click.option("--vendor-reason", metavar="TEXT", help="Why; --vendor-pressure needs it."),
)


def with_records(project: Project, options: Mapping[str, Any]) -> Project:
    from engine.model.recording import with_measurement, with_vendor_pressure

    for text in options.get("measured") or ():
        try:
            project = with_measurement(project, _measurement(project, text))
        except InputError as error:
            raise InputError(f"--measured {text}: {error}") from None
    rows, reason = options.get("vendor_pressure"), options.get("vendor_reason")
    if bool(rows) != bool(reason):
        raise InputError("Give --vendor-pressure and --vendor-reason together.")
    if rows and reason:
        try:
            ids = (
                None
                if rows.lower() == "all"
                else [_with_pressure(project, r) for r in rows.split(",")]
            )
            project = with_vendor_pressure(project, reason, datetime.date.today(), ids)
        except InputError as error:
            raise InputError(f"--vendor-pressure: {error}") from None
    return project


def _anomaly(project: Project, row: str) -> Any:
    table = project.run.assessed_rows()
    found = table[table["row"] == (int(row) if re.fullmatch(r"\s*\d{1,15}\s*", row) else -1)]
    if found.empty:
        raise InputError(f"row {row} of {project.run.name} is not metal loss.")
    return found.iloc[0]


def _with_pressure(project: Project, row: str) -> int:
    anomaly = _anomaly(project, row)
    if not anomaly["vendor_effective_area_mpa"] > 0:
        raise InputError(f"row {row} of {project.run.name} has no effective-area pressure.")
    return int(anomaly["id"])


def _measurement(project: Project, text: str) -> Measurement:
    from engine.model.recording import listed_wall_mm

    row, _, rest = text.partition(":")
    pairs = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)", rest)]
    given = {key.strip().lower(): value.strip() for key, _, value in pairs}
    if len(given) < len(pairs) or not set(_REQUIRED) <= set(given) <= {*_FIELDS, "by"}:
        raise InputError(
            f"write it as {_EXAMPLE}. It may also have width, wall, tolerance and by, each once."
        )
    anomaly_id = int(_anomaly(project, row)["id"])
    by = given.pop("by", "")
    values = {_FIELDS[key].key: _FIELDS[key].parse(value) for key, value in given.items()}
    wall = values.get("wall_mm") or listed_wall_mm(project, anomaly_id)
    depth_mm = float(values.pop("depth").mm(wall))
    return Measurement(anomaly_id=anomaly_id, depth_mm=depth_mm, by=by, **values)
