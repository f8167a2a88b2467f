"""A synthetic trunk line of any length, from a seed: 30 inch, with about 40 indications a joint.

It has four walls in two grades, colonies under failed coating, channels of pits where water
collects, some of the vendor's clusters, sleeves, dents and markers. Lines of different lengths
are alike kilometre for kilometre.
"""

import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from engine.model.settings import Settings
from engine.model.units import clock_text

DATE = datetime.date(2026, 3, 12)
SETTINGS = Settings(
    od_mm=762.0, maop_mpa=7.5, outlet_mpa=4.5, interaction="6t", built=datetime.date(1988, 6, 30)
)
OPTIONS = (
    *("--od", "762mm", "--maop", "7.5MPa", "--outlet-pressure", "4.5MPa", "--interaction", "6t"),
    *("--built", "1988-06-30", "--date", str(DATE)),
)

_PER_JOINT = 40
_PIPES = pd.DataFrame({"wall": [9.5, 11.1, 12.7, 15.9], "grade": ["X65", "X65", "X60", "X60"]})
_DISTANCE, _EVENT, _DEPTH, _LENGTH = "Log distance [m]", "Event", "Depth [%]", "Length [mm]"
_FACES = np.array([clock_text(minute / 60) for minute in range(720)], object)


def write_long_line(path, indications, seed=1):
    table = pa.Table.from_pandas(long_line(indications, seed), preserve_index=False)
    pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(quoting_style="none"))
    return path


def long_line(indications, seed=1):
    """A pipe tally with exactly so many rows of metal loss."""
    rng, joints = np.random.default_rng(seed), max(indications // _PER_JOINT, 50)
    lengths = np.where(rng.random(joints) < 0.04, rng.uniform(3, 9, joints), 12.1)
    lengths = (lengths + rng.normal(0, 0.12, joints)).round(3)
    starts = np.cumsum(lengths) - lengths
    stretch = np.cumsum(rng.random(joints) < 1 / 60)
    pipes = _PIPES.iloc[rng.choice(4, stretch[-1] + 1, p=[0.5, 0.3, 0.15, 0.05])[stretch]]
    welds = pd.DataFrame(
        {
            _DISTANCE: starts,
            _EVENT: "Girth weld",
            "Joint": 10 * np.arange(1, joints + 1),
            "Joint length [m]": lengths,
            "Wall [mm]": pipes["wall"].to_numpy(),
            "Grade": pipes["grade"].to_numpy(),
            "Seam position": _clocks(rng.normal(0, 1.6, joints)),
        }
    )
    loss = _metal_loss(indications, starts, lengths, rng)
    rows = pd.concat([welds, loss, _others(loss, starts, rng)], ignore_index=True)
    rows = rows.round({_DISTANCE: 3}).sort_values(_DISTANCE, kind="stable")
    along = rows[_DISTANCE].to_numpy()
    rows["Elevation [m]"] = _elevation(along).round(1)
    rows["Latitude"] = (0.02 * np.sin(along / 9000)).round(7)  # Open sea: plainly no real line.
    rows["Longitude"] = (along / 115_000 - 10).round(7)
    return rows.astype({"Joint": "Int64"}).reset_index(drop=True)


def _elevation(distance_m):
    return 180 + 60 * np.sin(distance_m / 4100) + 12 * np.sin(distance_m / 310 + 1)


def _clocks(hours):
    return _FACES[np.round(hours * 60).astype(int) % 720]


def _metal_loss(count, starts, lengths, rng):
    """Seven in ten lie in colonies, and the others alone."""
    poor_soil = np.convolve(rng.random(len(starts)) < 0.012, np.ones(14), "same")
    severity = rng.gamma(0.8, 1 + 6 * poor_soil)
    colonies = max(count // 25, 1)
    joint = rng.choice(len(starts), colonies, p=severity / severity.sum())
    is_inside = (_elevation(starts[joint]) < 135) & (rng.random(colonies) < 0.6)
    share = rng.lognormal(0, 1, colonies)
    of = rng.choice(colonies, count, p=share / share.sum())
    is_alone = rng.random(count) < 0.3

    inside = is_inside[of] & ~is_alone
    joint = np.where(is_alone, rng.integers(len(starts), size=count), joint[of])
    reach_m = 0.5 * np.sqrt(share[of]) * (1 + inside)
    place = rng.random(colonies)[of] + rng.normal(0, reach_m) / lengths[joint]
    place = np.where(is_alone, rng.random(count), place % 1)
    hours = np.where(inside, 6.0, rng.normal(6, 1.8, colonies)[of])
    hours = hours + rng.normal(0, np.select([is_alone, inside], [3.0, 0.3], 0.9))
    fierce = np.where(is_alone | inside, 0.0, np.minimum(severity[joint] / 30, 1.0))
    depth = (5 + rng.weibull(1.2, count) * (4.5 + 4.5 * fierce)).clip(5, 85)
    length = rng.lognormal(3.0 + 0.4 * fierce + 0.02 * (depth - 5), 0.6).clip(6, 1400)
    events = ["Metal loss", "Metal loss manufacturing anomaly", "Cluster"]
    event = np.where(length > 150, 2, rng.random(count) < 0.012)
    return pd.DataFrame(
        {
            _DISTANCE: starts[joint] + lengths[joint] * (0.002 + 0.99 * place),
            _EVENT: np.array(events, object)[event],
            "Surface": np.array(["External", "Internal"], object)[inside.astype(int)],
            "Clock": _clocks(hours),
            _DEPTH: depth.round(),
            _LENGTH: length.round(),
            "Width [mm]": (length**0.55 * rng.lognormal(1.5, 0.45, count)).clip(6, 700).round(),
            "Depth tolerance [%]": np.where(length < 15, 15, 10),
            "Length tolerance [mm]": 10,
        }
    )


def _others(loss, starts, rng):
    sleeved = loss[loss[_DEPTH] > 50].iloc[2::7].sort_values(_DISTANCE)
    sleeved = sleeved[~(sleeved[_DISTANCE].diff() < 5)]
    places = {
        "Start sleeve": sleeved[_DISTANCE] - 0.3,
        "End sleeve": sleeved[_DISTANCE] + sleeved[_LENGTH] / 1e3 + 0.3,
        "Dent": rng.choice(starts, len(starts) // 300, replace=False) + 2.0,
        "Above ground marker": starts[40::80] + 1.5,
        "Valve": starts[::2500] + 1.0,
    }
    return pd.concat(
        pd.DataFrame({_DISTANCE: np.asarray(at), _EVENT: event}) for event, at in places.items()
    )
