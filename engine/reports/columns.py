"""How each column of the result tables is named and shown, wherever a person reads it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.model.units import Quantity, UnitSystem, probability_text, two_digits


@dataclass(frozen=True)
class Column:
    label: str
    quantity: Quantity | None = None
    show: Callable[[float], str] | None = None
    """For a number that its quantity's decimals do not suit. A column with neither holds text."""
    help: str = ""
    is_limit: bool = False

    def header(self, units: UnitSystem) -> str:
        return units.header(self.label, self.quantity) if self.quantity else self.label

    def text(self, value: float, units: UnitSystem) -> str:
        if math.isnan(value):
            return "–"
        if self.show:
            return self.show(units.convert(value, self.quantity) if self.quantity else value)
        quantity = self.quantity or Quantity.NUMBER
        return units.number(units.at_most(value, quantity) if self.is_limit else value, quantity)


def _whole(value: float) -> str:
    return f"{value:.0f}"


def _money(value: float) -> str:
    return f"{value:,.0f}"


def _risk(value: float) -> str:
    return _money(float(f"{value:.3g}"))


def _date(days: float) -> str:
    return str(np.datetime64(int(days), "D"))


def _erf(value: float) -> str:
    """Rounded up, so that a failing ERF never reads 1.00."""
    return f"{math.ceil(value * 1000 - 1e-6) / 1000:.3f}" if value < 100 else "> 100"


def _life(years: float) -> str:
    return f"{math.floor(years * 10 + 1e-6) / 10:.1f}" if math.isfinite(years) else "long"


def _pof(label: str, help: str = "") -> Column:
    return Column(label, show=probability_text, help=help)


