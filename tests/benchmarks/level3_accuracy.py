"""Level 3 against burst tests and against a finer mesh: the figures and plot of docs/level3.md."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from engine.model.flaw_settings import FlawSettings
from engine.model.level3 import Level3
from engine.model.manual import ManualAssessment, TypedDefect
from engine.model.settings import Settings
from engine.model.units import Depth
from engine.studies.level3 import assess_level3, check_mesh
from engine.studies.manual import assess_manual
from tests.validation import level3

PLOT = Path(__file__).parents[2] / "docs" / "images" / "level3-burst-tests.png"
_LOWER = {
    "Level 1: modified B31G": "modified-b31g",
    "Level 1: DNV": "dnv-b",
    "Level 2: effective area": "effective-area",
}
_LEVEL_3 = "Level 3: finite elements"


def main(data):
    burst_tests(data)
    result = check_mesh(assess_level3(level3.x52_flaw(data), level3.NOTES))
    for run in result.runs:
        mesh, found = run.meshed.mesh, run.analysis.failure
        print(
            f"x52-20in, {len(mesh.elements)} bricks in {mesh.layers} layers: instability "
            f"{found.instability_mpa:.2f} MPa, ligament {found.ligament_mpa:.2f} MPa"
        )
    print(f"halving the elements: {result.mesh_change:+.1%} (target 3 %)")


def burst_tests(data):
    singles, colonies = level3.machined(data), level3.colonies(data)
    tests = singles | colonies
    predicted = {name: [] for name in (*_LOWER, _LEVEL_3)}
    for name, (flaw, burst) in tests.items():
        for method, value in (
            _lower(flaw) | {_LEVEL_3: assess_level3(flaw, Level3()).burst_mpa}
        ).items():
            predicted[method].append(value)
        print(name, *(f"{burst / values[-1]:.3f}" for values in predicted.values()), flush=True)
    measured = np.array([burst for _, burst in tests.values()])
    single = np.arange(len(tests)) < len(singles)
    has_width = single & [not math.isnan(flaw.shape[0].width_mm) for flaw, _ in tests.values()]
    for method, values in predicted.items():
        ratio = measured / values
        print(f"{method}: {_summary(ratio[single])}; with a width, {_summary(ratio[has_width])}")
    _plot(measured, predicted, single)


def _lower(flaw):
    defects = tuple(
        TypedDefect(p.start_mm, p.centre_mm, Depth(p.depth_mm, False), p.length_mm, p.width_mm)
        for p in flaw.shape
    )
    defects = tuple(replace(d, width_mm=None) if math.isnan(d.width_mm) else d for d in defects)
    pipe = {key: getattr(flaw, key) for key in ("od_mm", "wall_mm", "smys_mpa", "smts_mpa")}
    manual = ManualAssessment(
        pipe=Settings(**pipe, alpha_u=1.0), flaw=FlawSettings(shape="defects"), defects=defects
    )
    found = {
        each.method: each.burst_mpa for each in assess_manual(manual, [*_LOWER.values()]).results
    }
    return {name: found[method] for name, method in _LOWER.items()}


def _summary(ratio):
    return f"mean {ratio.mean():.3f}, CoV {ratio.std(ddof=1) / ratio.mean():.3f} of {len(ratio)}"


def _plot(measured, predicted, single):
    figure = Figure(figsize=(11, 3.3), layout="constrained")
    panels = figure.subplots(1, len(predicted), sharey=True)
    for axes, (method, values) in zip(panels, predicted.items(), strict=True):
        values = np.array(values)
        axes.plot([0, 30], [0, 30], color="0.5", linewidth=0.8)
        axes.plot(values[single], measured[single], "o", markersize=4, label="One defect")
        axes.plot(values[~single], measured[~single], "^", markersize=5, label="Colony")
        axes.set(xlim=(0, 30), ylim=(0, 30), xlabel="Predicted (MPa)")
        axes.set_title(f"{method}\n{_summary((measured / values)[single])}", fontsize=10)
    panels[0].set_ylabel("Burst in the test (MPa)")
    panels[0].legend()
    figure.savefig(PLOT, dpi=100)
