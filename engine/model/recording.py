"""Adding records to a project, checked against its listing."""

import datetime
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.model.errors import InputError
from engine.model.project import Project
from engine.model.records import Measurement, Override
from engine.model.settings import HORIZON_YEARS
from engine.model.units import Quantity


def listed_wall_mm(project: Project, anomaly_id: int) -> float:
    """The listing's, or else the settings'; NaN if neither has one."""
    table = project.run.anomalies
    wall = table["wall_mm"][table["id"] == anomaly_id].max()
    return float(wall if wall > 0 else project.settings.wall_mm or np.nan)


def with_measurement(project: Project, measurement: Measurement) -> Project:
    """With a field measurement that replaces the tool's sizes for one of the listing's defects."""
    if not project.runs:
        raise InputError("A field measurement belongs to a listing's defect. Open the listing.")
    run = project.run
    table = run.assessed_rows()
    found = table[table["id"] == measurement.anomaly_id]
    if found.empty:
        raise InputError(f"{run.name} does not have that defect. Select it in the table again.")
    place = f"{run.name}, row {found['row'].iloc[0]}"
    if run.date and measurement.date < run.date:
        raise InputError(
            f"{place}: the measurement of {measurement.date} is older than the inspection of "
            f"{run.date}, so it cannot replace the tool's sizes. Correct either date."
        )
    if abs(measurement.date.year - (run.date or datetime.date.today()).year) >= HORIZON_YEARS - 1:
        raise InputError(
            f"{place}: the measurement of {measurement.date} is too far from the inspection. "
            "Correct either date."
        )
    if measurement.date > datetime.date.today() + datetime.timedelta(1):
        raise InputError(
            f"{place}: the measurement of {measurement.date} lies in the future. Correct its date."
        )
    wall = measurement.wall_mm or listed_wall_mm(project, measurement.anomaly_id)
    for name, value in (("depth", measurement.depth_mm), ("tolerance", measurement.tolerance_mm)):
        if value is not None and value > wall * (1 + 1e-9):
            stated, limit = (run.units.exact(v, Quantity.WALL) for v in (value, wall))
            raise InputError(
                f"{place}: the {name}, {stated}, is more than the {limit} wall. Check it and its "
                "unit, or give the measured wall."
            )
    return replace(project, records=project.records.with_measurements([measurement]))


def with_vendor_pressure(
    project: Project,
    reason: str,
    date: datetime.date,
    anomaly_ids: Iterable[int] | None = None,
    by: str = "",
) -> Project:
    """With the vendor's effective-area pressure governing those defects that have one; or all."""
    table = project.run.metal_loss()
    ids = table["id"][table["vendor_effective_area_mpa"] > 0]
    if anomaly_ids is not None:
        ids = ids[ids.isin(list(anomaly_ids))]
    if ids.empty:
        raise InputError(
            f"{project.run.name} gives no effective-area pressure"
            f"{'' if anomaly_ids is None else ' for those defects'}. If it has such a column, "
            "check how the listing was read."
        )
    overrides = (Override(anomaly_id=i, date=date, reason=reason, by=by) for i in ids.tolist())
    return replace(project, records=project.records.with_overrides(overrides))