_NEXT = "By the next inspection, if not repaired."
_LEVEL_2 = "From the profile of the members' boxes. It sets no verdict."
COLUMNS = {
    "row": Column("Row", show=_whole, help="The row's number in the listing."),
    "verdict": Column("Verdict"),
    "distance_m": Column("Distance", Quantity.DISTANCE),
    "joint": Column("Joint"),
    "clock": Column("Clock"),
    "depth_pct": Column(
        "Depth",
        Quantity.PERCENT,
        help="As reported, or as measured in the field; in % of the wall.",
    ),
    "length_mm": Column("Length", Quantity.LENGTH),
    "depth_now_pct": Column("Grown to", Quantity.PERCENT, help="On the assessment date."),
    "length_now_mm": Column("Grown to", Quantity.LENGTH, help="On the assessment date."),
    "width_mm": Column("Width", Quantity.LENGTH),
    "wall_mm": Column("Wall", Quantity.WALL),
    "erf": Column("ERF", show=_erf, help="Pressure over safe pressure. Above 1 fails."),
    "erf_with_tolerance": Column("ERF + tol.", show=_erf, help="With the depth tolerance added."),
    "safe_mpa": Column("Safe", Quantity.PRESSURE, is_limit=True),
    "burst_mpa": Column("Burst", Quantity.PRESSURE),
    "dnv_burst_mpa": Column("DNV burst", Quantity.PRESSURE, help="By DNV-RP-F101 Part B."),
    "pressure_mpa": Column("Pressure", Quantity.PRESSURE, help="At the defect."),
    "repair_year": Column("Repair", show=_whole, help="A year in brackets is an outlook."),
    "life_years": Column(
        "Life",
        Quantity.YEARS,
        _life,
        "Until ERF 1, 80 % of the wall or the target probability. Long: past the 30 years.",
    ),
    "pof_now": _pof("PoF now", "The probability of failure on the assessment date."),
    "warning_level": Column("Level now"),
    "pof_next": _pof("PoF next", _NEXT),
    "leak_next": _pof("Leak", _NEXT),
    "rupture_next": _pof("Rupture", _NEXT),
    "warning_level_next": Column("Level next", help=_NEXT),
    "pof_next_repaired": _pof("With repairs", "By the next inspection, with the repairs done."),
    "depth_rate_mm_yr": Column("Rate", Quantity.RATE),
    "reason": Column("Reason"),
    "limits": Column("Limits exceeded"),
    "dimension_class": Column("Class"),
    "surface": Column("Surface"),
    "to_weld_m": Column("From weld", Quantity.DISTANCE),
    "vendor_erf": Column("Vendor's ERF", show=_erf),
    "vendor_effective_area_mpa": Column(
        "Vendor's eff. area", Quantity.PRESSURE, help="The vendor's effective-area burst pressure."
    ),
    "burst_from": Column("Burst from", help="The method, or the vendor's effective-area pressure."),
    "measured": Column("Measured", show=_date, help="The sizes are the field's, of this date."),
    "tool_depth_pct": Column("Tool's depth", Quantity.PERCENT),
    "tool_length_mm": Column("Tool's length", Quantity.LENGTH),
    "cluster": Column("Cluster", show=_whole, help="Its members take its verdict and dates."),
    "cluster_burst_mpa": Column("Cluster burst", Quantity.PRESSURE),
    "cluster_safe_mpa": Column("Cluster safe", Quantity.PRESSURE, is_limit=True),
    "cluster_erf": Column("Cluster ERF", show=_erf),
    "cluster_pof_now": _pof("Cluster PoF now"),
    "members": Column("Members", show=_whole),
    "joined_by": Column("Joined by"),
    "governing_row": Column("Governing row", show=_whole, help="None: the overall size governs."),
    "level2_burst_mpa": Column("Level 2 burst", Quantity.PRESSURE, help=_LEVEL_2),
    "level2_safe_mpa": Column("Level 2 safe", Quantity.PRESSURE, help=_LEVEL_2, is_limit=True),
    "level2_method": Column("Level 2 by"),
    "method": Column("Method"),
    "toughness": Column("Toughness", Quantity.TOUGHNESS),
    "failure_mode": Column("Fails by"),
    "failure_years": Column("Fails in", Quantity.YEARS, _life, "Long: over 100 years."),
    "record": Column("Record"),
    "date": Column("Date", show=_date),
    "by": Column("By"),
    "depth_mm": Column("Depth", Quantity.WALL),
    "tolerance_mm": Column("Tolerance", Quantity.WALL),
    "manual_burst_mpa": Column("Burst by hand", Quantity.PRESSURE, help="For the record only."),
    "manual_method": Column("Method by hand"),
    "theirs_mpa": Column("Vendor's", Quantity.PRESSURE),
    "ours_mpa": Column("Ours", Quantity.PRESSURE),
    "theirs_ratio": Column("Vendor's", show=lambda value: f"{value:.3f}"),
    "ours_ratio": Column("Ours", show=lambda value: f"{value:.3f}"),
    "vendor_gap_pct": Column("Gap", Quantity.PERCENT, lambda value: f"{value:+.2f}"),
    "notes": Column("Notes"),
    "event": Column("Event"),
    "comment": Column("Comment"),
    "year": Column("Year", show=_whole, help="A year in brackets is an outlook."),
    "dig": Column("Dig", show=_whole),
    "due": Column("Due by", show=_date, help="When it reaches a limit, or the code's deadline."),
    "code_deadline": Column("Code deadline", show=_date),
    "code_rule": Column("Code rule"),
    "why": Column("Why"),
    "status": Column("Status"),
    "old_run": Column("Run", show=_whole, help="Its year, or its number from the oldest."),
    "old_row": Column("Old row", show=_whole, help="In the older run's listing."),
    "new_row": Column("New row", show=_whole, help="In the newer run's listing."),
    "probability": Column("Match", show=probability_text, help="That both are one defect."),
    "group": Column("Pits in group", show=_whole, help="Of one run, in one box of the other."),
    "old_depth_pct": Column("Old depth", Quantity.PERCENT),
    "new_depth_pct": Column("New depth", Quantity.PERCENT),
    "old_length_mm": Column("Old length", Quantity.LENGTH),
    "new_length_mm": Column("New length", Quantity.LENGTH),
    "low_pct": Column("From", Quantity.PERCENT, help="The 5th percentile."),
    "high_pct": Column("To", Quantity.PERCENT, help="The 95th percentile."),
    "forecast_pct": Column("Forecast", Quantity.PERCENT, help="What a tool would report."),
    "rate_from": Column("Rate from", help="What set the rate that the schedule uses."),
    "pits": Column("Pits", show=_whole),
    "erf_joined": Column("ERF joined", show=_erf, help="Of the group as one defect, on that date."),
    "erf_apart": Column("ERF apart", show=_erf, help="Of the worst pit alone, on that date."),
    "growth_mm": Column("Growth", Quantity.WALL, help="Of a group: from deepest to deepest."),
    "growth_mm_yr": Column("Apparent rate", Quantity.RATE, help="Tool error included."),
    "error_limit_mm": Column("Tool error", Quantity.WALL, help="What it explains, at 95 %."),
    "change": Column("Change", help="Whether the growth passes what tool error explains."),
    "old_m": Column("Old distance", Quantity.DISTANCE),
    "new_m": Column("New distance", Quantity.DISTANCE),
    "rank": Column("Rank", show=_whole),
    "consequence_class": Column("Class", help="Of consequence: A costs most."),
    "set_by": Column("Set by"),
    "leak_cost": Column("Leak", show=_money),
    "rupture_cost": Column("Rupture", show=_money),
    "dig_cost": Column("Dig cost", show=_money),
    "risk": Column("Risk", show=_risk, help=f"The expected cost of failure. {_NEXT}"),
    "risk_repaired": Column("Risk with plan", show=_risk),
    "risk_so_far_pct": Column("So far", Quantity.PERCENT, help="Of the risk, down to this rank."),
    "risk_per_cost": Column("Risk per cost", show=two_digits, help="Without mobilisation."),
    "dig_year": Column("Dig year", show=_whole, help="When its joint is opened."),
    "pof_per_km": _pof("Annual PoF per km", "In its worst year, if not repaired."),
    "pof_per_km_repaired": _pof("PoF with plan"),
    "segment": Column("Segment", show=_whole),
    "from_m": Column("From", Quantity.DISTANCE, _whole),
    "to_m": Column("To", Quantity.DISTANCE, _whole),
    "defects": Column("Defects", show=_whole),
    "not_assessed": Column("Bad rows", show=_whole, help="They are in no probability."),
    "repairs": Column("Repairs", show=_whole, help="Before the next inspection."),
    "repairs_now": Column("Repairs now", show=_whole),
    "digs": Column("Digs", show=_whole, help="Before the next inspection."),
    "pressure_pct": Column("Run at", Quantity.PERCENT),
    "inlet_mpa": Column("Inlet", Quantity.PRESSURE),
    "failures_per_km_yr": Column(
        "Yearly failures", Quantity.PER_DISTANCE, two_digits, "Expected, until the next inspection."
    ),
    "failures_per_km_yr_repaired": Column("With repairs", Quantity.PER_DISTANCE, two_digits),
}
