"""A Level 3 result as sections of the calculation sheet, and as files for an independent check."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from engine.fem import export
from engine.fem.analysis import Analysis
from engine.fem.material import intact_burst_mpa
from engine.fem.path import Ending
from engine.fem.picture import Patch
from engine.methods.flaw_method import Outcome
from engine.model.errors import InputError
from engine.model.level3 import Level3Settings
from engine.model.sections import Figure, Section, Table, Text
from engine.model.units import Quantity, UnitSystem
from engine.storage.atomic import write_file
from engine.studies.level3 import STRAIN_CHECK, Level3Result, Run
from engine.studies.level3_words import MESH_TOLERANCE

_METHOD = (
    "A solid model of the measured shape, with von Mises plasticity, large deformation and a "
    "pressure that follows the wall. It bursts at the lower of two pressures: that at which the "
    "mean stress through any ligament reaches the true tensile strength, and the greatest that it "
    "can carry.",
    "Its burst pressure is optimistic: in published tests, on average, by about 5 % for machined "
    "flaws and 14 % for flawless pipe; in the worst test, by a third. The safe pressure rests on "
    "the ratio of two analyses, in which the average error cancels, but not the scatter.",
)


def level3_answer(result: Level3Result, units: UnitSystem) -> str:
    if not result.rsf >= 0:
        cure = " Check any added loads, or try another mesh." * bool(result.runs)
        return f"Level 3 gives no pressure: {result.limits[0]}.{cure}"
    burst = units.text(result.burst_mpa, Quantity.PRESSURE)
    safe = units.text(units.at_most(result.safe_mpa, Quantity.PRESSURE), Quantity.PRESSURE)
    why = "a ligament fails" if result.ligament_mpa == result.burst_mpa else "it becomes unstable"
    answer = f"It bursts at {burst}, when {why}. RSF {result.rsf:.3f}; safe pressure {safe}."
    if any(check.name == STRAIN_CHECK and check.passed is False for check in result.outcome.checks):
        answer += " It fails the local strain check."
    return answer


def mesh_answer(result: Level3Result) -> str:
    if len(result.runs) < 2:
        return "The mesh has not been checked by refinement."
    if math.isnan(change := result.mesh_change):
        return "One of the two meshes did not converge, so they cannot be compared."
    side = "within" if abs(change) <= MESH_TOLERANCE else "more than"
    first, second = (run.analysis.failure.instability_mpa for run in result.runs)
    shift = second / first - 1
    peak = "" if math.isnan(shift) else f" Instability changes by {100 * shift:+.1f} %."
    return (
        f"Halving the elements at the flaw changes the burst pressure by {100 * change:+.1f} %: "
        f"{side} {100 * MESH_TOLERANCE:g} %. The lower pressure is used.{peak}"
    )


def levels_table(outcomes: Sequence[Outcome], units: UnitSystem) -> Table:
    """The span of each level's methods."""

    def span(values: list[float], text: Callable[[float], str]) -> str:
        known = sorted(value for value in values if not math.isnan(value))
        return " to ".join(dict.fromkeys(map(text, known[:1] + known[-1:]))) or "–"

    def pressure(value: float) -> str:
        return units.number(value, Quantity.PRESSURE)

    rows = []
    for level in sorted({outcome.level for outcome in outcomes}):
        own = [o for o in outcomes if o.level == level and not o.research and o.method != "kastner"]
        safe = [units.at_most(o.allowed_mpa, Quantity.PRESSURE) for o in own]
        rows.append((
            f"Level {level}",
            span([o.burst_mpa for o in own], pressure),
            span(safe, pressure),
            span([o.rsf for o in own], "{:.3f}".format),
        ))  # fmt: skip
    burst, safe_header = (units.header(name, Quantity.PRESSURE) for name in ("Burst", "Safe"))
    return Table("The levels side by side", ("", burst, safe_header, "RSF"), tuple(rows))


def level3_sections(result: Level3Result, units: UnitSystem) -> list[Section]:
    """Its checks, working and assumptions are the outcome's, like any other level's."""
    sections: list[Section] = [Text("Level 3", (level3_answer(result, units),))]
    if result.limits:
        sections.append(Text("Level 3: limits exceeded", result.limits))
    if not (run := result.run):
        return sections
    sections += [
        _pressures(result, units),
        _meshes(result, units),
        Text("", (mesh_answer(result),)),
    ]
    if len(run.analysis.path.states) > 1:
        step = run.analysis.path.states[run.analysis.burst_step]
        at = units.text(step.pressure_mpa, Quantity.PRESSURE)
        sections += [
            Figure("Level 3: load path and steel", partial(_draw_curves, result, run, units)),
            Figure(
                "Level 3: stress in the flaw",
                partial(_draw_stress, run, units),
                caption=f"The mean von Mises stress through the wall at {at}, the first step at or "
                "above any burst. The cross marks the most stressed ligament.",
            ),
        ]
    return [
        *sections,
        _inputs(result, run, units),
        Text("Level 3: method", _METHOD),
    ]


