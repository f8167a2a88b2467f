"""Everything that the Defect workspace shows of a crack, made on a worker."""

from dataclasses import dataclass

from engine.model.chart import Chart
from engine.model.errors import InputError
from engine.model.manual import ManualAssessment
from engine.model.progress import Progress
from engine.model.units import UnitSystem
from engine.reports import crack as report
from engine.reports.crack_charts import crack_charts
from engine.reports.manual import methods_table, working_sections
from engine.studies.crack import CrackResult, assess_crack
from ui.defect_results import Shown


@dataclass(frozen=True, eq=False)
class FoundCrack:
    result: CrackResult | None = None
    shown: Shown | None = None
    charts: tuple[Chart, ...] = ()
    error: InputError | None = None


def found_crack(manual: ManualAssessment, units: UnitSystem, progress: Progress) -> FoundCrack:
    try:
        result = assess_crack(manual, units=units, progress=progress)
    except InputError as error:
        return FoundCrack(error=error)
    shown = Shown(
        result=result,  # type: ignore[arg-type]
        headline=report.crack_headline(result, units),
        methods=methods_table(result, units),
        workings=[working_sections(outcome, units) for outcome in result.results],
        advice=report.crack_advice(result, units),
        inputs=report.crack_basis(result, units),
    )
    return FoundCrack(result, shown, tuple(crack_charts(result, units)))
