"""Runs a deck through CalculiX, and reads its pressures. For development only."""

import os
import re
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

PROGRAM = os.environ.get("WALLWISE_CCX") or shutil.which("ccx")
_POINT_OF_CORNER = np.array([1, 2, 4, 3, 5, 6, 8, 7])


@dataclass(frozen=True)
class Peer:
    last_mpa: float
    """The last pressure that converged."""
    printed: str
    seconds: float


def run(deck, cores=1, time_before_pressure=0.0):
    with tempfile.TemporaryDirectory() as name:
        folder, start = Path(name), time.perf_counter()
        (folder / "job.inp").write_text(deck)
        environment = os.environ | {"OMP_NUM_THREADS": str(cores)}
        subprocess.run([PROGRAM, "-i", "job"], cwd=folder, env=environment, capture_output=True)
        seconds, printed = time.perf_counter() - start, (folder / "job.dat").read_text()
    times = re.findall(r"and time\s+(\S+)", printed)
    return Peer(float(times[-1]) - time_before_pressure, printed, seconds)


def ligament_mpa(peer, model, station):
    """When the mean von Mises stress of the points next to a line of nodes is the true UTS."""
    elements, corners = np.nonzero(np.isin(model.mesh.elements, model.mesh.numbers[station]))
    wanted = set(zip(elements + 1, _POINT_OF_CORNER[corners], strict=True))
    pressures, means = [], []
    for at, block in re.findall(r"stresses .*? and time\s+(\S+)\n\n(.*?)\n\n", peer.printed, re.S):
        rows = np.array([line.split()[:8] for line in block.splitlines()], float)
        stress = rows[[(row[0], row[1]) in wanted for row in rows], 2:]
        normal = stress[:, :3] - stress[:, :3].mean(axis=1, keepdims=True)
        means.append(np.sqrt(1.5 * (normal**2).sum(1) + 3 * (stress[:, 3:] ** 2).sum(1)).mean())
        pressures.append(float(at) - model.has_added_loads)
    return float(np.interp(model.material.true_tensile_mpa, means, pressures, right=np.nan))
