"""What running at another pressure would do to the repairs and to the risk."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.assessment import Assessment, assess
from engine.model.progress import Progress, part, silent
from engine.planning.outlook import Curves
from engine.strength.acceptance import Verdict

PERCENTAGES = (50.0, 60.0, 70.0, 80.0, 90.0, 100.0, 110.0)


@dataclass(frozen=True, eq=False)
class SweepPoint:
    pressure_pct: float
    inlet_mpa: float
    repairs_now: int
    repairs: int
    """Before the next inspection, those of now included."""
    digs: int
    unrepaired: Curves
    repaired: Curves


def pressure_sweep(
    assessment: Assessment, percentages: Sequence[float] = PERCENTAGES, progress: Progress = silent
) -> tuple[SweepPoint, ...]:
    """The whole assessment again at each share of the stated pressure."""
    project, points = assessment.project, []
    for number, pct in enumerate(percentages):
        step = part(progress, number / len(percentages), (number + 1) / len(percentages))
        settings = project.settings.replace(pressure_pct=pct)
        result = assess(replace(project, settings=settings), step, assessment)
        plan = result.plan
        points.append(
            SweepPoint(
                pressure_pct=pct,
                inlet_mpa=result.line.pressures.inlet_mpa,
                repairs_now=int(
                    ((plan.verdicts.verdict <= Verdict.REPAIR) & plan.schedule.listed).sum()
                ),
                repairs=int(plan.planned.sum()),
                digs=plan.planned_digs,
                unrepaired=plan.outlook.unrepaired,
                repaired=plan.outlook.repaired,
            )
        )
    return tuple(points)