def _reached(analysis: Analysis, criterion: str, units: UnitSystem) -> str:
    """An analysis that stopped short cannot say that a criterion is never met."""
    if not math.isnan(pressure := getattr(analysis.failure, criterion)):
        return units.text(pressure, Quantity.PRESSURE)
    stopped = analysis.path.ending in (Ending.STALLED, Ending.OVERLOADED)
    return "no result" if stopped else "not reached"


def _place(run: Run) -> tuple[float, float]:
    """Of the ligament that fails, along and round the pipe."""
    mesh, (along, around) = run.meshed.mesh, run.analysis.failure.station
    return mesh.axial_mm[along], run.meshed.origin_mm + mesh.angle[around] * mesh.outer_mm.max()


def _pressures(result: Level3Result, units: UnitSystem) -> Table:
    assert result.flawless and result.run
    both = result.run.analysis, result.flawless
    criteria = {
        "Local strain limit": "strain_limit_mpa",
        "Ligament stress": "ligament_mpa",
        "Instability": "instability_mpa",
        "Burst": "burst_mpa",
    }
    rows = []
    for name, key in criteria.items():
        flawed, sound = (getattr(each.failure, key) for each in both)
        ratio = f"{flawed / sound:.3f}" if sound > 0 and flawed >= 0 else "–"
        rows.append((name, *(_reached(each, key, units) for each in both), ratio))
    return Table(
        "Level 3: pressures", ("Criterion", "With the flaw", "Flawless", "Ratio"), tuple(rows)
    )


def _meshes(result: Level3Result, units: UnitSystem) -> Table:
    def column(run: Run) -> dict[str, str]:
        mesh, failure = run.meshed.mesh, run.analysis.failure
        along, around = (units.text(at, Quantity.LENGTH) for at in _place(run))
        wall = units.text(mesh.thickness_mm[failure.station], Quantity.WALL)
        return {
            "Part of the pipe": ("Whole", "Half", "Quarter")[mesh.half + mesh.mirrored],
            "Bricks: along × round × through": "{} × {} × {}".format(*mesh.cells, mesh.layers),
            "Thinnest ligament": units.text(mesh.thickness_mm.min(), Quantity.WALL),
            "Most stressed ligament": f"{wall}, at {along} along and {around} round",
            "Load path": f"{max(len(run.analysis.path.states) - 1, 0)} steps, ending "
            + run.analysis.path.ending.value,
            "Ligament stress": _reached(run.analysis, "ligament_mpa", units),
            "Instability": _reached(run.analysis, "instability_mpa", units),
        }

    columns = [column(run) for run in result.runs]
    names = list(columns[0])[: None if columns[1:] else -2]
    header = ("", f"{Level3Settings.mesh.text(result.level3.settings.mesh)} mesh", "Halved")
    rows = tuple((name, *(each[name] for each in columns)) for name in names)
    return Table("Level 3: mesh", header[: len(columns) + 1], rows)


def _inputs(result: Level3Result, run: Run, units: UnitSystem) -> Table:
    settings, flaw, steel = result.level3.settings, result.site.flaw, run.analysis.model.material
    rows = [
        (
            setting.label,
            setting.text(getattr(settings, key), units),
            "given" if key in settings.given else "assumed",
        )
        for key, setting in settings.declared.items()
    ]
    if settings.curve == "test" and result.level3.test:
        rows.insert(1, ("Tensile test", result.level3.test.name, "from the file"))
    wall = flaw.wall_mm - flaw.fca_mm
    closed_form = intact_burst_mpa(flaw.od_mm, wall, steel.yield_mpa, steel.tensile_mpa)
    derived = [
        ("Yield strength", steel.yield_mpa, Quantity.STRESS),
        ("Tensile strength", steel.tensile_mpa, Quantity.STRESS),
        ("True tensile strength", steel.true_tensile_mpa, Quantity.STRESS),
        ("Sound wall of the model", wall, Quantity.WALL),
        ("Flawless burst by the closed form, to compare", closed_form, Quantity.PRESSURE),
    ]
    if flaw.axial_stress_mpa:
        total = run.analysis.model.axial_force_n / 1e3
        derived.append(("Axial force, with that of the axial stress", total, Quantity.FORCE))
    rows += [(name, units.text(value, quantity), "derived") for name, value, quantity in derived]
    return Table("Level 3: inputs", ("Input", "Value", "Origin"), tuple(rows))


