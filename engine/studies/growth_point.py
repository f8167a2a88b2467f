"""A monitored point: the LSTM's forecast of its depth, and its failure pressure over time."""

import re
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from engine.growth import lstm
from engine.methods import METHODS
from engine.model.arrays import Floats
from engine.model.errors import InputError
from engine.model.growth import MonitoredPoint, PointSizes
from engine.model.settings import INSPECTION_DATE, Settings
from engine.model.timeline import DAYS_PER_YEAR
from engine.model.units import Depth
from engine.strength.box import Box

COUPLING_MPA_PER_MM = -0.023
"""The paper's λ. Real pipe loses tens of times more."""


@dataclass(frozen=True, eq=False)
class PointForecast:
    point: MonitoredPoint
    read_years: Floats
    years: Floats
    """From the last reading. The rest are by these years."""
    depth_mm: Floats
    low_mm: Floats
    high_mm: Floats
    """The 90 % interval of the true depth."""
    burst_mpa: Floats
    low_burst_mpa: Floats
    """Recomputed at the forecast depth, and at its upper bound. Zero through the wall."""
    variants: dict[str, Floats]
    """The paper's three configurations, each a failure pressure."""
    is_untrained: bool
    """The readings lie outside what the network was trained on."""

    def ablation(self) -> dict[str, tuple[float, float, float]]:
        """RMSE and MAE in MPa, and MAPE in %, against the recomputed pressure."""
        holds = (self.burst_mpa > 0) & ((self.years > 0) | (self.burst_mpa[1] <= 0))
        errors = {name: (each - self.burst_mpa)[holds] for name, each in self.variants.items()}
        return {
            name: (
                float(np.sqrt(np.mean(error**2))),
                float(np.abs(error).mean()),
                float(100 * np.mean(np.abs(error) / self.burst_mpa[holds])),
            )
            for name, error in errors.items()
            if holds.any()
        }


def point_of(name: str, sizes: PointSizes, text: str, unit: str) -> MonitoredPoint:
    """The readings are one a line, in any order: a date, then the depth lost."""
    sizes.check_whole()
    wall_mm = sizes.wall_mm
    found = []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        try:
            parts = re.split(r"[\s;,=]+", line.strip(), maxsplit=1)
            if len(parts) < 2:
                raise InputError("write a date and a depth, as in 2024-05-14 2.3.")
            found.append((INSPECTION_DATE.parse(parts[0]), Depth.parse(parts[1], unit).mm(wall_mm)))
        except InputError as error:
            words = str(error).removeprefix(f"{INSPECTION_DATE.label}: ")
            raise InputError(f"Reading {number}: {words}") from None
    found.sort()
    return MonitoredPoint(
        name, sizes, tuple(d for d, _ in found), tuple(float(d) for _, d in found)
    )


def point_forecast(point: MonitoredPoint, weights: Floats | None = None) -> PointForecast:
    """By the modified DNV equation, which the paper couples the network to. Length is fixed."""
    read = np.array([(day - point.dates[-1]).days / DAYS_PER_YEAR for day in point.dates])
    years, depths = np.arange(lstm.LONGEST_YEARS + 1), np.array(point.depths_mm)
    noise = np.full(len(years), min(point.sizes.noise_mm, lstm.TRAINED_NOISE_MM))
    histories = lstm.Histories(read, np.tile(depths, (len(years), 1)), noise)
    later = lstm.predict(histories, years, weights)
    margin = ndtri(0.95) * later.depth_sd_mm
    depth, low, high = (
        np.maximum.accumulate(later.depth_mm + side * margin).clip(0, point.sizes.wall_mm)
        for side in (0, -1, 1)
    )
    box = Box(
        od_mm=point.sizes.od_mm, wall_mm=point.sizes.wall_mm, depth_mm=depth,
        length_mm=point.sizes.length_mm, smts_mpa=point.sizes.smts_mpa,
        width_mm=point.sizes.width_mm,
    )  # fmt: skip

    def burst(depth_mm: Floats) -> Floats:
        found = METHODS["modified-dnv"].assess(replace(box, depth_mm=depth_mm), Settings())
        return np.where(depth_mm < point.sizes.wall_mm, found.burst_mpa, 0.0)

    recomputed = burst(depth)
    coupled = recomputed[0] + COUPLING_MPA_PER_MM * (depth - depth[0])
    variants = {
        "Static equation alone": np.full(len(years), recomputed[0]),
        "LSTM and λ": coupled,
        "LSTM, λ and the finite-element term": coupled + point.sizes.fe_correction_mpa,
    }
    used = slice(-lstm.SEQUENCE, None)
    is_untrained = (
        np.polyfit(read[used], depths[used], 1)[0] > lstm.TRAINED_RATES_MM_YR[1]
        or point.sizes.noise_mm > lstm.TRAINED_NOISE_MM
        or not lstm.TRAINED_GAPS_YEARS[0]
        <= np.diff(read[used]).mean()
        <= lstm.TRAINED_GAPS_YEARS[1]
    )
    return PointForecast(
        point, read, years, depth, low, high, recomputed, burst(high), variants, bool(is_untrained)
    )
