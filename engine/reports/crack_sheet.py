"""What the calculation sheet takes from a crack, and from an inspection policy."""

from engine.model.errors import InputError
from engine.model.manual import ManualAssessment
from engine.model.sections import Section, Text
from engine.model.units import UnitSystem
from engine.reports.crack_charts import crack_charts
from engine.reports.policy import policy_sections
from engine.studies.crack import CrackResult
from engine.studies.policy import policy_of


def crack_figures(result: CrackResult, units: UnitSystem) -> list[Section]:
    return [chart.figure() for chart in crack_charts(result, units)]


def asked_policy(manual: ManualAssessment, units: UnitSystem) -> list[Section]:
    """Only where the user has set one up for this defect."""
    if not manual.policy.given or manual.policy.example:
        return []
    try:
        return policy_sections(policy_of(manual, units=units), manual, units)
    except InputError as error:
        return [Text("Inspection policy", (f"None could be found. {error}",))]