def _draw_curves(result: Level3Result, run: Run, units: UnitSystem, figure: Any) -> None:
    path, steel = figure.subplots(1, 2, width_ratios=(3, 2))
    pressure = partial(units.convert, quantity=Quantity.PRESSURE)
    assert result.flawless
    for analysis, name, style in (
        (run.analysis, "With the flaw", ".-"),
        (result.flawless, "Flawless", "--"),
    ):
        states = analysis.path.states
        bulge = units.convert(np.array([state.bulge_mm for state in states]), Quantity.WALL)
        path.plot(bulge, [pressure(state.pressure_mpa) for state in states], style, label=name)
    for level, name, style in (
        (result.burst_mpa, "Burst", ":"),
        (result.site.flaw.pressure_mpa, "MAOP", "-."),
    ):
        if level > 0:
            path.axhline(pressure(level), color="0.3", linestyle=style, linewidth=0.8, label=name)
    path.set_xlabel(units.header("Radial displacement at the thinnest point", Quantity.WALL))
    path.set_ylabel(units.header("Pressure", Quantity.PRESSURE))
    path.set_ylim(bottom=0)
    path.legend(loc="lower right", ncols=2)
    material = run.analysis.model.material
    shown = material.plastic_strain < 2.5 * material.uniform_strain
    stress = partial(units.convert, quantity=Quantity.STRESS)
    steel.plot(100 * material.plastic_strain[shown], stress(material.stress_mpa[shown]))
    steel.axhline(
        stress(material.true_tensile_mpa), color="0.3", linestyle=":", label="True tensile strength"
    )
    steel.set_xlabel("Plastic strain (%)")
    steel.set_ylabel(units.header("True stress", Quantity.STRESS))
    steel.set_ylim(bottom=0)
    steel.legend(loc="lower right")


def _draw_stress(run: Run, units: UnitSystem, figure: Any) -> None:
    patch, axes = Patch.of(run.meshed, 3), figure.subplots()
    length = partial(units.convert, quantity=Quantity.LENGTH)
    state = run.analysis.path.states[run.analysis.burst_step]
    along, around = length(patch.axial_mm), length(patch.around_mm)
    stress = units.convert(patch.values(state.ligament_mpa), Quantity.STRESS)
    colours = axes.pcolormesh(along, around, stress.T, shading="gouraud", rasterized=True)
    lines = {"color": "white", "linewidth": 0.2, "alpha": 0.6}
    axes.vlines(along, around[0], around[-1], **lines)
    axes.hlines(around, along[0], along[-1], **lines)
    axes.plot(*map(length, _place(run)), "kx")
    axes.grid(False)
    axes.set(xlim=along[[0, -1]], ylim=around[[0, -1]])
    axes.set_xlabel(units.header("Along the pipe", Quantity.LENGTH))
    axes.set_ylabel(units.header("Round the pipe", Quantity.LENGTH))
    figure.colorbar(colours, label=units.header("Stress", Quantity.STRESS))


def write_deck(result: Level3Result, path: Path) -> None:
    """The model as an Abaqus or CalculiX input file. It is written even if ours stalled."""
    analysis, flaw = _analysed(result).analysis, result.site.flaw
    steel = analysis.model.material
    top = analysis.failure.instability_mpa
    if math.isnan(top):
        top = intact_burst_mpa(flaw.od_mm, flaw.wall_mm, steel.yield_mpa, steel.tensile_mpa)
    _write(path, export.deck(analysis.model, 1.1 * top, analysis.failure.station))


def write_vtk(result: Level3Result, path: Path, step: int | None = None) -> None:
    """One load step, by default that of the burst, as a .vtu file."""
    analysis = _analysed(result).analysis
    if not analysis.path.states:
        raise InputError(f"{path.name} is not written: the analysis found no equilibrium.")
    state = analysis.path.states[analysis.burst_step if step is None else step]
    _write(path, export.vtk(analysis.model.mesh, state))


def _analysed(result: Level3Result) -> Run:
    if result.run is None:
        raise InputError("There is no model to export: next to no wall is left.")
    return result.run


def _write(path: Path, text: str) -> None:
    try:
        write_file(path, text.encode("ascii"))
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another place."
        ) from None
