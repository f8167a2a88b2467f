"""Field measurements and overrides as a table, and in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.model.measured import by_position
from engine.model.records import GAUGE_TOLERANCE_MM, Measurement, Override
from engine.model.sections import Section, Table
from engine.model.setting import Input, Origin
from engine.model.units import Quantity, UnitSystem
from engine.reports.words import count, listing, rows
from engine.strength.vendor import sound_pipe_mpa

_SIZES = ("depth_mm", "length_mm", "width_mm", "wall_mm", "tolerance_mm")
_COLUMNS = {
    "row": "Int64",
    **dict.fromkeys(("record", "status"), "str"),
    "date": "datetime64[s]",
    **dict.fromkeys(("by", "reason"), "str"),
    **dict.fromkeys((*_SIZES, "manual_burst_mpa"), "float64"),
    "manual_method": "str",
}
_IN_FORCE = "in force"
# Editions of the grade table differ by less than this.
_ABOVE_SOUND = 1.02
# More than the mill's tolerance explains.
_WALL_DOUBT = 0.15


def record_table(assessment: Assessment) -> pd.DataFrame:
    """Every record, with whether it holds. The index is the defect's position, or -1."""
    row = assessment.line.table["row"].to_numpy()
    found = list(_statuses(assessment))
    entries: list[dict[str, Any]] = [
        {"reason": "", "manual_method": ""}
        | vars(record)
        | {
            "row": row[at] if at >= 0 else None,
            "record": "measurement" if isinstance(record, Measurement) else "vendor's pressure",
            "status": status,
        }
        for record, at, status in found
    ]
    index = np.array([at for _, at, _ in found], np.int64)
    return pd.DataFrame(entries, index, list(_COLUMNS)).astype(_COLUMNS)


def _statuses(assessment: Assessment) -> Iterator[tuple[Measurement | Override, int, str]]:
    line, records = assessment.line, assessment.applied.records
    every: list[Measurement | Override] = [*records.measurements, *records.overrides]
    if not every:
        return
    places = pd.Index(line.table["id"]).get_indexer([record.anomaly_id for record in every])
    in_force = records.measurements_in_force(), records.overrides_in_force()
    latest = {id(record) for kind in in_force for record in kind.values()}
    for record, at in zip(every, places.tolist(), strict=True):
        if record.withdrawn:
            status = f"withdrawn on {record.withdrawn}"
        elif id(record) not in latest:
            status = "replaced by a later one"
        elif at < 0 and assessment.legacy and record.anomaly_id in assessment.legacy.placed:
            status = "on a row of an older run"
        elif at < 0:
            status = "no effect: the defect is no longer in the listing"
        elif not line.assessable[at]:
            status = "no effect: the row cannot be assessed"
        elif isinstance(record, Measurement):
            status = _IN_FORCE if line.measured[at] else "no effect: the inspection is newer"
        elif line.measured[at]:
            status = "no effect: a field measurement has replaced the vendor's sizes"
        else:
            holds = assessment.condition.by_vendor[at]
            status = _IN_FORCE if holds else "no effect: there is no pressure to put in its place"
        yield record, at, status


def record_sentence(assessment: Assessment) -> str:
    """For the headline; empty without records."""
    measured, by_vendor = assessment.line.measured.sum(), assessment.condition.by_vendor.sum()
    parts = [
        f"{count(int(measured), 'defect has its', 'defects have their')} field sizes."
        * bool(measured),
        f"The vendor's effective-area pressure governs {count(int(by_vendor), 'defect')}."
        * bool(by_vendor),
    ]
    return " ".join(filter(None, parts))


def record_cautions(assessment: Assessment, units: UnitSystem) -> Iterator[str]:
    line, by_vendor = assessment.line, assessment.condition.by_vendor
    row = line.table["row"].to_numpy()
    if by_vendor.any():
        yield (
            f"The vendor's effective-area pressure governs {rows(row[by_vendor].tolist(), 5)}. It "
            "rests on a profile that the listing does not hold. The depth rules still apply, and "
            "the probability of failure does not use it."
        )
        stated = line.table["vendor_effective_area_mpa"].to_numpy()
        if (above := by_vendor & (stated > _ABOVE_SOUND * sound_pipe_mpa(line))).any():
            yield (
                "The vendor's effective-area pressure is above that of sound pipe, which is used "
                f"instead: {rows(row[above].tolist(), 5)}. Check its unit, the wall and the grade."
            )
    differs = np.abs(line.wall_mm / line.sources["wall_mm"].values - 1) > _WALL_DOUBT
    if differs.any():
        yield (
            f"The measured wall differs from the listing's by more than {100 * _WALL_DOUBT:g} %: "
            f"{rows(row[differs].tolist(), 5)}. Check it, and that the right joint was dug."
        )
    idle: dict[tuple[str, str], list[str]] = {}
    for record, at, status in _statuses(assessment):
        if status.startswith("no effect"):
            is_size = isinstance(record, Measurement)
            what = _sizes(record, units) if isinstance(record, Measurement) else record.reason
            name = f"row {row[at]}" if at >= 0 else f"that of {record.date} ({what})"
            idle.setdefault(("field measurement" if is_size else "override", status), []).append(
                name
            )
    for (kind, status), names in idle.items():
        yield f"{count(len(names), f'{kind} has', f'{kind}s have')} {status}: {listing(names)}."


