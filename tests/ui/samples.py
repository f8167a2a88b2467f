"""Synthetic files of each kind that a user brings: for the tasks, the walk and the manual."""

from pathlib import Path

import numpy as np
import pandas as pd

from engine.model.units import clock_text

RIVER = "Position [mm],Depth [mm]\n0,0\n50,4\n120,3\n200,0\n"
_HEADERS = {
    "distance_m": "Distance [m]", "event": "Event", "clock": "Clock", "wall_mm": "wall [mm]",
    "length_mm": "length [mm]", "width_mm": "width [mm]", "depth_pct": "Depth [%]",
}  # fmt: skip


def write_run(run, path: Path) -> Path:
    """A simulated inspection, with the rows that the run itself has."""
    loss = run.anomalies.assign(clock=run.anomalies["clock_h"].map(clock_text))
    rows = pd.concat([run.welds.assign(event="Girth weld"), loss]).sort_values("row")
    rows[list(_HEADERS)].rename(columns=_HEADERS).to_csv(path, index=False)
    return path


def pitted_wall(wall: float, depth: float, along: int = 17, around: int = 7) -> np.ndarray:
    """A shallow patch with one pit, that share of the wall deep. Columns run along the pipe."""
    y, x = np.meshgrid(np.linspace(-1, 1, around), np.linspace(-1, 1, along), indexing="ij")
    patch = 0.45 * (1 - x**4) * (1 - y**2)
    pit = np.exp(-((x / 0.35) ** 2) - (y / 0.6) ** 2)
    return (wall * (1 - depth * np.maximum(patch, pit))).round(3)


def as_cells(values: np.ndarray, separator: str = "\t") -> str:
    return "".join(separator.join(f"{value:g}" for value in row) + "\n" for row in values)


def write_pressures(path: Path, header: str = "Pressure [bar]") -> Path:
    """A year, with one cycle from 10 to 40 bar each day."""
    times = pd.date_range("2024-01-01", periods=731, freq="12h")
    pd.DataFrame({"Time": times, header: [10, 40] * 365 + [10]}).to_csv(path, index=False)
    return path
