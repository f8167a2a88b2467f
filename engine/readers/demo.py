"""The demo: a synthetic listing, made here from a seed and read like any vendor's."""

import datetime
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from engine.model.arrays import Floats
from engine.model.project import Project
from engine.model.settings import Settings
from engine.model.units import clock_text
from engine.readers.listing import read_listing

DEMO_FILE_NAME = "synthetic-demo.csv"
_DISTANCE, _EVENT, _COMMENT, _DEPTH = "Log distance [m]", "Event", "Comment", "Depth [%]"
_MARKER = "Above ground marker"
_DEGREE_M = 111_195.0


def demo_project() -> Project:
    """A 20 inch X52 gas line of about 12 km."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, DEMO_FILE_NAME)
        synthetic_listing().to_csv(path, index=False, lineterminator="\n")
        run = replace(read_listing(path), date=datetime.date(2026, 3, 12), synthetic=True)
    built = datetime.date(1984, 6, 30)
    return Project(
        (run,), Settings(od_mm=508.0, grade="X52", maop_mpa=6.8, seam="erw", built=built)
    )


def synthetic_listing(joints: int = 1000, seed: int = 7) -> pd.DataFrame:
    """A pipe tally with about one and a half metal-loss rows for each joint."""
    rng = np.random.default_rng(seed)
    lengths = np.where(rng.random(joints) < 0.06, rng.uniform(3, 9, joints), 12.1)
    lengths = (lengths + rng.normal(0, 0.12, joints)).round(3)
    starts = np.cumsum(lengths) - lengths
    welds = pd.DataFrame(
        {
            _DISTANCE: starts,
            _EVENT: "Girth weld",
            "Joint": 10 * np.arange(1, joints + 1),
            "Joint length [m]": lengths,
            "Wall [mm]": np.where(np.arange(joints) % 140 < 5, 9.5, 7.9),  # Thicker at crossings.
            "Seam position": _clocks(rng.normal(0, 1.6, joints)),
        }
    )
    loss = _metal_loss(starts, lengths, rng)
    rows = pd.concat([welds, loss, _others(loss, starts, rng)])
    rows = rows.sort_values(_DISTANCE, kind="stable").round({_DISTANCE: 3})
    rows["Elevation [m]"] = _elevation(rows[_DISTANCE].to_numpy()).round(1)
    rows["Latitude"], rows["Longitude"] = _route(rows[_DISTANCE].to_numpy())
    rows[_COMMENT] = "Synthetic"
    markers = rows[_EVENT] == _MARKER
    rows.loc[markers, _COMMENT] = [f"Synthetic AGM {n + 1}" for n in range(markers.sum())]
    return rows.astype({"Joint": "Int64"}).reset_index(drop=True)


def _elevation(distance_m: Floats) -> Floats:
    return 180 + 35 * np.sin(distance_m / 1100) + 12 * np.sin(distance_m / 310 + 1)


def _route(distance_m: Floats) -> tuple[Floats, Floats]:
    """Eastwards in slow bends from 0 N, 0 E: open sea, so plainly no real line."""
    along = np.arange(0, distance_m.max() + 20, 10.0)
    bearing = 0.45 + 0.5 * np.sin(along / 1700)
    north, east = (np.cumsum(10 * part(bearing)) / _DEGREE_M for part in (np.sin, np.cos))
    return np.interp(distance_m, along, north).round(7), np.interp(distance_m, along, east).round(7)


def _clocks(hours: Floats) -> np.ndarray:
    faces = np.array([clock_text(minute / 60) for minute in range(720)])
    return faces[np.round(hours * 60).astype(int) % 720]


def _metal_loss(starts: Floats, lengths: Floats, rng: np.random.Generator) -> pd.DataFrame:
    """Colonies under failed coating, low on the pipe, and inside pitting where water collects."""
    poor_soil = np.convolve(rng.random(len(starts)) < 0.012, np.ones(14), "same")
    severity = rng.gamma(0.45, 0.9 + 9 * poor_soil)
    outside = np.repeat(np.arange(len(starts)), rng.poisson(severity))
    inside = np.repeat(np.arange(len(starts)), rng.poisson(1.2 * (_elevation(starts) < 150)))
    joint = np.concatenate([outside, inside])
    count, is_inside = len(joint), np.arange(len(joint)) >= len(outside)

    colony = rng.uniform(0.1, 0.9, len(starts))[joint] + rng.normal(0, 0.13, count)
    fierce = np.where(is_inside, 0.0, np.minimum(severity[joint] / 25, 1.0))
    depth = 10 + rng.weibull(1.15, count) * (6.5 + 6.7 * fierce)
    length = rng.lognormal(3.5 + 0.5 * fierce + 0.022 * (depth - 10), 0.68).clip(8, 1400)
    is_mill = rng.random(count) < 0.012
    return pd.DataFrame(
        {
            _DISTANCE: starts[joint] + lengths[joint] * (0.01 + 0.9 * (colony % 1)),
            _EVENT: np.where(is_mill, "Metal loss manufacturing anomaly", "Metal loss"),
            "Surface": np.where(is_inside, "Internal", "External"),
            "Clock": _clocks(rng.normal(6, np.where(is_inside, 0.3, 2.0))),
            _DEPTH: depth.clip(10, 76).round(),
            "Length [mm]": length.round(),
            "Width [mm]": (length**0.55 * rng.lognormal(1.6, 0.45, count)).clip(8, 700).round(),
            "Depth tolerance [%]": np.where(length < 20, 15, 10),
            "Length tolerance [mm]": 15,
        }
    )


def _others(loss: pd.DataFrame, starts: Floats, rng: np.random.Generator) -> pd.DataFrame:
    """Sleeves over a few of the deep defects, dents, markers and valves."""
    sleeved = loss[loss[_DEPTH] > 45].iloc[2::7]
    sleeved = sleeved.sort_values(_DISTANCE).loc[lambda rows: ~(rows[_DISTANCE].diff() < 5)]
    places = {
        "Start sleeve": sleeved[_DISTANCE] - 0.3,
        "End sleeve": sleeved[_DISTANCE] + sleeved["Length [mm]"] / 1e3 + 0.3,
        "Dent": rng.choice(starts, max(len(starts) // 300, 1), replace=False) + 2.0,
        _MARKER: starts[40::80] + 1.5,
        "Valve": starts[[0, -1]] + 1.0,
    }
    return pd.concat(
        pd.DataFrame({_DISTANCE: np.asarray(at), _EVENT: event}) for event, at in places.items()
    )