def record_inputs(assessment: Assessment, units: UnitSystem) -> list[Input]:
    row = assessment.line.table["row"].to_numpy()
    measured, unstated = [], []
    reasons: dict[str, list[int]] = {}
    for record, at, status in _statuses(assessment):
        if status != _IN_FORCE:
            continue
        if isinstance(record, Override):
            reasons.setdefault(_decided(record), []).append(row[at])
        else:
            measured.append(row[at])
            unstated += [row[at]] * (record.tolerance_mm is None)
    inputs = [
        Input("vendor_pressure", "Vendor's pressure governs", f"{rows(them)}: {why}", Origin.USER)
        for why, them in reasons.items()
    ]
    if measured:
        inputs.append(
            Input("measured", "Measured in the field", rows(sorted(measured)), Origin.USER)
        )
    if unstated:
        text = f"{units.text(GAUGE_TOLERANCE_MM, Quantity.WALL)}, for {rows(sorted(unstated))}"
        inputs.append(Input("gauge_tolerance", "Gauge tolerance", text, Origin.ASSUMED))
    return inputs


def record_sections(assessment: Assessment, position: int, units: UnitSystem) -> list[Section]:
    """What is on record for one defect."""
    facts = []
    for record, at, status in _statuses(assessment):
        if at != position:
            continue
        end = f" ({status})" * (status != _IN_FORCE)
        if isinstance(record, Override):
            facts.append(("Vendor's pressure governs", _decided(record) + end))
            if status == _IN_FORCE:
                facts.append(("Its effect", _effect(assessment, position)))
            continue
        tolerance = GAUGE_TOLERANCE_MM if record.tolerance_mm is None else record.tolerance_mm
        gauge = f"± {units.text(tolerance, Quantity.WALL)}" + " assumed" * (
            record.tolerance_mm is None
        )
        facts.append(
            (f"Measured {_signed(record)}", f"{_sizes(record, units)}, gauge {gauge}{end}")
        )
        if record.manual_burst_mpa is not None:
            burst = units.text(record.manual_burst_mpa, Quantity.PRESSURE)
            how = f" by {record.manual_method}" * bool(record.manual_method)
            facts.append(("Assessed by hand", f"burst {burst}{how}; it sets no verdict here"))
    return [Table("On record", (), tuple(facts))] if facts else []


def _effect(assessment: Assessment, position: int) -> str:
    condition = assessment.condition
    return (
        f"The pressures are {condition.vendor_factor[position]:.3f} times those of "
        f"{condition.method.name}, and fall with them as the defect grows. The depth rules still "
        "apply, and the probability does not use it."
    )


def _signed(record: Measurement | Override) -> str:
    return f"{record.date}" + f" by {record.by}" * bool(record.by)


def _decided(record: Override) -> str:
    return f"{record.reason} ({_signed(record)})"


def _sizes(found: Measurement, units: UnitSystem) -> str:
    parts = (
        ("{} deep", found.depth_mm, Quantity.WALL),
        ("{} long", found.length_mm, Quantity.LENGTH),
        ("{} wide", found.width_mm, Quantity.LENGTH),
        ("wall {}", found.wall_mm, Quantity.WALL),
    )
    return ", ".join(form.format(units.text(v, kind)) for form, v, kind in parts if v is not None)


def measured_dates(assessment: Assessment) -> np.ndarray:
    """For each row, the date of the measurement that gives its sizes, if any."""
    line, in_force = assessment.line, assessment.applied.records.measurements_in_force()
    dates = np.full(len(line), np.datetime64("NaT", "D"))
    for at, found in by_position(line.table, in_force).items():
        if line.measured[at]:
            dates[at] = found.date
    return dates
